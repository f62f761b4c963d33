//! The weights in a hop's price. Their values are in `weights.json`, and `examples/tune_adaptive.rs` fits them.
//!
//! For a hop from the node t to the node h, on one wavelength:
//!
//! ```text
//! price = 1 + congestion·u⁴ + utilization·u² + head(h) + tail(t)
//!       + incoming · (number of fibers into t on which the wavelength is free)
//!       + any_incoming, if there is such a fiber
//!       + the sum of outgoing over the fibers out of h on which it is free
//! ```
//!
//! Here u is the share of a fiber that would be busy with one more wavelength taken. The last three lines
//! charge for the two-hop paths that would lose the wavelength, so they leave out the hop's own reverse.
//! A node's *isolation* x is the fourth power of the share of wavelengths on which no two free fibers in a
//! row lead to it. `scalar.rs` is the same formula as plain code.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::routing::Query;
use crate::spectrum::Bandwidth;

/// The weights for each kind of network.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct WeightSets {
    wavelengths: Weights,
    converters: Weights,
    blocks: Weights,
}

impl Default for WeightSets {
    /// Those of `weights.json`.
    fn default() -> Self {
        static FITTED: LazyLock<WeightSets> = LazyLock::new(|| {
            serde_json::from_str(include_str!("weights.json")).expect("weights.json is valid")
        });
        *FITTED
    }
}

impl WeightSets {
    #[inline]
    pub(super) fn select(&self, query: &Query<'_>) -> &Weights {
        if query.wide_traffic || query.bandwidth != Bandwidth::WAVELENGTH {
            &self.blocks
        } else if query.spectrum.converts() {
            &self.converters
        } else {
            &self.wavelengths
        }
    }
}

/// A weight that is left out of the file is 0. Some are negative, where they offset another.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Weights {
    pub congestion: Linear,
    pub utilization: f32,
    pub head: NodeWeights,
    pub tail: NodeWeights,
    pub incoming: Continuity,
    pub any_incoming: Linear,
    pub outgoing: Continuity,
    /// The price of each tree, beside those of its hops.
    pub tree: f32,
    /// Only where trees may take several slots.
    pub packing: Option<Packing>,
}

/// `base + isolation·x`, where x is that of the hop's head.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Linear {
    pub base: f32,
    pub isolation: f32,
}

/// `inflow·a⁸ + outflow·b⁴ + isolation·x + few_links·(1/d − 1/3)`, where a and b are the u of all fibers
/// into and out of the node together, and d is its number of links, but at least 2.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct NodeWeights {
    pub inflow: f32,
    pub outflow: f32,
    pub isolation: f32,
    pub few_links: f32,
}

/// The price of a two-hop path: `(base + isolation·x + congestion·u⁴) / (d − 1)`, where u is that of its
/// second fiber, x that of its last node, and d that of its middle node.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Continuity {
    pub base: f32,
    pub isolation: f32,
    pub congestion: f32,
}

/// Further terms for each slot of a block, which keep free slots together and wide blocks off busy links.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Packing {
    /// The first line of the price gains `hop + central·centrality + long·length`, with the link's
    /// [traits](super::topology::LinkTraits).
    pub hop: f32,
    pub central: f32,
    pub long: f32,
    /// Times the block's first slot over the number of slots.
    pub high_slot: ByWidth,
    /// A gap of g > 0 free slots at either end of the block costs `any_gap + gap_slot·min(g, counted_slots)`,
    /// plus `narrow_gap` if g is less than the block's width. Gaps at both ends cost `split` more.
    pub any_gap: f32,
    pub narrow_gap: f32,
    pub gap_slot: f32,
    pub counted_slots: u16,
    pub split: f32,
    /// The price of the gaps is multiplied by `ends·(1 + per_price·p)`, where p is the first line of the price.
    pub ends: ByWidth,
    pub per_price: f32,
}

/// `slot + block / width` for each slot of a block.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ByWidth {
    pub slot: f32,
    pub block: f32,
}

impl ByWidth {
    #[inline(always)]
    pub fn per_slot(self, width: usize) -> f32 {
        self.slot + self.block / width as i32 as f32
    }
}
