//! Unicast on a small network: a table of every pair's route, which also does the pair's accounts.
//!
//! A request then costs one lookup and two additions. They are spread over the fibers and the
//! distributions once, at the end.

use fearless_simd::Simd;

use super::cache::RouteFinder;
use super::place::Placer;
use crate::error::Result;
use crate::network::FiberId;
use crate::spectrum::{Spectrum, Strand, Wavelength};
use crate::stats::distribution::Shape;
use crate::stats::tally::Tally;
use crate::traffic::Batch;

#[derive(Default)]
struct Pair {
    /// None if there is no route.
    strands: Vec<Strand>,
    shape: Shape,
}

/// What each request reads of its pair's route: the first strand, and the number of all its fibers.
#[derive(Clone, Copy, Default)]
struct Start {
    padded: [FiberId; 4],
    fibers: u32,
    pair: u32,
}

/// A pair's accepted requests and their holding time, since they were last added to the tally.
#[derive(Clone, Copy, Default)]
struct Account {
    accepted: u64,
    held_time: f64,
}

/// One wavelength on a pair's route.
#[derive(Clone, Copy, Default)]
pub struct Lightpath {
    /// The wavelength's bit, and the words of the spectrum that have it on the fibers of the first strand.
    bit: u64,
    places: [u32; 4],
    pair: u32,
    word: u16,
    has_further_strands: bool,
}

/// First-fit on masks of `WORDS` words, or of any number when that is 0.
pub struct ByPair<const WORDS: usize> {
    /// By source and then destination.
    pairs: Vec<Pair>,
    starts: Vec<Start>,
    accounts: Vec<Account>,
    /// For each request of the batch.
    waiting: Vec<Start>,
    nodes: usize,
    spectrum: Spectrum,
}

impl<const WORDS: usize> ByPair<WORDS> {
    /// The network must be without conversion.
    pub fn new(mut finder: RouteFinder<'_>) -> Result<Self> {
        let model = finder.model;
        let mut pairs = Vec::new();
        for source in model.graph.nodes() {
            for destination in model.graph.nodes() {
                let mut pair = Pair::default();
                if source != destination {
                    pair.shape = finder.push_strands(source, &[destination], &mut pair.strands)?;
                }
                pairs.push(pair);
            }
        }
        let start = |(pair, number): (&Pair, u32)| Start {
            padded: pair.strands.first().copied().unwrap_or_default().padded,
            fibers: pair.shape.fibers,
            pair: number,
        };
        Ok(Self {
            starts: pairs.iter().zip(0..).map(start).collect(),
            accounts: vec![Account::default(); pairs.len()],
            waiting: Vec::new(),
            pairs,
            nodes: model.graph.nodes().len(),
            spectrum: model.spectrum.clone(),
        })
    }

    /// Takes the wavelength if it is free, and frees it if it is not.
    #[inline(always)]
    fn flip(&mut self, lightpath: &Lightpath) {
        let mut packed = self.spectrum.packed::<WORDS>();
        packed.flip_at(lightpath.places, lightpath.bit);
        if lightpath.has_further_strands {
            std::hint::cold_path();
            for strand in &self.pairs[lightpath.pair as usize].strands[1..] {
                packed.flip_at(
                    packed.places(strand.padded, lightpath.word.into()),
                    lightpath.bit,
                );
            }
        }
    }
}

impl<const WORDS: usize> Placer for ByPair<WORDS> {
    type Held = Lightpath;

    const UNCONDITIONAL_RELEASES: usize = 2;

    #[inline(always)]
    fn prepare(&mut self, batch: &Batch) -> Result<()> {
        self.waiting.resize(batch.arrivals.len(), Start::default());
        for (start, arrival) in self.waiting.iter_mut().zip(&batch.arrivals) {
            let pair = arrival.source.index() * self.nodes + arrival.first_destination().index();
            *start = self.starts[pair];
        }
        Ok(())
    }

    #[inline(always)]
    fn place(
        &mut self,
        _simd: impl Simd,
        _batch: &Batch,
        index: usize,
        held: &mut Lightpath,
    ) -> Result<u32> {
        let Start {
            padded,
            fibers,
            pair,
        } = self.waiting[index];
        let packed = self.spectrum.packed::<WORDS>();
        let lowest = if (1..=4).contains(&fibers) {
            packed.lowest(&[Strand {
                padded,
                ..Strand::default()
            }])
        } else {
            std::hint::cold_path();
            packed
                .lowest(&self.pairs[pair as usize].strands)
                .filter(|_| fibers > 0)
        };
        let Some((word, bit)) = lowest.map(Wavelength::place) else {
            return Ok(0);
        };
        let taken = Lightpath {
            bit,
            places: packed.places(padded, word),
            pair,
            word: word as u16,
            has_further_strands: fibers > 4,
        };
        self.flip(&taken);
        *held = taken;
        Ok(fibers)
    }

    #[inline(always)]
    fn book(&mut self, _index: usize, held: &Lightpath, time: f64, _tally: &mut Tally) {
        let account = &mut self.accounts[held.pair as usize];
        account.accepted += 1;
        account.held_time += time;
    }

    fn flush(&mut self, tally: &mut Tally) {
        let all = self.pairs.iter().zip(&mut self.accounts);
        for (pair, account) in all.filter(|(_, account)| account.accepted > 0) {
            let time = std::mem::take(&mut account.held_time);
            for fiber in pair.strands.iter().flat_map(Strand::fibers) {
                tally.fibers[fiber.index()] += time;
            }
            tally.service += time;
            tally
                .shapes
                .record(pair.shape, 1, std::mem::take(&mut account.accepted));
        }
    }

    #[inline(always)]
    fn release(&mut self, _simd: impl Simd, held: &Lightpath) {
        self.flip(held);
    }

    fn strands(&self, held: &Lightpath) -> Vec<Strand> {
        let wavelength = Wavelength(64 * held.word + held.bit.trailing_zeros() as u16);
        let strands = self.pairs[held.pair as usize].strands.iter();
        strands
            .map(|&strand| Strand {
                wavelength,
                ..strand
            })
            .collect()
    }
}
