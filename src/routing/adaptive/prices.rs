//! What a hop costs on each wavelength of a band.

use fearless_simd::Simd;

use super::gaps::{Gaps, Leftover};
use super::lanes::{LANES, Lanes, Price, Vector};
use super::load::Link;
use super::rates::{Rates, Tariff, whole};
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
    feeders: Lanes<P>,
    onward_prices: Lanes<P>,
}

/// The rates in lanes of one kind.
#[derive(Default)]
struct Scale<P> {
    /// In the order of the load's links.
    rates: Vec<[Rates<u32>; 2]>,
    junctions: Vec<Junction<P>>,
}

#[derive(Default)]
pub struct Prices {
    pub tariff: Tariff,
    /// What 1 is in a fine lane.
    pub unit: f32,
    /// The most for a hop that keeps any path's price within a fine lane.
    dearest: u16,
    fine: Scale<u16>,
    coarse: Scale<u8>,
    /// Kept up only for packing.
    gaps: Gaps,
}

impl<P: Price> Scale<P> {
    fn new(nodes: usize) -> Self {
        Self {
            rates: Vec::new(),
            junctions: vec![Junction::default(); nodes],
        }
    }

    /// A fiber's `gate` is open where a block can start. `adjust` gets what an arc pays for the paths that
    /// it cuts, with its fiber and base rate, and gives all that it pays beyond that rate.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        links: &[Link],
        dearest: P,
        hops: &mut [Lanes<P>],
        gate: impl Fn(FiberId) -> Vector<P, S>,
        adjust: impl Fn(Vector<P, S>, FiberId, u32) -> Vector<P, S>,
    ) {
        let hops = hops.as_chunks_mut::<2>().0;
        let junctions = &mut self.junctions[..];
        let one = P::of(1);
        junctions.fill(Junction::default());
        for (link, rates) in links.iter().zip(&self.rates) {
            let gates = [gate(link.fibers[0]), gate(link.fibers[1])];
            for (out, into) in [(0, 1), (1, 0)] {
                hops[link.number][out].set(gates[out]);
                let Junction {
                    feeders,
                    onward_prices,
                } = &mut junctions[link.ends[out]];
                let onward = gates[out].where_open(P::of(rates[out].as_onward));
                feeders.set(feeders.load(simd).plus(gates[into].where_open(one)));
                onward_prices.set(onward_prices.load(simd).plus(onward));
            }
        }
        for (link, rates) in links.iter().zip(&self.rates) {
            let prices = &mut hops[link.number];
            let gates = [prices[0].load(simd), prices[1].load(simd)];
            let ends = [&junctions[link.ends[0]], &junctions[link.ends[1]]];
            for there in 0..2 {
                let back = 1 - there;
                let own = &rates[there];
                // Light never turns back, so the reverse arc is neither a feeder nor a way on.
                let feeders = ends[there]
                    .feeders
                    .load(simd)
                    .minus(gates[back].where_open(one));
                let reverse = gates[back].where_open(P::of(rates[back].as_onward));
                let cuts = feeders
                    .times(P::of(own.per_feeder))
                    .plus(feeders.where_any(P::of(own.if_fed)))
                    .plus(ends[back].onward_prices.load(simd).minus(reverse));
                let price = adjust(cuts, link.fibers[there], own.base)
                    .plus(Vector::all(simd, P::of(own.base)))
                    .lesser(Vector::all(simd, dearest));
                prices[there].set(price.plus(gates[there]));
            }
        }
    }
}

impl Prices {
    pub fn new(query: &Query<'_>) -> Self {
        let nodes = query.graph.nodes().len();
        let dearest = 50_000 / nodes as u16;
        Self {
            tariff: Tariff::new(query.graph, query.spectrum),
            unit: (f32::from(dearest) / 48.0).clamp(1.0, 64.0),
            dearest,
            fine: Scale::new(nodes),
            coarse: Scale::new(nodes),
            gaps: Gaps::default(),
        }
    }

