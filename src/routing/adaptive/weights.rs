//! The terms of a hop's price, beside the 1 that every hop costs.
//!
//! An evolution strategy found them: those for wavelengths on `nsfnet` with multicast, and those for
//! blocks on six unicast benchmarks together. Some are negative where they temper another.

use crate::routing::Query;
use crate::spectrum::Bandwidth;

/// A fiber's *fill* is the share of it that is busy, to the 4th power. A node is *starved* by the share of
/// wavelengths on which no two free fibers in a row lead to it, also to the 4th power.
#[derive(Clone, Copy, Default)]
pub struct Weights {
    /// For the hop's fill, and for the share that is busy, squared.
    pub fill: Term,
    pub busy: f32,
    /// For the nodes at its ends.
    pub head: NodeWeights,
    pub tail: NodeWeights,
    /// Taking a wavelength cuts the paths that would have come from a fiber before the hop, or gone on
    /// to one after it. So it pays for each of those on which the wavelength is free.
    pub feeder: Cut,
    pub onward: Cut,
    /// For having any such fiber before it.
    pub fed: Term,
    /// For each tree.
    pub tree: f32,
    /// Only where trees may take several slots.
    pub packing: Option<Packing>,
}

/// A weight that changes as the hop's head is starved.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub base: f32,
    pub starved: f32,
}

#[derive(Clone, Copy, Default)]
pub struct NodeWeights {
    /// For the fill of the fibers into the node, squared. A node with few links is then passed by, and its
    /// wavelengths are left to the requests that end there.
    pub inflow: f32,
    /// For the fill of the fibers out of it.
    pub outflow: f32,
    pub starved: f32,
    /// For one over its number of links, less a third.
    pub few_links: f32,
}

/// The price of cutting two fibers in a row, by the state of the second one and of its head.
#[derive(Clone, Copy, Default)]
pub struct Cut {
    pub base: f32,
    pub starved: f32,
    pub fill: f32,
}

/// What keeps free slots side by side, and wide blocks off the links that others need.
#[derive(Clone, Copy)]
pub struct Packing {
    /// For any hop, and for its link's [site](super::sites::Site).
    pub hop: f32,
    pub central: f32,
    pub long: f32,
    /// For the highest slot, and in proportion for the others.
    pub high_slot: ByWidth,
    /// For each end of a block that touches a free slot, again if the gap there is narrower than the
    /// block, and for each of that gap's first `counted_slots`.
    pub loose_end: f32,
    pub sliver: f32,
    pub left_slot: f32,
    pub counted_slots: u16,
    /// For a block that cuts a gap in two.
    pub split: f32,
    /// A factor on those four. They also rise by a share of `dear_end` for each 1 of the price that all of
    /// the hop's slots have.
    pub ends: ByWidth,
    pub dear_end: f32,
}

/// A weight that is paid in part for each slot, and in part once a block.
#[derive(Clone, Copy)]
pub struct ByWidth {
    pub slot: f32,
    pub block: f32,
}

impl ByWidth {
    /// For each slot of a block of `width`.
    #[inline(always)]
    pub fn a_slot(self, width: usize) -> f32 {
        self.slot + self.block / width as i32 as f32
    }
}

impl Weights {
    pub fn of(query: &Query<'_>) -> Self {
        if query.wide_traffic || query.bandwidth != Bandwidth::WAVELENGTH {
            Self::blocks()
        } else if query.spectrum.converts() {
            Self::converters()
        } else {
            Self::wavelengths()
        }
    }

    fn converters() -> Self {
        Self {
            fill: Term {
                base: 16.0,
                starved: 0.0,
            },
            head: NodeWeights {
                inflow: 23.0,
                ..NodeWeights::default()
            },
            tree: 1.2,
            ..Self::default()
        }
    }

    fn wavelengths() -> Self {
        Self {
            fill: Term {
                base: 21.0,
                starved: -26.0,
            },
            busy: 1.1,
            head: NodeWeights {
                inflow: 16.0,
                outflow: 3.5,
                starved: 2.5,
                few_links: 2.3,
            },
            tail: NodeWeights {
                inflow: 2.8,
                outflow: 8.2,
                starved: -8.6,
                few_links: -9.8,
            },
            feeder: Cut {
                base: 0.69,
                starved: 22.0,
                fill: 4.1,
            },
            onward: Cut {
                base: 1.3,
                starved: 53.0,
                fill: 0.6,
            },
            fed: Term {
                base: 0.49,
                starved: 4.8,
            },
            tree: 0.82,
            packing: None,
        }
    }

    fn blocks() -> Self {
        Self {
            fill: Term {
                base: 6.2,
                starved: -2.1,
            },
            busy: 3.5,
            head: NodeWeights {
                inflow: 13.0,
                outflow: -0.3,
                starved: 0.36,
                few_links: -0.22,
            },
            tail: NodeWeights {
                inflow: 1.1,
                outflow: 1.1,
                starved: -1.6,
                few_links: -2.6,
            },
            feeder: Cut {
                base: 0.77,
                starved: 19.0,
                fill: 0.59,
            },
            onward: Cut {
                base: 1.2,
                starved: 16.0,
                fill: 2.8,
            },
            fed: Term {
                base: 0.42,
                starved: 5.5,
            },
            tree: 1.2,
            packing: Some(Packing {
                hop: -0.46,
                central: 0.55,
                long: 0.93,
                high_slot: ByWidth {
                    slot: 0.88,
                    block: 2.3,
                },
                loose_end: 1.7,
                sliver: 1.0,
                left_slot: 0.095,
                counted_slots: 9,
                split: 0.39,
                ends: ByWidth {
                    slot: 0.19,
                    block: 0.24,
                },
                dear_end: 0.37,
            }),
        }
    }
}
