//! What a hop costs a backup tree.

use std::cell::Cell;

use crate::network::Hop;
use crate::network::paths::mix;
use crate::routing::{LightTree, Query, room};

/// Below a hop's cost are this many bits, for a random tie-break that is one of so many numbers.
const TIE_BITS: u32 = 10;
const TIE_BREAKS: u64 = 16;

/// By load, a hop costs `HOP`, and up to `FULL` more as its fiber fills.
const HOP: f32 = 64.0;
const FULL: f32 = 20.0 * HOP;

/// What a search for backups minimizes, and which trees it accepts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pricing {
    /// The cost, with any tree.
    #[default]
    Cost,
    /// The cost, with trees that are allowed.
    AllowedCost,
    /// The load of the fibers, with trees that are allowed and have room.
    Load,
}

#[derive(Default)]
pub struct Prices {
    pub pricing: Pricing,
    /// `None` for a hop whose fiber is full.
    by_hop: Vec<Option<u64>>,
    /// Whether a tree has been turned down since the last update because it is not allowed.
    met_violation: Cell<bool>,
}

impl Prices {
    pub fn update(&mut self, query: &Query<'_>, pricing: Pricing) {
        self.pricing = pricing;
        self.met_violation.set(false);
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
            let tie_break =
                mix(seed ^ rank(graph.tail(hop)) << 16 ^ rank(graph.head(hop))) % TIE_BREAKS;
            Some((graph.cost(hop) << TIE_BITS) + 1 + tie_break)
        };
        let by_load = |hop: Hop| {
            let fiber = graph.fiber(hop);
            let left = spectrum.free_count(fiber).checked_sub(1)?;
            let share = 1.0 - left as f32 / spectrum.capacity(fiber) as f32;
            let squared = share * share;
            Some((HOP + FULL * squared * squared) as u64)
        };
        self.by_hop.clear();
        if pricing == Pricing::Load {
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

    /// Whether the pricing accepts a tree of these hops.
    pub fn accepts(&self, query: &Query<'_>, hops: &[Hop]) -> bool {
        let tree = LightTree::new(hops, &[]);
        let is_accepted = match self.pricing {
            Pricing::Cost => true,
            Pricing::AllowedCost => query.allows(tree),
            Pricing::Load => room::fits(query.spectrum, query, tree),
        };
        if !is_accepted && !query.allows(tree) {
            self.met_violation.set(true);
        }
        is_accepted
    }

    pub fn met_violation(&self) -> bool {
        self.met_violation.get()
    }
}
