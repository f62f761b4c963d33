//! Routes as JSON.

pub use crate::engine::measures::log::{Tree, names};
use crate::engine::placed_trees;
use crate::network::Graph;
use crate::routing::Route;
use crate::spectrum::Strand;

/// How an event log begins.
pub const EVENT_MARK: &str = "{\"time\":";

/// The trees of `route`, which holds the wavelengths in `strands`.
pub fn trees<'a>(
    graph: &'a Graph,
    route: &Route,
    strands: &[Strand],
    converts: bool,
) -> Vec<Tree<'a>> {
    let placed = placed_trees(route.trees(), strands);
    placed
        .iter()
        .map(|tree| Tree::new(graph, tree, converts))
        .collect()
}
