//! Routes, events and networks as JSON.

use serde::Serialize;
use serde_json::{Value, json};

use crate::engine::Event;
use crate::network::{Graph, Network, NodeId};
use crate::routing::Route;
use crate::spectrum::Strand;

/// How an event log begins.
pub const EVENT_MARK: &str = "{\"time\":";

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
}

pub fn names<'a>(graph: &'a Graph, nodes: &[NodeId]) -> Vec<&'a str> {
    nodes.iter().map(|&node| graph.name(node)).collect()
}

/// The trees of `route`, which holds the wavelengths in `strands`.
pub fn trees<'a>(
    graph: &'a Graph,
    route: &Route,
    strands: &[Strand],
    converts: bool,
) -> Vec<Tree<'a>> {
    let mut held = strands
        .iter()
        .flat_map(|strand| strand.fibers().iter().map(|_| strand.wavelength.index()));
    let trees = route.trees().map(|tree| {
        let each: Vec<usize> = held.by_ref().take(tree.hops.len()).collect();
        Tree {
            wavelength: each.first().copied().filter(|_| !converts),
            wavelengths: converts.then_some(each),
            cost: graph.in_units(tree.cost(graph) as f64),
            drops: names(graph, tree.drops),
            links: tree
                .hops
                .iter()
                .map(|&hop| [graph.tail(hop), graph.head(hop)].map(|end| graph.name(end)))
                .collect(),
        }
    });
    trees.collect()
}

pub fn event(graph: &Graph, event: &Event<'_>, converts: bool) -> Value {
    let trees = trees(graph, event.route, event.held, converts);
    json!({
        "time": event.arrival.time,
        "holding": event.arrival.holding,
        "source": graph.name(event.arrival.source),
        "destinations": names(graph, event.destinations),
        "blocked": trees.is_empty(),
        "trees": trees,
    })
}

/// This reads back as a topology. Positions that are not on the globe are `x` and `y`.
pub fn network(network: &Network) -> Value {
    let nodes = network.nodes.iter().map(|site| match site.position {
        Some([x, y]) if !network.geographic => {
            json!({"name": site.name, "lon": null, "lat": null, "x": x, "y": y})
        }
        at => json!({"name": site.name, "lon": at.map(|at| at[0]), "lat": at.map(|at| at[1])}),
    });
    let links = network.links.iter().map(|link| {
        let mut entry = json!({"from": network.name_of(link.from), "to": network.name_of(link.to), "length": link.length});
        if let Some(count) = link.wavelengths {
            entry["wavelengths"] = count.into();
        }
        entry
    });
    json!({
        "name": network.name,
        "nodes": nodes.collect::<Value>(),
        "links": links.collect::<Value>(),
        "components": network.components().len(),
    })
}
