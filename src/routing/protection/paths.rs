//! The cheapest path from every node to one target, by Dijkstra's search.

use crate::network::paths::{Search, Weight};
use crate::network::{Graph, Hop, NodeId, Ties};

#[derive(Default)]
pub struct Paths(Search);

impl Paths {
    /// Uses the hops to which `price_of` gives a price, and stops at `source`: nodes that are farther
    /// from the target may have no path, or not their cheapest.
    pub fn search(
        &mut self,
        graph: &Graph,
        source: NodeId,
        target: NodeId,
        price_of: impl Fn(Hop) -> Option<u64>,
    ) {
        let backward = |hop: Hop| price_of(hop.reverse()).map(Weight::of);
        let is_source = |node| node == source;
        self.0.nearest(
            graph.links(),
            &[target],
            Ties::Balanced,
            backward,
            is_source,
        );
    }

    pub fn price(&self, from: NodeId) -> Option<u64> {
        self.0.weight(from).map(|weight| weight.cost)
    }

    pub fn hops(&self, graph: &Graph, from: NodeId) -> impl Iterator<Item = Hop> {
        self.0.path_back(graph.links(), from)
    }
}
