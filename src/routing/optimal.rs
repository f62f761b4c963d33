//! The cheapest k-MTR, for requests small enough to solve exactly.

use super::exact::Exact;
use super::{Query, Route, Router};

/// The most destinations that are solved exactly on a network of this many nodes. Time and memory
/// double with each destination, and grow with the nodes.
pub fn largest_request(nodes: usize) -> usize {
    match nodes {
        ..=128 => 16,
        129..=1_000 => 13,
        _ => 10,
    }
}

#[derive(Default)]
pub struct Optimal {
    exact: Exact,
}

impl Router for Optimal {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.exact.set_forks(query.graph, query.graph.nodes());
        self.exact.solve(query, route);
    }

    fn is_fixed(&self) -> bool {
        true
    }
}
