//! Keeps trees within the reach of a modulation.
//!
//! The search knows prices but not lengths. So hops that no path within reach can use are closed before
//! it, and the trees that it finds are measured after it.

use super::family::Family;
use super::lanes::{CLOSED, Lanes, Vector};
use super::search::Search;
use crate::network::NodeId;
use crate::routing::{Query, Route};
use crate::simd::vectorized;
use crate::spectrum::Block;

/// A group is given up on a band after this many trees that are too long.
const TRIES: usize = 4;

/// Whether a sum of lengths may be within `reach`, allowing for rounding.
fn within(km: f32, reach: f64) -> bool {
    f64::from(km) <= reach * (1.0 + 1e-6)
}

/// The blocks worth a search: those that reach some destination. Of blocks of equal width, only the one
/// with the longest reach is listed.
pub fn blocks<'a>(query: &Query<'a>) -> impl Iterator<Item = Block<'a>> {
    let mut blocks = query.bandwidth.blocks().peekable();
    std::iter::from_fn(move || {
        loop {
            let block = blocks.next()?;
            let reaches = |&node: &NodeId| {
                within(
                    query.graph.kilometers(query.source)[node.index()],
                    block.reach,
                )
            };
            let outdone = blocks.peek().is_some_and(|next| next.slots <= block.slots);
            if !outdone && (block.reach.is_infinite() || query.destinations.iter().any(reaches)) {
                return Some(block);
            }
        }
    })
}

#[derive(Default)]
pub struct Reach {
    /// By hop: `CLOSED` if no path within reach uses it. Otherwise its scaled length under `by_length`, or 0.
    surcharges: Vec<u16>,
    /// Whether the surcharges replace the prices.
    by_length: bool,
    tree: Route,
    drops: Vec<NodeId>,
}

impl Reach {
    /// Prepares the searches for a `reach` in km. With `by_length` they find the shortest trees, not the cheapest.
    pub fn set(&mut self, query: &Query<'_>, reach: f64, by_length: bool) {
        let graph = query.graph;
        let at_full_reach = if by_length { 50_000.0 } else { 0.0 };
        let from_source = graph.kilometers(query.source);
        self.by_length = by_length;
        self.surcharges.clear();
        self.surcharges.extend(graph.hops().map(|hop| {
            let km = graph.length(hop) as f32;
            let onward = query
                .destinations
                .iter()
                .map(|&drop| graph.kilometers(drop)[graph.head(hop).index()]);
            let path =
                from_source[graph.tail(hop).index()] + km + onward.fold(f32::INFINITY, f32::min);
            if within(path, reach) {
                (at_full_reach * km / reach as f32) as u16
            } else {
                CLOSED
            }
        }));
    }

    pub fn add_surcharges(&self, hops: &mut [Lanes]) {
        vectorized!(simd => {
            for (prices, &surcharge) in hops.iter_mut().zip(&self.surcharges) {
                let mut price = prices.load(simd);
                if self.by_length {
                    price = Vector::gate(simd, !price.lanes_with(CLOSED)).plus(Vector::all(simd, 1));
                }
                prices.set(price.plus(Vector::all(simd, surcharge)));
            }
        });
    }

    /// Rules out the cheapest tree to `group` while it is not allowed, or needs a wider block than the band's. Stops
    /// early once the price is at least `enough`, that of a tree found before.
    pub fn check(
        &mut self,
        search: &mut Search,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        enough: u32,
    ) {
        for _ in 0..TRIES {
            if search.prices[group] >= enough {
                return;
            }
            let lane = search.best_lane(group);
            self.tree.clear();
            let mut tree = self.tree.tree(query);
            search.trace(query, family, group, lane, &mut tree);
            family.groups[group].list(query.destinations, &mut self.drops);
            tree.finish(&self.drops);
            let needs = self.tree.trees().next().map(|tree| query.needs(tree));
            if matches!(needs, Some(Ok(needs)) if needs.block.slots <= search.band.width) {
                return;
            }
            search.close(group, lane);
        }
        search.give_up(group);
    }
}
