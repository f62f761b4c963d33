//! The event log: a line of JSON for each arrival, cut, repair, drop and restoration.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use serde::Serialize;
use serde_json::{Value, json};

use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::engine::notice::{Measure, Notice};
use crate::engine::placement::{Incoming, PlacedTree, Placement};
use crate::network::{Graph, NodeId};
use crate::routing::Query;
use crate::stats::tally::Tally;

/// A light-tree as it is written.
#[derive(Serialize)]
pub struct Tree<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength: Option<usize>,
    /// Under conversion, one for each link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelengths: Option<Vec<usize>>,
    pub cost: f64,
    pub drops: Vec<&'a str>,
    pub links: Vec<[&'a str; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modulation: Option<String>,
}

impl<'a> Tree<'a> {
    /// `tree` serves `query`. Its slots are written only if the grid `is_flexible`.
    pub fn new(query: &Query<'a>, tree: &PlacedTree, is_flexible: bool) -> Self {
        let graph = query.graph;
        let converts = query.spectrum.converts();
        let needs = query.needs(tree.light_tree()).ok();
        let each: Vec<usize> = tree
            .wavelengths
            .iter()
            .map(|wavelength| wavelength.index())
            .collect();
        let ends = |&hop| [graph.tail(hop), graph.head(hop)].map(|end| graph.name(end));
        Self {
            wavelength: each.first().copied().filter(|_| !converts),
            wavelengths: converts.then_some(each),
            cost: graph.in_units(tree.light_tree().cost(graph) as f64),
            drops: names(graph, &tree.drops),
            links: tree.hops.iter().map(ends).collect(),
            slots: is_flexible.then_some(tree.slots),
            modulation: needs
                .and_then(|needs| needs.block.modulation)
                .map(str::to_owned),
        }
    }
}

pub fn names<'a>(graph: &'a Graph, nodes: &[NodeId]) -> Vec<&'a str> {
    nodes.iter().map(|&node| graph.name(node)).collect()
}

/// Sends each line to whoever writes them.
#[derive(Clone)]
pub struct Log {
    pub model: Arc<Model>,
    pub lines: Sender<Value>,
}

impl Log {
    fn trees(&self, request: &Incoming<'_>, placed: &[PlacedTree], backup: bool) -> Value {
        let query = self.model.query(request);
        let write = |tree| json!(Tree::new(&query, tree, self.model.elastic.is_some()));
        placed
            .iter()
            .filter(|tree| tree.backup == backup)
            .map(write)
            .collect()
    }

    fn arrival(&self, request: &Incoming<'_>, placement: &Placement) -> Value {
        let graph = &self.model.graph;
        let placed = placement.placed_trees();
        let mut line = json!({
            "time": request.time,
            "holding": request.holding,
            "source": graph.name(request.source),
            "destinations": names(graph, request.destinations),
        });
        if self.model.elastic.is_some() {
            let key = if request.bandwidth.grid.is_some() {
                "bitrate"
            } else {
                "slots"
            };
            line[key] = request.bandwidth.amount.into();
        }
        line["blocked"] = placed.is_empty().into();
        line["trees"] = self.trees(request, &placed, false);
        if placed.iter().any(|tree| tree.backup) {
            line["backup"] = self.trees(request, &placed, true);
        }
        line
    }

    fn about_link(&self, time: f64, event: &str, link: usize) -> Value {
        let graph = &self.model.graph;
        let link = &graph.network.links[link];
        json!({"time": time, "event": event, "link": names(graph, &[link.from, link.to])})
    }
}

impl Measure for Log {
    fn hear(&mut self, now: f64, notice: &Notice<'_>, _network: &NetworkState) {
        let line = match *notice {
            Notice::Decided {
                request, placement, ..
            } => self.arrival(request, placement),
            Notice::Cut { link, time } => self.about_link(time, "cut", link),
            Notice::Repaired { link, time } => self.about_link(time, "repair", link),
            Notice::Dropped(lease) => {
                json!({"time": now, "event": "dropped", "request": lease.request})
            }
            Notice::Restored { request, placement } => {
                let trees = self.trees(request, &placement.placed_trees(), false);
                json!({"time": now, "event": "restored", "request": request.number, "trees": trees})
            }
            _ => return,
        };
        // If the other end of the channel is gone, nobody wants the line.
        let _ = self.lines.send(line);
    }

    fn report(&self, _now: f64, _network: &NetworkState, _tally: &mut Tally) {}
}