    pub fn update(&mut self, spectrum: &Spectrum) {
        self.tariff.update(spectrum);
        if self.tariff.weights.packing.is_some() && !spectrum.converts() {
            self.gaps.update(spectrum);
        }
    }

    /// Sets the price of each hop that is up, for one slot in each lane of `band`.
    pub fn weigh(&mut self, spectrum: &Spectrum, band: Band, hops: &mut [Lanes]) {
        self.tariff
            .round(self.unit, self.dearest, &mut self.fine.rates);
        // The cases of slots are compiled one by one, so that the common one has no needless step.
        match self.tariff.weights.packing {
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

    /// The same in coarse lanes, whose 1 is `step` in fine ones. That is only for single wavelengths, with
    /// neither converters nor parallel fibers.
    pub fn weigh_coarsely(
        &mut self,
        spectrum: &Spectrum,
        band: Band,
        step: u16,
        hops: &mut [Lanes<u8>],
    ) {
        let Self { tariff, coarse, .. } = self;
        let dearest = (self.dearest / step).min(u8::MAX.into());
        tariff.round(self.unit / f32::from(step), dearest, &mut coarse.rates);
        vectorized!(simd => coarse.weigh(
            simd,
            &tariff.load.links,
            dearest as u8,
            hops,
            #[inline(always)]
            |fiber| Vector::gate(simd, free_in_band(spectrum, fiber, band.first)),
            #[inline(always)]
            |cuts, _, _| cuts,
        ));
    }

    /// With converters, lane 0 stands for any slots.
    fn weigh_fibers(&self, spectrum: &Spectrum, width: usize, hops: &mut [Lanes]) {
        for (link, rates) in self.tariff.load.links.iter().zip(&self.fine.rates) {
            for side in 0..2 {
                let prices = &mut hops[2 * link.number + side];
                *prices = Lanes::CLOSED;
                if spectrum.can_carry_block([link.fibers[side]].into_iter(), width) {
                    prices.prices[0] = u16::of(rates[side].base);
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
            &self.tariff.load.links,
            self.dearest,
            hops,
            #[inline(always)]
            |fiber| match packing {
                Some(_) => gaps.runs(fiber, band.first).gate(simd, width),
                None => Vector::gate(simd, free_in_band(spectrum, fiber, band.first)),
            },
            #[inline(always)]
            |mut price, fiber, base| {
                if parallel {
                    let mut cuts = Lanes::ZERO;
                    cuts.set(price);
                    price = share_among_spares(&cuts, spectrum, fiber, band).load(simd);
                }
                if let Some(packing) = packing {
                    let runs = gaps.runs(fiber, band.first);
                    let leftover = leftover(packing, unit, u16::of(base), band);
                    price = price
                        .plus(slope.load(simd))
                        .plus(leftover.price(simd, runs, width));
                }
                price
            },
        );
    }
}

/// The surcharge for high slots.
#[inline(always)]
fn slope(packing: Packing, unit: f32, spectrum: &Spectrum, band: Band) -> Lanes {
    let step = unit * packing.high_slot.a_slot(band.width) / spectrum.wavelengths().len() as f32;
    let mut slope = Lanes::ZERO;
    for lane in 0..LANES {
        slope.prices[lane] = whole(step * (band.first as i32 + lane as i32) as f32);
    }
    slope
}

/// What each slot of a block pays for its ends, on an arc with this `base` rate.
#[inline(always)]
fn leftover(packing: Packing, unit: f32, base: u16, band: Band) -> Leftover {
    let scale = (unit + packing.dear_end * f32::from(base)) * packing.ends.a_slot(band.width);
    Leftover {
        loose: whole(scale * packing.loose_end),
        sliver: whole(scale * packing.sliver),
        per_slot: whole(scale * packing.left_slot),
        counted: packing.counted_slots,
        split: whole(scale * packing.split),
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
