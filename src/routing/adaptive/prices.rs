//! What a hop costs on each wavelength of a band.

use fearless_simd::Simd;

use super::gaps::{GapPrices, Gaps};
use super::lanes::{LANES, Lanes, Price, Vector};
use super::link_costs::{LinkCosts, Terms, rounded};
use super::load::Link;
use super::weights::Packing;
use crate::network::FiberId;
use crate::routing::Query;
use crate::simd::vectorized;
use crate::spectrum::{Spectrum, Wavelength};

/// The wavelengths that one search is about.
#[derive(Clone, Copy, Default)]
pub struct Band {
    /// The wavelength of lane 0, a multiple of [`LANES`].
    pub first: usize,
    /// The slots that a tree takes from its lane's on.
    pub width: usize,
}

/// For each wavelength of a band, sums over the fibers at a node on which it is free.
#[derive(Clone, Copy, Default)]
struct Junction<P> {
    incoming: Lanes<P>,
    outgoing_prices: Lanes<P>,
}

/// The terms of the link costs, rounded for lanes of one precision.
#[derive(Default)]
struct Rounded<P> {
    /// In the order of the load's links.
    terms: Vec<[Terms<u32>; 2]>,
    junctions: Vec<Junction<P>>,
}

#[derive(Default)]
pub struct Prices {
    pub costs: LinkCosts,
    /// A price of 1 is this number in a fine lane.
    pub unit: f32,
    /// The highest price of a hop in a fine lane. No path of such hops overflows the lane.
    pub ceiling: u16,
    fine: Rounded<u16>,
    coarse: Rounded<u8>,
    /// These are kept up to date only if the weights have `packing`.
    gaps: Gaps,
}

impl<P: Price> Rounded<P> {
    fn new(nodes: usize) -> Self {
        Self {
            terms: Vec::new(),
            junctions: vec![Junction::default(); nodes],
        }
    }

    /// Sets the prices of the `hops`. A fiber's `gate` is open in the lanes in which a block can start.
    /// `adjust` gets a hop's continuity terms, fiber and base price, and returns its price less the base.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        links: &[Link],
        ceiling: P,
        hops: &mut [Lanes<P>],
        gate: impl Fn(FiberId) -> Vector<P, S>,
        adjust: impl Fn(Vector<P, S>, FiberId, u32) -> Vector<P, S>,
    ) {
        let hops = hops.as_chunks_mut::<2>().0;
        let junctions = &mut self.junctions[..];
        let one = P::of(1);
        junctions.fill(Junction::default());
        for (link, terms) in links.iter().zip(&self.terms) {
            let gates = [gate(link.fibers[0]), gate(link.fibers[1])];
            for (out, into) in [(0, 1), (1, 0)] {
                hops[link.number][out].set(gates[out]);
                let Junction {
                    incoming,
                    outgoing_prices,
                } = &mut junctions[link.ends[out]];
                let outgoing = gates[out].where_open(P::of(terms[out].as_outgoing));
                incoming.set(incoming.load(simd).plus(gates[into].where_open(one)));
                outgoing_prices.set(outgoing_prices.load(simd).plus(outgoing));
            }
        }
        for (link, terms) in links.iter().zip(&self.terms) {
            let prices = &mut hops[link.number];
            let gates = [prices[0].load(simd), prices[1].load(simd)];
            let ends = [&junctions[link.ends[0]], &junctions[link.ends[1]]];
            for there in 0..2 {
                let back = 1 - there;
                let own = &terms[there];
                // Light never turns back, so the reverse hop counts neither as incoming nor as outgoing.
                let incoming = ends[there]
                    .incoming
                    .load(simd)
                    .minus(gates[back].where_open(one));
                let reverse = gates[back].where_open(P::of(terms[back].as_outgoing));
                let continuity = incoming
                    .times(P::of(own.per_incoming))
                    .plus(incoming.where_any(P::of(own.any_incoming)))
                    .plus(ends[back].outgoing_prices.load(simd).minus(reverse));
                let price = adjust(continuity, link.fibers[there], own.base)
                    .plus(Vector::all(simd, P::of(own.base)))
                    .min(Vector::all(simd, ceiling));
                prices[there].set(price.plus(gates[there]));
            }
        }
    }
}

impl Prices {
    pub fn new(query: &Query<'_>) -> Self {
        let nodes = query.graph.nodes().len();
        let ceiling = 50_000 / nodes as u16;
        Self {
            costs: LinkCosts::new(query.graph, query.spectrum),
            unit: (f32::from(ceiling) / 48.0).clamp(1.0, 64.0),
            ceiling,
            fine: Rounded::new(nodes),
            coarse: Rounded::new(nodes),
            gaps: Gaps::default(),
        }
    }

    pub fn update(&mut self, spectrum: &Spectrum) {
        self.costs.update(spectrum);
        if self.costs.weights.packing.is_some() && !spectrum.converts() {
            self.gaps.update(spectrum);
        }
    }

