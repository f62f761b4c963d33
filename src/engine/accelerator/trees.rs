//! Multicast on a network of at most 64 fibers, where a set of fibers is one word.
//!
//! The spectrum is transposed: each wavelength has the set of fibers on which it is busy. A tree
//! of any size is then tried on a wavelength, taken or freed in one operation.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::cache::RouteFinder;
use super::place::Placer;
use super::request_map::RequestMap;
use crate::error::Result;
use crate::network::FiberId;
use crate::spectrum::{Strand, Wavelength};
use crate::stats::distribution::Shape;
use crate::stats::tally::Tally;
use crate::traffic::{Arrival, Batch};

pub const MOST_FIBERS: usize = 64;
pub const MOST_WAVELENGTHS: usize = 128;
/// Wavelengths are tried so many at a time.
const BAND: usize = 32;

/// A route of at most two trees. One that is missing has no fibers.
#[derive(Clone, Copy, Default)]
pub struct TwoTrees {
    fibers: [u64; 2],
    cost: u64,
}

/// The routes of one fixed router, graph and k.
pub type TreeCache = RequestMap<TwoTrees>;

#[derive(Clone, Copy, Default)]
pub struct HeldTrees {
    fibers: [u64; 2],
    wavelengths: [u8; 2],
}

/// First-fit for routes of at most two trees, without conversion.
pub struct ByTrees<'a> {
    finder: RouteFinder<'a>,
    cache: &'a mut TreeCache,
    /// By number of destinations, whether routes are kept.
    repeats: Vec<bool>,
    /// Those of the batch.
    routes: Vec<TwoTrees>,
    /// By wavelength, the fibers on which it is busy or missing.
    taken: [u64; MOST_WAVELENGTHS],
    bands: usize,
    /// Whether the second tree takes the wavelength of the first if it can.
    share: bool,
}

impl<'a> ByTrees<'a> {
    pub fn new(finder: RouteFinder<'a>, cache: &'a mut TreeCache, share: bool) -> Self {
        let empty = &finder.model.spectrum;
        let missing = |wavelength: usize| {
            let free = empty
                .fibers()
                .filter(|&fiber| empty.is_free(fiber, Wavelength(wavelength as u16)));
            !set_of(free)
        };
        Self {
            repeats: finder.model.repeats(),
            routes: Vec::new(),
            taken: std::array::from_fn(missing),
            bands: empty.wavelengths().len().div_ceil(BAND),
            finder,
            cache,
            share,
        }
    }

    /// A bit for each wavelength that is free on all of `fibers`.
    #[inline(always)]
    fn free_on(&self, fibers: u64) -> u128 {
        let mut free = 0;
        for band in self.taken.as_chunks::<BAND>().0[..self.bands].iter().rev() {
            let mut bits = 0u64;
            for (at, taken) in band.iter().enumerate() {
                bits |= u64::from(taken & fibers == 0) << at;
            }
            free = free << BAND | u128::from(bits);
        }
        free
    }

    #[inline(always)]
    fn flip(&mut self, held: &HeldTrees) {
        for tree in 0..2 {
            self.taken[usize::from(held.wavelengths[tree]) % MOST_WAVELENGTHS] ^= held.fibers[tree];
        }
    }
}

#[inline(never)]
fn find(finder: &mut RouteFinder<'_>, batch: &Batch, arrival: &Arrival) -> Result<TwoTrees> {
    finder.find(arrival.source, batch.destinations(arrival))?;
    let graph = &finder.model.graph;
    let mut found = TwoTrees {
        cost: finder.route.cost(graph),
        ..TwoTrees::default()
    };
    for (at, tree) in finder.route.trees().enumerate() {
        found.fibers[at] = set_of(tree.hops.iter().map(|&hop| graph.fiber(hop)));
    }
    Ok(found)
}

fn set_of(fibers: impl Iterator<Item = FiberId>) -> u64 {
    fibers.fold(0, |set, fiber| set | 1 << fiber.index())
}

