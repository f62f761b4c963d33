//! Ties within a request: among equally near destinations, and among equally good forks.
//!
//! Fixed routers break a tie in favor of the node that comes first. If that were the same node in every
//! request, its fibers would fill first. So where the graph [spreads ties](Graph::spreads_ties), each request draws its own
//! order of the nodes, from the names of its source and destinations.

use super::repair::repair;
use super::{Query, Route, Router};
use crate::network::paths::mix;
use crate::network::{Graph, NodeId};

/// One request's order of the nodes.
#[derive(Clone, Copy)]
pub struct Precedence<'a> {
    graph: &'a Graph,
    /// `None` for the order of the topology.
    seed: Option<u64>,
}

impl<'a> Precedence<'a> {
    /// The same whatever the order of the destinations.
    pub fn of(query: &Query<'a>) -> Self {
        let graph = query.graph;
        let hash = |node: NodeId| mix(graph.rank(node).into());
        let seed = graph.spreads_ties().then(|| {
            let destinations = query.destinations.iter().map(|&node| hash(node));
            destinations.fold(mix(hash(query.source)), u64::wrapping_add)
        });
        Self { graph, seed }
    }

    /// The lower key wins a tie. No two nodes have the same.
    pub fn key(self, node: NodeId) -> u64 {
        match self.seed {
            Some(seed) => mix(seed ^ u64::from(self.graph.rank(node))),
            None => node.0.into(),
        }
    }

    pub fn sort(self, nodes: &mut [NodeId]) {
        nodes.sort_unstable_by_key(|&node| self.key(node));
    }
}

/// A built-in fixed router. It meets the destinations in their order of [`Precedence`], and those of its
/// trees that are not allowed are repaired.
#[derive(Default)]
pub struct Fixed<R> {
    router: R,
    destinations: Vec<NodeId>,
}

impl<R: Router> Router for Fixed<R> {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        if query.destinations.len() == 1 {
            return self.router.route(query, route);
        }
        let mut query = *query;
        if query.graph.spreads_ties() {
            query.destinations.clone_into(&mut self.destinations);
            Precedence::of(&query).sort(&mut self.destinations);
            query.destinations = &self.destinations;
        }
        self.router.route(&query, route);
        if !query.allows_all(route) {
            repair(&query, route);
        }
    }

    fn is_fixed(&self) -> bool {
        true
    }
}