    /// Sets the price of each hop that is up, for one slot in each lane of `band`.
    pub fn weigh(&mut self, spectrum: &Spectrum, band: Band, hops: &mut [Lanes]) {
        self.costs
            .round(self.unit, self.ceiling, &mut self.fine.terms);
        // The commonest case is compiled separately, without the steps for blocks and parallel fibers.
        match self.costs.weights.packing {
            _ if spectrum.converts() => self.weigh_fibers(spectrum, band.width, hops),
            None if !spectrum.has_parallel() => {
                vectorized!(simd => self.weigh_slots(simd, spectrum, band, None, false, hops));
            }
            packing => {
                let parallel = spectrum.has_parallel();
                vectorized!(simd => self.weigh_slots(simd, spectrum, band, packing, parallel, hops));
            }
        }
    }

    /// Does the same in coarse lanes, whose 1 stands for `step` in fine ones. It is only for single wavelengths, with
    /// neither converters nor parallel fibers.
    pub fn weigh_coarsely(
        &mut self,
        spectrum: &Spectrum,
        band: Band,
        step: u16,
        hops: &mut [Lanes<u8>],
    ) {
        let Self { costs, coarse, .. } = self;
        let ceiling = (self.ceiling / step).min(u8::MAX.into());
        costs.round(self.unit / f32::from(step), ceiling, &mut coarse.terms);
        vectorized!(simd => coarse.weigh(
            simd,
            &costs.load.links,
            ceiling as u8,
            hops,
            #[inline(always)]
            |fiber| Vector::gate(simd, free_in_band(spectrum, fiber, band.first)),
            #[inline(always)]
            |continuity, _, _| continuity,
        ));
    }

    /// With converters the slots do not matter, so lane 0 is open wherever a block fits and the rest are closed.
    fn weigh_fibers(&self, spectrum: &Spectrum, width: usize, hops: &mut [Lanes]) {
        for (link, terms) in self.costs.load.links.iter().zip(&self.fine.terms) {
            for side in 0..2 {
                let prices = &mut hops[2 * link.number + side];
                *prices = Lanes::CLOSED;
                if spectrum.can_carry_block([link.fibers[side]].into_iter(), width) {
                    prices.prices[0] = u16::of(terms[side].base);
                }
            }
        }
    }

    #[inline(always)]
    fn weigh_slots<S: Simd>(
        &mut self,
        simd: S,
        spectrum: &Spectrum,
        band: Band,
        packing: Option<Packing>,
        parallel: bool,
        hops: &mut [Lanes],
    ) {
        let Self { unit, ref gaps, .. } = *self;
        let width = band.width as u16;
        let slope = packing.map_or(Lanes::ZERO, |packing| slope(packing, unit, spectrum, band));
        self.fine.weigh(
            simd,
            &self.costs.load.links,
            self.ceiling,
            hops,
            #[inline(always)]
            |fiber| match packing {
                Some(_) => gaps.runs(fiber, band.first).gate(simd, width),
                None => Vector::gate(simd, free_in_band(spectrum, fiber, band.first)),
            },
            #[inline(always)]
            |mut price, fiber, base| {
                if parallel {
                    let mut continuity = Lanes::ZERO;
                    continuity.set(price);
                    price = share_among_spares(&continuity, spectrum, fiber, band).load(simd);
                }
                if let Some(packing) = packing {
                    let runs = gaps.runs(fiber, band.first);
                    let gap_prices = gap_prices(packing, unit, u16::of(base), band);
                    price = price
                        .plus(slope.load(simd))
                        .plus(gap_prices.price(simd, runs, width));
                }
                price
            },
        );
    }
}

/// The surcharge for high slots.
#[inline(always)]
fn slope(packing: Packing, unit: f32, spectrum: &Spectrum, band: Band) -> Lanes {
    let step = unit * packing.high_slot.per_slot(band.width) / spectrum.wavelengths().len() as f32;
    let mut slope = Lanes::ZERO;
    for lane in 0..LANES {
        slope.prices[lane] = rounded(step * (band.first as i32 + lane as i32) as f32);
    }
    slope
}

/// What each slot of a block pays for its ends, on a hop with this `base` price.
#[inline(always)]
fn gap_prices(packing: Packing, unit: f32, base: u16, band: Band) -> GapPrices {
    let scale = (unit + packing.per_price * f32::from(base)) * packing.ends.per_slot(band.width);
    GapPrices {
        any_gap: rounded(scale * packing.any_gap),
        narrow_gap: rounded(scale * packing.narrow_gap),
        per_slot: rounded(scale * packing.gap_slot),
        counted: packing.counted_slots,
        split: rounded(scale * packing.split),
    }
}

/// A bit for each free wavelength of the band that starts at `first`.
#[inline(always)]
pub fn free_in_band(spectrum: &Spectrum, fiber: FiberId, first: usize) -> u32 {
    (spectrum.common_to(std::iter::once(fiber), first / 64) >> (first % 64)) as u32
}

/// Divides the continuity terms by the number of parallel fibers on which the wavelength is free, since a
/// path is lost only when the last of them is taken.
fn share_among_spares(
    continuity: &Lanes,
    spectrum: &Spectrum,
    fiber: FiberId,
    band: Band,
) -> Lanes {
    let mut shares = *continuity;
    for (share, slot) in shares
        .prices
        .iter_mut()
        .zip(band.first..spectrum.wavelengths().len())
    {
        *share /= spectrum.spare(fiber, Wavelength(slot as u16)).max(1) as u16;
    }
    shares
}
