//! Chooses between prices of one byte (*coarse*) and of two bytes (*fine*).
//!
//! Prices need only be accurate to about a tenth of a typical hop's, so one byte holds the price of a tree
//! with few hops. A tree that overflows it looks unavailable, so a coarse search that fails is repeated finely.

use super::prices::Prices;
use super::topology;
use crate::network::Graph;
use crate::routing::Query;

/// Each drop after the first adds about this share of a mean path to a tree.
const FURTHER_DROP: f32 = 0.45;
/// Coarse lanes are used for trees of up to `MOST_HOPS`, and hold `HEADROOM` times a typical tree's price.
const MOST_HOPS: f32 = 10.0;
const HEADROOM: f32 = 3.0;
/// With more links at a node, the continuity terms, which are divided by d − 1, would round to 0.
const MOST_LINKS: usize = 8;
/// With a larger unit, a hop's `incoming` term might not fit in a byte.
const LARGEST_UNIT: f32 = 8.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Precision {
    #[default]
    Fine,
    /// The number 1 stands for `step` in a fine lane.
    Coarse { step: u16 },
}

#[derive(Default)]
pub struct PrecisionSelector {
    /// The mean number of hops between two nodes.
    pub mean_hops: f32,
    is_sparse: bool,
}

impl PrecisionSelector {
    pub fn new(graph: &Graph) -> Self {
        Self {
            mean_hops: topology::mean_hops(graph),
            is_sparse: graph
                .nodes()
                .all(|node| graph.hops_from(node).len() <= MOST_LINKS),
        }
    }

    pub fn select(&self, query: &Query<'_>, prices: &Prices) -> Precision {
        let drops = query.destinations.len().min(query.k);
        let hops = self.mean_hops * (1.0 + FURTHER_DROP * (drops - 1) as f32);
        let is_plain = prices.costs.weights.packing.is_none()
            && !query.spectrum.converts()
            && !query.spectrum.has_parallel();
        if !is_plain || !self.is_sparse || hops > MOST_HOPS {
            return Precision::Fine;
        }
        let highest_price = HEADROOM * hops * prices.costs.typical;
        let unit = (f32::from(u8::MAX) / highest_price).clamp(0.5, LARGEST_UNIT);
        Precision::Coarse {
            step: (prices.unit / unit) as u16 + 1,
        }
    }
}
