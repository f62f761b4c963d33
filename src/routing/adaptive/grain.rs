//! When a search can do with coarse lanes, and what their 1 is then.
//!
//! A price need be no finer than about a tenth of a typical hop's. So where trees have few hops, a byte
//! holds them. Those that are too dear for it look closed, and a search that fails is repeated in fine lanes.

use super::prices::Prices;
use super::sites;
use crate::network::Graph;
use crate::routing::Query;

/// Each drop after the first adds about this share of a mean path to a tree.
const FURTHER_DROP: f32 = 0.45;
/// Coarse lanes are for trees of up to so many hops, and hold so many times a typical tree's price.
const MOST_HOPS: f32 = 10.0;
const HEADROOM: f32 = 3.0;
/// With more links at a node, each one's share of a cut would be rounded away.
const MOST_LINKS: usize = 8;
/// With a larger unit, what a hop pays for its feeders might not fit in a byte.
const LARGEST_UNIT: f32 = 8.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Grain {
    #[default]
    Fine,
    /// 1 is `step` in fine lanes.
    Coarse { step: u16 },
}

#[derive(Default)]
pub struct Sieve {
    /// Between two nodes.
    pub mean_hops: f32,
    is_sparse: bool,
}

impl Sieve {
    pub fn new(graph: &Graph) -> Self {
        Self {
            mean_hops: sites::mean_hops(graph),
            is_sparse: graph
                .nodes()
                .all(|node| graph.hops_from(node).len() <= MOST_LINKS),
        }
    }

    pub fn grain(&self, query: &Query<'_>, prices: &Prices) -> Grain {
        let drops = query.destinations.len().min(query.k);
        let hops = self.mean_hops * (1.0 + FURTHER_DROP * (drops - 1) as f32);
        let is_plain = prices.tariff.weights.packing.is_none()
            && !query.spectrum.converts()
            && !query.spectrum.has_parallel();
        if !is_plain || !self.is_sparse || hops > MOST_HOPS {
            return Grain::Fine;
        }
        let dearest_tree = HEADROOM * hops * prices.tariff.typical;
        let unit = (f32::from(u8::MAX) / dearest_tree).clamp(0.5, LARGEST_UNIT);
        Grain::Coarse {
            step: (prices.unit / unit) as u16 + 1,
        }
    }
}
