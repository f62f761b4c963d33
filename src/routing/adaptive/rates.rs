//! The parts of a hop's price that are the same on every wavelength, given what is busy now.
//!
//! Every term is a share of some capacity, so none depends on the network or on its size. Only the
//! four basic operations are used, which round alike on every machine.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::load::{Link, Load};
use super::sites::{self, Site};
use super::weights::{NodeWeights, Weights};
use crate::network::{Graph, Hop};
use crate::simd::vectorized;
use crate::spectrum::Spectrum;

/// No hop costs less than this, or than 1 in a lane.
const CHEAPEST: f32 = 0.1;
/// Adding this to a price leaves the nearest whole number in the low bits.
const ROUNDER: f32 = (1 << 23) as f32;

/// Those of one arc.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Rates<T = f32> {
    pub base: T,
    /// What it pays for each free fiber into its tail, and for having any.
    pub per_feeder: T,
    pub if_fed: T,
    /// What those fibers pay for it, if it is free.
    pub as_onward: T,
}

impl<T> From<[T; 4]> for Rates<T> {
    #[inline(always)]
    fn from([base, per_feeder, if_fed, as_onward]: [T; 4]) -> Self {
        Self {
            base,
            per_feeder,
            if_fed,
            as_onward,
        }
    }
}

impl Rates {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x4<S> {
        f32x4::load_array(simd, self.four())
    }

    #[inline(always)]
    fn four(&self) -> Four {
        [self.base, self.per_feeder, self.if_fed, self.as_onward]
    }

    #[inline(always)]
    fn only(base: f32) -> Self {
        Self {
            base,
            ..Self::default()
        }
    }
}

/// The [`Rates`] in their order, as a vector holds them.
type Four = [f32; 4];

/// What a node adds to the rates of its arcs.
#[derive(Clone, Copy, Default)]
struct NodeRates {
    /// For an arc into it: a constant, and a factor on the arc's fill.
    entry: Four,
    per_fill: Four,
    /// For an arc out of it: a constant, and then a factor. Cuts are shared among the ways on for light
    /// that arrives.
    exit: Four,
    turn: Four,
}

