//! The cheapest two paths to a node that share no link, by Suurballe's algorithm.

use super::paths::Paths;
use super::prices::Prices;
use crate::network::{Hop, NodeId};
use crate::routing::Query;

/// The cheaper of the two, if there are two.
pub fn cheaper_path(query: &Query<'_>, prices: &Prices, target: NodeId) -> Option<Vec<Hop>> {
    let Query { graph, source, .. } = *query;
    let mut shortest = Paths::default();
    shortest.search(graph, source, target, |hop| prices.of(hop));
    let whole = shortest.price(source)?;
    let first: Vec<Hop> = shortest.hops(graph, source).collect();

    // The second path may run back over the first, which takes that link out of both. Each hop is
    // given its reduced price: its price, less how much nearer it leads to the target. That is never negative.
    let remaining = |node| shortest.price(node).map_or(whole, |price| price.min(whole));
    let mut detours = Paths::default();
    detours.search(graph, source, target, |hop| {
        if first.contains(&hop) {
            None
        } else if first.contains(&hop.reverse()) {
            Some(0)
        } else {
            Some(prices.of(hop)? + remaining(graph.head(hop)) - remaining(graph.tail(hop)))
        }
    });
    detours.price(source)?;
    let second: Vec<Hop> = detours.hops(graph, source).collect();

    let in_pair = |hop: Hop| {
        let has = |hop| first.contains(&hop) || second.contains(&hop);
        has(hop) && !has(hop.reverse())
    };
    shortest.search(graph, source, target, |hop| {
        prices.of(hop).filter(|_| in_pair(hop))
    });
    Some(shortest.hops(graph, source).collect())
}