impl Placer for ByTrees<'_> {
    type Held = HeldTrees;

    const UNCONDITIONAL_RELEASES: usize = 2;

    fn prepare(&mut self, batch: &Batch) -> Result<()> {
        if self.cache.is_full() {
            *self.cache = TreeCache::new(self.finder.model.graph.nodes().len());
        }
        let find = |arrival: &Arrival| find(&mut self.finder, batch, arrival);
        self.cache
            .look_up(batch, &self.repeats, &mut self.routes, find)
    }

    #[inline(always)]
    fn place(
        &mut self,
        _simd: impl Simd,
        _batch: &Batch,
        index: usize,
        held: &mut HeldTrees,
    ) -> Result<u32> {
        let fibers @ [first, second] = self.routes[index].fibers;
        let for_first = self.free_on(first);
        let lowest = for_first & for_first.wrapping_neg();
        let for_second =
            self.free_on(second) & !select_unpredictable(first & second != 0, lowest, 0);
        if first == 0 || for_first == 0 || for_second == 0 {
            return Ok(0);
        }
        // A missing tree goes with the first, so that it does not count as one more wavelength.
        let joins = (self.share | (second == 0)) & (for_second & lowest != 0);
        let chosen = [lowest, select_unpredictable(joins, lowest, for_second)];
        *held = HeldTrees {
            fibers,
            wavelengths: chosen.map(|free| free.trailing_zeros() as u8),
        };
        self.flip(held);
        Ok(first.count_ones() + second.count_ones())
    }

    #[inline(always)]
    fn book(&mut self, index: usize, held: &HeldTrees, time: f64, tally: &mut Tally) {
        let [first, second] = held.fibers;
        add_to_each(&mut tally.fibers, held.fibers, time);
        let shape = Shape {
            cost: self.routes[index].cost,
            fibers: first.count_ones() + second.count_ones(),
            trees: 1 + u32::from(second != 0),
        };
        let wavelengths = 1 + u32::from(held.wavelengths[0] != held.wavelengths[1]);
        tally.service += time;
        tally.shapes.record(shape, wavelengths, 1);
    }

    #[inline(always)]
    fn release(&mut self, _simd: impl Simd, held: &HeldTrees) {
        self.flip(held);
    }

    fn strands(&self, held: &HeldTrees) -> Vec<Strand> {
        let mut strands = Vec::new();
        for (set, wavelength) in held.fibers.into_iter().zip(held.wavelengths) {
            let all = self.finder.model.spectrum.fibers();
            let fibers: Vec<FiberId> = all.filter(|fiber| set >> fiber.index() & 1 == 1).collect();
            let first = strands.len();
            Strand::push_segment(&mut strands, &fibers, |fiber| fiber);
            for strand in &mut strands[first..] {
                strand.wavelength = Wavelength(wavelength.into());
            }
        }
        strands
    }
}

/// Adds `time` to the sums of each set's fibers. The others get 0, which needs no branch.
#[inline(always)]
fn add_to_each(sums: &mut [f64], mut sets: [u64; 2], time: f64) {
    let mut add = |sums: &mut [f64]| {
        let [first, second] = sets.map(|set| &SHARES[set as usize % 16]);
        for (at, sum) in sums.iter_mut().enumerate() {
            *sum = *sum + time * first[at] + time * second[at];
        }
        sets = sets.map(|set| set >> 4);
    };
    let (fours, rest) = sums.as_chunks_mut::<4>();
    for four in fours {
        add(four);
    }
    add(rest);
}

/// For each set of four fibers: 1 for those in it, and 0 for the others.
const SHARES: [[f64; 4]; 16] = {
    let mut shares = [[0.0; 4]; 16];
    let mut at = 0;
    while at < 64 {
        shares[at / 4][at % 4] = ((at / 4) >> (at % 4) & 1) as f64;
        at += 1;
    }
    shares
};
