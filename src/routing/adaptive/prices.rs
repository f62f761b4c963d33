//! What a hop costs on each wavelength, given what is busy now.
//!
//! Every term is a share of some capacity, so none depends on the network or on its size. Only the
//! four basic operations are used, which round alike on every machine.

use multiversion::multiversion;

use super::gaps::{Gaps, Leftover};
use super::lanes::{LANES, Lanes};
use super::load::Load;
use super::sites::{self, Site};
use super::weights::{NodeWeights, Packing, Weights};
use crate::network::{FiberId, Graph, Hop};
use crate::routing::Query;
use crate::spectrum::{Spectrum, Wavelength};

/// No hop costs less than this, or than 1 in a lane.
const CHEAPEST: f32 = 0.1;

/// The wavelengths that one search is about.
#[derive(Clone, Copy, Default)]
pub struct Band {
    /// The wavelength of lane 0, a multiple of [`LANES`].
    pub first: usize,
    /// The slots that a tree takes from its lane's on.
    pub width: usize,
}

/// The parts of an arc's price that are the same on every wavelength.
#[derive(Clone, Copy, Default)]
struct Rates {
    base: u16,
    /// What it pays for each free fiber into its tail, and for having any.
    per_feeder: u16,
    if_fed: u16,
    /// What those fibers pay for it, if it is free.
    as_onward: u16,
}

#[derive(Clone, Copy, Default)]
struct NodeRates {
    /// The unit of prices, over the number of ways on for light that arrives.
    turn: f32,
    few_links: f32,
    starved: f32,
    /// What a hop pays for entering the node, and for leaving it.
    entry: f32,
    exit: f32,
}

/// For each wavelength of a band, sums over the fibers at a node on which it is free.
#[derive(Clone, Copy, Default)]
struct Junction {
    feeders: Lanes,
    onward_prices: Lanes,
}

#[derive(Default)]
pub struct Prices {
    pub load: Load,
    pub weights: Weights,
    /// What 1 is in a lane.
    pub unit: f32,
    /// The most for a hop that keeps any path's price within a lane.
    dearest: u16,
    /// In the order of the load's links.
    rates: Vec<[Rates; 2]>,
    nodes: Vec<NodeRates>,
    junctions: Vec<Junction>,
    /// Kept up only for packing.
    gaps: Gaps,
    /// Also in that order: what the link's site adds to its price. It is 0 without packing.
    premiums: Vec<f32>,
    sites: Vec<Site>,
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
fn whole(price: f32) -> u16 {
    (price + (1 << 23) as f32).to_bits() as u16
}

/// Prices each hop as it would be with one more wavelength taken.
#[multiversion(targets("x86_64+avx2+popcnt", "x86_64+sse4.2"))]
pub fn update(prices: &mut Prices, spectrum: &Spectrum) {
    let Prices { weights, unit, .. } = *prices;
    prices.load.update(spectrum);
    if weights.packing.is_some() && !spectrum.converts() {
        prices.gaps.update(spectrum);
    }
    let nodes = &mut prices.nodes[..];
    for (node, load) in nodes.iter_mut().zip(&prices.load.nodes) {
        let starved = fourth(load.unfed);
        let price = |weights: NodeWeights| {
            weights.inflow * squared(fourth(load.inflow))
                + weights.outflow * fourth(load.outflow)
                + weights.starved * starved
                + weights.few_links * node.few_links
        };
        node.entry = 1.0 + price(weights.head);
        node.exit = price(weights.tail);
        node.starved = starved;
    }
    let cheapest = (unit * CHEAPEST).max(1.0);
    let arcs = prices.load.links.as_flattened();
    for (at, (rates, arc)) in prices
        .rates
        .as_flattened_mut()
        .iter_mut()
        .zip(arcs)
        .enumerate()
    {
        let NodeRates { starved, entry, .. } = nodes[arc.head];
        let NodeRates { turn, exit, .. } = nodes[arc.tail];
        let fill = fourth(arc.share);
        let ends = entry + exit + prices.premiums[at / 2];
        let base =
            unit * (ends + weights.busy * squared(arc.share) + weights.fill.at(starved) * fill);
        *rates = Rates {
            base: whole(if base > cheapest { base } else { cheapest }),
            per_feeder: whole(turn * weights.feeder.price(starved, fill)),
            if_fed: whole(unit * weights.fed.at(starved)),
            as_onward: whole(turn * weights.onward.price(starved, fill)),
        };
    }
}

/// Sets the price of each hop that is up, for one slot in each lane of `band`.
#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+popcnt",
    "x86_64+avx2+popcnt",
    "x86_64+sse4.2"
))]
pub fn weigh(prices: &mut Prices, spectrum: &Spectrum, band: Band, hops: &mut [Lanes]) {
    // The cases of slots are compiled one by one, so that the common one has no needless step.
    match prices.weights.packing {
        _ if spectrum.converts() => prices.weigh_fibers(spectrum, band.width, hops),
        None if !spectrum.has_parallel() => prices.weigh_slots(spectrum, band, None, false, hops),
        packing => prices.weigh_slots(spectrum, band, packing, spectrum.has_parallel(), hops),
    }
}

