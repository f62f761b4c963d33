//! What a hop costs a backup tree.

use crate::network::Hop;
use crate::network::paths::mix;
use crate::routing::{LightTree, Query, room};

/// Below a hop's cost are this many bits, in which each request draws lots to spread ties.
const LOT_BITS: u32 = 10;
const LOTS: u64 = 16;

/// For the adaptive protector a hop costs `HOP`, and up to `FULL` more as its fiber fills.
const HOP: f32 = 64.0;
const FULL: f32 = 20.0 * HOP;

#[derive(Default)]
pub struct Prices {
    adaptive: bool,
    /// `None` for a hop whose fiber is full.
    by_hop: Vec<Option<u64>>,
}

impl Prices {
    pub fn adaptive() -> Self {
        Self {
            adaptive: true,
            by_hop: Vec::new(),
        }
    }

    pub fn is_adaptive(&self) -> bool {
        self.adaptive
    }

    pub fn update(&mut self, query: &Query<'_>) {
        let Query {
            graph, spectrum, ..
        } = *query;
        let rank = |node| u64::from(graph.rank(node));
        let seed = query
            .destinations
            .iter()
            .map(|&node| mix(rank(node)))
            .fold(rank(query.source), u64::wrapping_add);
        let by_cost = |hop: Hop| {
            let lot = mix(seed ^ rank(graph.tail(hop)) << 16 ^ rank(graph.head(hop))) % LOTS;
            Some((graph.cost(hop) << LOT_BITS) + 1 + lot)
        };
        let by_load = |hop: Hop| {
            let fiber = graph.fiber(hop);
            let left = spectrum.free_count(fiber).checked_sub(1)?;
            let share = 1.0 - left as f32 / spectrum.capacity(fiber) as f32;
            let squared = share * share;
            Some((HOP + FULL * squared * squared) as u64)
        };
        self.by_hop.clear();
        if self.adaptive {
            self.by_hop.extend(graph.hops().map(by_load));
        } else {
            self.by_hop.extend(graph.hops().map(by_cost));
        }
    }

    pub fn of(&self, hop: Hop) -> Option<u64> {
        self.by_hop[hop.index()]
    }

    pub fn sum(&self, hops: &[Hop]) -> u64 {
        hops.iter().filter_map(|&hop| self.of(hop)).sum()
    }

    /// Whether a tree of these hops will do. Going by cost, any does.
    pub fn fits(&self, query: &Query<'_>, hops: &[Hop]) -> bool {
        !self.adaptive || room::fits(query.spectrum, query, LightTree::new(hops, &[]))
    }
}
