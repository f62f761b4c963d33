//! One tree for the whole request: at most twice the minimum Steiner tree.

use super::circuit::SpanningTree;
use super::{Query, Route, Router};

#[derive(Default)]
pub struct Steiner(SpanningTree);

impl Router for Steiner {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.0.grow(query);
        let mut tree = route.tree(query);
        for &(parent, child) in &self.0.edges {
            tree.extend(
                query
                    .graph
                    .path(self.0.terminals[parent], self.0.terminals[child]),
            );
        }
        tree.finish(query.destinations);
    }

    fn is_fixed(&self) -> bool {
        true
    }
}