impl Prices {
    pub fn new(query: &Query<'_>) -> Self {
        let graph = query.graph;
        let dearest = 50_000 / graph.nodes().len() as u16;
        let unit = (f32::from(dearest) / 48.0).clamp(1.0, 64.0);
        let node = |node| {
            let links = graph.hops_from(node).len().max(2) as f32;
            NodeRates {
                turn: unit / (links - 1.0),
                few_links: 1.0 / links - 1.0 / 3.0,
                ..NodeRates::default()
            }
        };
        let load = Load::new(graph, query.spectrum);
        Self {
            weights: Weights::default(),
            unit,
            dearest,
            rates: vec![Default::default(); load.links.len()],
            nodes: graph.nodes().map(node).collect(),
            junctions: vec![Junction::default(); graph.nodes().len()],
            gaps: Gaps::default(),
            premiums: vec![0.0; load.links.len()],
            sites: Vec::new(),
            load,
        }
    }

    pub fn set_weights(&mut self, weights: Weights, graph: &Graph) {
        self.weights = weights;
        let Some(packing) = weights.packing else {
            return self.premiums.fill(0.0);
        };
        if self.sites.is_empty() {
            let hops: Vec<Hop> = self.load.links.iter().map(|arcs| arcs[0].hop).collect();
            self.sites = sites::survey(graph, &hops);
        }
        for (premium, site) in self.premiums.iter_mut().zip(&self.sites) {
            *premium = packing.hop + packing.central * site.centrality + packing.long * site.length;
        }
    }

    /// With converters, lane 0 stands for any slots.
    #[inline(always)]
    fn weigh_fibers(&self, spectrum: &Spectrum, width: usize, hops: &mut [Lanes]) {
        for (arc, rates) in self
            .load
            .links
            .as_flattened()
            .iter()
            .zip(self.rates.as_flattened())
        {
            let fits = spectrum.can_carry_block([arc.fiber].into_iter(), width);
            hops[arc.hop.index()] =
                Lanes::open(fits.into()).plus(&Lanes::all(rates.base.min(self.dearest)));
        }
    }

