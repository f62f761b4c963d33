//! One tree for the whole request: at most twice the minimum Steiner tree.

use super::circuit::SpanningTree;
use super::{Query, Route, Router};

#[derive(Default)]
pub struct Steiner {
    spanning: SpanningTree,
}

impl Router for Steiner {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.spanning.grow(query);
        let SpanningTree {
            terminals, edges, ..
        } = &self.spanning;
        let mut tree = route.tree(query);
        for edge in edges {
            tree.extend(
                query
                    .graph
                    .path(terminals[edge.parent], terminals[edge.child]),
            );
        }
        tree.finish(query.destinations);
    }

    fn is_fixed(&self) -> bool {
        true
    }
}
