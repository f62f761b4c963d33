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
use crate::stats::tally::Tally;

/// A light-tree as it is written.
#[derive(Serialize)]
pub struct Tree<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength: Option<usize>,
    /// Under conversion, one for each link.
    #[serde(skip_serializing_if = "Option::is_none")]
    wavelengths: Option<Vec<usize>>,
    pub cost: f64,
    pub drops: Vec<&'a str>,
    pub links: Vec<[&'a str; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slots: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulation: Option<&'a str>,
}

impl<'a> Tree<'a> {
    pub fn new(graph: &'a Graph, tree: &PlacedTree, converts: bool) -> Self {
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
            slots: None,
            modulation: None,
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
        let graph = &self.model.graph;
        let query = self.model.query(request);
        let write = |tree: &PlacedTree| {
            let needs = query.needs(tree.light_tree()).ok();
            json!(Tree {
                slots: self.model.elastic.as_ref().map(|_| tree.slots),
                modulation: needs.and_then(|needs| needs.block.modulation),
                ..Tree::new(graph, tree, self.model.spectrum.converts())
            })
        };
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
            Notice::Dropped(terms) => {
                json!({"time": now, "event": "dropped", "request": terms.request})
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
