//! The terms of a hop's [price](super::weights) that are the same on every wavelength.
//!
//! They are computed with addition, subtraction, multiplication and division alone, which round alike on
//! every machine.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::load::{Link, Load};
use super::topology::{self, LinkTraits};
use super::weights::{NodeWeights, Weights};
use crate::network::{Graph, Hop};
use crate::simd::vectorized;
use crate::spectrum::Spectrum;

/// The lowest base price of a hop. It is also never rounded to 0.
pub const CHEAPEST: f32 = 0.1;
/// Adding this to a float leaves the nearest integer in its low bits.
const ROUNDING: f32 = (1 << 23) as f32;

/// The terms of one hop.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Terms<T = f32> {
    /// The first line of the price.
    pub base: T,
    /// The price of each free fiber into the hop's tail, and the price of there being any.
    pub per_incoming: T,
    pub any_incoming: T,
    /// What a hop into its tail pays if this hop is free.
    pub as_outgoing: T,
}

impl<T> From<[T; 4]> for Terms<T> {
    #[inline(always)]
    fn from([base, per_incoming, any_incoming, as_outgoing]: [T; 4]) -> Self {
        Self {
            base,
            per_incoming,
            any_incoming,
            as_outgoing,
        }
    }
}

impl Terms {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x4<S> {
        f32x4::load_array(simd, self.quad())
    }

    #[inline(always)]
    fn quad(&self) -> Quad {
        [
            self.base,
            self.per_incoming,
            self.any_incoming,
            self.as_outgoing,
        ]
    }

    #[inline(always)]
    fn of_base(base: f32) -> Self {
        Self {
            base,
            ..Self::default()
        }
    }
}

/// The [`Terms`] in their order, as a vector holds them.
type Quad = [f32; 4];

/// What a node adds to the terms of its hops.
#[derive(Clone, Copy, Default)]
struct NodeTerms {
    /// A hop into the node gets `entry + per_congestion·u⁴`.
    entry: Quad,
    per_congestion: Quad,
    /// A hop out of the node gets `exit`, and the sum is multiplied by `factor`, which divides the
    /// continuity terms by d − 1.
    exit: Quad,
    factor: Quad,
}

/// The terms of every hop. A hop on an empty network has a base price of about 1.
#[derive(Default)]
pub struct LinkCosts {
    pub load: Load,
    pub weights: Weights,
    /// The mean over the hops of the sum of their four terms, which is about a hop's price.
    pub typical: f32,
    /// In the order of the load's links.
    hops: Vec<[Quad; 2]>,
    /// In the same order: what the link's traits add to its base price. It is 0 without packing.
    fixed_terms: Vec<Quad>,
    traits: Vec<LinkTraits>,
    nodes: Vec<NodeTerms>,
    /// By node: 1/d − 1/3, and the prices `head` and `tail` of entering and leaving it.
    few_links: Vec<f32>,
    entries: Vec<f32>,
    exits: Vec<f32>,
}

#[inline(always)]
fn squared(x: f32) -> f32 {
    x * x
}

#[inline(always)]
fn fourth(x: f32) -> f32 {
    squared(squared(x))
}

/// Rounds a price from 0 to 2^16, more quickly than `as` does.
#[inline(always)]
pub fn rounded(price: f32) -> u16 {
    (price + ROUNDING).to_bits() as u16
}