    #[inline(always)]
    fn weigh_slots(
        &mut self,
        spectrum: &Spectrum,
        band: Band,
        packing: Option<Packing>,
        parallel: bool,
        hops: &mut [Lanes],
    ) {
        self.open_gates(spectrum, band, packing.is_some(), hops);
        let slope = packing.map_or(Lanes::ZERO, |packing| self.slope(packing, spectrum, band));
        let dearest = Lanes::all(self.dearest);
        for (arcs, rates) in self.load.links.iter().zip(&self.rates) {
            let gates = [hops[arcs[0].hop.index()], hops[arcs[1].hop.index()]];
            for side in 0..2 {
                let arc = &arcs[side];
                let own = rates[side];
                // Light never turns back, so the reverse arc is neither a feeder nor a way on.
                let reverse = &gates[1 - side];
                let feeders = self.junctions[arc.tail]
                    .feeders
                    .minus(&reverse.where_open(1));
                let onward = self.junctions[arc.head]
                    .onward_prices
                    .minus(&reverse.where_open(rates[1 - side].as_onward));
                let mut price = feeders
                    .times(own.per_feeder)
                    .plus(&feeders.where_any(own.if_fed))
                    .plus(&onward);
                if parallel {
                    price = share_among_spares(&price, spectrum, arc.fiber, band);
                }
                if let Some(packing) = packing {
                    let runs = self.gaps.runs(arc.fiber, band.first);
                    let leftover = self.leftover(packing, own, band);
                    price = price
                        .plus(&slope)
                        .plus(&leftover.price(runs, band.width as u16));
                }
                hops[arc.hop.index()] = price
                    .plus(&Lanes::all(own.base))
                    .lesser(&dearest)
                    .plus(&gates[side]);
            }
        }
    }

    /// Opens each hop in the lanes where a block can start, and sums those at the junctions.
    #[inline(always)]
    fn open_gates(&mut self, spectrum: &Spectrum, band: Band, packs: bool, hops: &mut [Lanes]) {
        let junctions = &mut self.junctions[..];
        junctions.fill(Junction::default());
        for (arc, rates) in self
            .load
            .links
            .as_flattened()
            .iter()
            .zip(self.rates.as_flattened())
        {
            let gate = if packs {
                self.gaps
                    .runs(arc.fiber, band.first)
                    .gate(band.width as u16)
            } else {
                Lanes::open(free_in_band(spectrum, arc.fiber, band.first))
            };
            hops[arc.hop.index()] = gate;
            let feeders = &mut junctions[arc.head].feeders;
            *feeders = feeders.plus(&gate.where_open(1));
            let onward = &mut junctions[arc.tail].onward_prices;
            *onward = onward.plus(&gate.where_open(rates.as_onward));
        }
    }

    /// The surcharge for high slots.
    #[inline(always)]
    fn slope(&self, packing: Packing, spectrum: &Spectrum, band: Band) -> Lanes {
        let step =
            self.unit * packing.high_slot.a_slot(band.width) / spectrum.wavelengths().len() as f32;
        let mut slope = Lanes::ZERO;
        for lane in 0..LANES {
            slope.prices[lane] = whole(step * (band.first as i32 + lane as i32) as f32);
        }
        slope
    }

    /// What each slot of a block pays for its ends.
    #[inline(always)]
    fn leftover(&self, packing: Packing, rates: Rates, band: Band) -> Leftover {
        let scale = (self.unit + packing.dear_end * f32::from(rates.base))
            * packing.ends.a_slot(band.width);
        Leftover {
            loose: whole(scale * packing.loose_end),
            sliver: whole(scale * packing.sliver),
            per_slot: whole(scale * packing.left_slot),
            counted: packing.counted_slots,
            split: whole(scale * packing.split),
        }
    }
}

/// A bit for each free wavelength of the band that starts at `first`.
#[inline(always)]
pub fn free_in_band(spectrum: &Spectrum, fiber: FiberId, first: usize) -> u32 {
    (spectrum.common_to(std::iter::once(fiber), first / 64) >> (first % 64)) as u32
}

/// A path is cut only when the last of the parallel fibers loses its wavelength.
fn share_among_spares(cuts: &Lanes, spectrum: &Spectrum, fiber: FiberId, band: Band) -> Lanes {
    let mut shares = *cuts;
    for (share, slot) in shares
        .prices
        .iter_mut()
        .zip(band.first..spectrum.wavelengths().len())
    {
        *share /= spectrum.spare(fiber, Wavelength(slot as u16)).max(1) as u16;
    }
    shares
}