/// The rates of every arc, in hops.
#[derive(Default)]
pub struct Tariff {
    pub load: Load,
    pub weights: Weights,
    /// The mean over the arcs of their four rates together, which is about a hop's price.
    pub typical: f32,
    /// In the order of the load's links.
    arcs: Vec<[Four; 2]>,
    /// Also in that order: what the link's site adds to its price. It is 0 without packing.
    premiums: Vec<Four>,
    sites: Vec<Site>,
    nodes: Vec<NodeRates>,
    /// By node: one over its number of links, less a third; and what a hop pays to enter and leave it.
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
pub fn whole(price: f32) -> u16 {
    (price + ROUNDER).to_bits() as u16
}

impl Tariff {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let links = |node| graph.hops_from(node).len().max(2) as f32;
        let node = |node| {
            let turn = 1.0 / (links(node) - 1.0);
            NodeRates {
                turn: Rates {
                    base: 1.0,
                    per_feeder: turn,
                    if_fed: 1.0,
                    as_onward: turn,
                }
                .four(),
                ..NodeRates::default()
            }
        };
        let load = Load::new(graph, spectrum);
        Self {
            arcs: vec![Default::default(); load.links.len()],
            premiums: vec![Four::default(); load.links.len()],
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

    pub fn set_weights(&mut self, weights: Weights, graph: &Graph) {
        self.weights = weights;
        let Some(packing) = weights.packing else {
            return self.premiums.fill(Four::default());
        };
        if self.sites.is_empty() {
            let hops: Vec<Hop> = self.load.links.iter().map(Link::hop).collect();
            self.sites = sites::survey(graph, &hops);
        }
        for (premium, site) in self.premiums.iter_mut().zip(&self.sites) {
            let price =
                packing.hop + packing.central * site.centrality + packing.long * site.length;
            *premium = Rates::only(price).four();
        }
    }

    /// Rates each hop as it would be with one more wavelength taken.
    pub fn update(&mut self, spectrum: &Spectrum) {
        vectorized!(_ => self.load.update(spectrum));
        vectorized!(simd => {
            self.rate_nodes(simd);
            self.rate_arcs(simd);
        });
    }

    #[inline(always)]
    fn rate_nodes<S: Simd>(&mut self, simd: S) {
        let Weights {
            fill,
            feeder,
            onward,
            fed,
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
        let unstarved = Rates {
            base: 1.0,
            per_feeder: feeder.base,
            if_fed: fed.base,
            as_onward: onward.base,
        };
        let per_starved = Rates {
            base: 0.0,
            per_feeder: feeder.starved,
            if_fed: fed.starved,
            as_onward: onward.starved,
        };
        let per_fill = Rates {
            base: fill.base,
            per_feeder: feeder.fill,
            if_fed: 0.0,
            as_onward: onward.fill,
        };
        let fill_per_starved = Rates::only(fill.starved).load(simd);
        let base = Rates::only(1.0).load(simd);
        let ends = self.entries.iter().zip(&self.exits);
        for ((node, &unfed), (&entry, &exit)) in self.nodes.iter_mut().zip(&load.unfed).zip(ends) {
            let starved = fourth(unfed);
            let entry = unstarved.load(simd) + per_starved.load(simd) * starved + base * entry;
            node.entry = entry.to_array();
            node.per_fill = (per_fill.load(simd) + fill_per_starved * starved).to_array();
            node.exit = (base * exit).to_array();
        }
    }

    #[inline(always)]
    fn rate_arcs<S: Simd>(&mut self, simd: S) {
        let load = |rates: &Four| f32x4::load_array_ref(simd, rates);
        let busy = Rates::only(self.weights.busy).load(simd);
        let mut sum = f32x4::splat(simd, 0.0);
        let nodes = &self.nodes[..];
        let links = self.load.links.iter().zip(&self.premiums);
        for (arcs, (link, premium)) in self.arcs.iter_mut().zip(links) {
            let ends = [&nodes[link.ends[0]], &nodes[link.ends[1]]];
            for side in 0..2 {
                let (tail, head) = (ends[side], ends[1 - side]);
                let share = f32x4::splat(simd, link.shares[side]);
                let square = share * share;
                let own = (load(&head.per_fill) * square + busy) * square;
                let rates =
                    (own + load(&head.entry) + load(&tail.exit) + load(premium)) * load(&tail.turn);
                rates.store_array(&mut arcs[side]);
                sum += rates;
            }
        }
        self.typical = sum.to_array().iter().sum::<f32>() / (2 * self.arcs.len()) as f32;
    }

    /// Sets `rounded` to the rates in lanes whose 1 is `unit`, and no rate above `dearest`. Each is in the
    /// low 16 bits of its number.
    pub fn round(&self, unit: f32, dearest: u16, rounded: &mut Vec<[Rates<u32>; 2]>) {
        rounded.resize(self.arcs.len(), Default::default());
        vectorized!(simd => {
            let least = Rates::only((unit * CHEAPEST).max(1.0)).load(simd);
            let most = f32::from(dearest);
            for (rounded, rates) in rounded.as_flattened_mut().iter_mut().zip(self.arcs.as_flattened()) {
                let rates = (f32x4::load_array_ref(simd, rates) * unit).max(least).min(most);
                *rounded = (rates + ROUNDER).to_bits().to_array().into();
            }
        });
    }
}

#[inline(always)]
fn price_nodes(prices: &mut [f32], load: &Load, few_links: &[f32], weights: NodeWeights) {
    let flows = load.inflows.iter().zip(&load.outflows);
    let others = load.unfed.iter().zip(few_links);
    for (price, ((&inflow, &outflow), (&unfed, few_links))) in
        prices.iter_mut().zip(flows.zip(others))
    {
        *price = weights.inflow * squared(fourth(inflow))
            + weights.outflow * fourth(outflow)
            + weights.starved * fourth(unfed)
            + weights.few_links * few_links;
    }
}