impl LinkCosts {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let links = |node| graph.hops_from(node).len().max(2) as f32;
        let node = |node| {
            let factor = 1.0 / (links(node) - 1.0);
            NodeTerms {
                factor: Terms {
                    base: 1.0,
                    per_incoming: factor,
                    any_incoming: 1.0,
                    as_outgoing: factor,
                }
                .quad(),
                ..NodeTerms::default()
            }
        };
        let load = Load::new(graph, spectrum);
        Self {
            hops: vec![Default::default(); load.links.len()],
            fixed_terms: vec![Quad::default(); load.links.len()],
            nodes: graph.nodes().map(node).collect(),
            few_links: graph
                .nodes()
                .map(|node| 1.0 / links(node) - 1.0 / 3.0)
                .collect(),
            entries: vec![0.0; graph.nodes().len()],
            exits: vec![0.0; graph.nodes().len()],
            load,
            ..Self::default()
        }
    }

    pub fn set_weights(&mut self, weights: &Weights, graph: &Graph) {
        self.weights = *weights;
        let Some(packing) = weights.packing else {
            return self.fixed_terms.fill(Quad::default());
        };
        if self.traits.is_empty() {
            let hops: Vec<Hop> = self.load.links.iter().map(Link::hop).collect();
            self.traits = topology::link_traits(graph, &hops);
        }
        for (fixed, traits) in self.fixed_terms.iter_mut().zip(&self.traits) {
            let price =
                packing.hop + packing.central * traits.centrality + packing.long * traits.length;
            *fixed = Terms::of_base(price).quad();
        }
    }

    /// Computes the terms for the present state of `spectrum`.
    pub fn update(&mut self, spectrum: &Spectrum) {
        vectorized!(_ => self.load.update(spectrum));
        vectorized!(simd => {
            self.update_nodes(simd);
            self.update_hops(simd);
        });
    }

    #[inline(always)]
    fn update_nodes<S: Simd>(&mut self, simd: S) {
        let Weights {
            congestion,
            incoming,
            outgoing,
            any_incoming,
            ..
        } = self.weights;
        let load = &self.load;
        let ends = [
            (&mut self.entries, self.weights.head),
            (&mut self.exits, self.weights.tail),
        ];
        for (prices, weights) in ends {
            price_nodes(prices, load, &self.few_links, weights);
        }
        let constant = Terms {
            base: 1.0,
            per_incoming: incoming.base,
            any_incoming: any_incoming.base,
            as_outgoing: outgoing.base,
        };
        let per_isolation = Terms {
            base: 0.0,
            per_incoming: incoming.isolation,
            any_incoming: any_incoming.isolation,
            as_outgoing: outgoing.isolation,
        };
        let per_congestion = Terms {
            base: congestion.base,
            per_incoming: incoming.congestion,
            any_incoming: 0.0,
            as_outgoing: outgoing.congestion,
        };
        let congestion_per_isolation = Terms::of_base(congestion.isolation).load(simd);
        let base = Terms::of_base(1.0).load(simd);
        let ends = self.entries.iter().zip(&self.exits);
        for ((node, &unreachable), (&entry, &exit)) in
            self.nodes.iter_mut().zip(&load.unreachable).zip(ends)
        {
            let isolation = fourth(unreachable);
            let entry = constant.load(simd) + per_isolation.load(simd) * isolation + base * entry;
            node.entry = entry.to_array();
            node.per_congestion =
                (per_congestion.load(simd) + congestion_per_isolation * isolation).to_array();
            node.exit = (base * exit).to_array();
        }
    }

    #[inline(always)]
    fn update_hops<S: Simd>(&mut self, simd: S) {
        let load = |terms: &Quad| f32x4::load_array_ref(simd, terms);
        let busy = Terms::of_base(self.weights.utilization).load(simd);
        let mut sum = f32x4::splat(simd, 0.0);
        let nodes = &self.nodes[..];
        let links = self.load.links.iter().zip(&self.fixed_terms);
        for (hops, (link, fixed)) in self.hops.iter_mut().zip(links) {
            let ends = [&nodes[link.ends[0]], &nodes[link.ends[1]]];
            for side in 0..2 {
                let (tail, head) = (ends[side], ends[1 - side]);
                let share = f32x4::splat(simd, link.shares[side]);
                let square = share * share;
                let own = (load(&head.per_congestion) * square + busy) * square;
                let terms =
                    (own + load(&head.entry) + load(&tail.exit) + load(fixed)) * load(&tail.factor);
                terms.store_array(&mut hops[side]);
                sum += terms;
            }
        }
        let [a, b, c, d] = sum.to_array();
        self.typical = (a + b + c + d) / (2 * self.hops.len()) as f32;
    }

    /// Sets `rounded` to the terms times `unit`, as integers of at most `ceiling`. Only the low 16 bits of
    /// each number count.
    pub fn round(&self, unit: f32, ceiling: u16, rounded: &mut Vec<[Terms<u32>; 2]>) {
        rounded.resize(self.hops.len(), Default::default());
        vectorized!(simd => {
            let least = Terms::of_base((unit * CHEAPEST).max(1.0)).load(simd);
            let most = f32::from(ceiling);
            for (rounded, terms) in rounded.as_flattened_mut().iter_mut().zip(self.hops.as_flattened()) {
                let terms = (f32x4::load_array_ref(simd, terms) * unit).max(least).min(most);
                *rounded = (terms + ROUNDING).to_bits().to_array().into();
            }
        });
    }
}

#[inline(always)]
fn price_nodes(prices: &mut [f32], load: &Load, few_links: &[f32], weights: NodeWeights) {
    let flows = load.inflows.iter().zip(&load.outflows);
    let others = load.unreachable.iter().zip(few_links);
    for (price, ((&inflow, &outflow), (&unreachable, few_links))) in
        prices.iter_mut().zip(flows.zip(others))
    {
        *price = weights.inflow * squared(fourth(inflow))
            + weights.outflow * fourth(outflow)
            + weights.isolation * fourth(unreachable)
            + weights.few_links * few_links;
    }
}
