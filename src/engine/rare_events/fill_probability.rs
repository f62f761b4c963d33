//! How likely each fiber is to fill from where it stands, if it were a group of servers on its own.
//!
//! The room on a route flickers with every event on any of its fibers. The fill probability changes
//! slowly, and knows that of two fibers with equal room, the one with more load is nearer to blocking.

use rustc_hash::FxHashMap;

use super::probes::in_wavelengths;
use crate::network::FiberId;
use crate::spectrum::{Spectrum, Strand};

/// Fibers that are this many times less likely to fill than the likeliest are not looked at.
const NEGLIGIBLE: f64 = 1e9;
/// Keeps probabilities from underflowing.
const LEAST_PROBABILITY: f64 = 1e-150;

/// The units that a request takes of one resource: their mean and their mean square.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    pub mean: f64,
    square: f64,
}

impl Demand {
    /// Adds a `share` of the requests, each of which takes so many `units`.
    pub fn add(&mut self, units: f64, share: f64) {
        self.mean += share * units;
        self.square += share * units * units;
    }
}

struct Watched {
    fiber: FiberId,
    /// By the number of free slots.
    probabilities: Vec<f64>,
}

#[derive(Default)]
pub struct FillProbability {
    demands: FxHashMap<FiberId, Demand>,
    watched: Vec<Watched>,
}

impl FillProbability {
    /// Notes what a request took on the empty network.
    pub fn note(&mut self, strands: &[Strand], share: f64) {
        let mut taken: FxHashMap<FiberId, f64> = FxHashMap::default();
        for strand in strands {
            for &fiber in strand.fibers() {
                *taken.entry(fiber).or_default() += f64::from(strand.width);
            }
        }
        for (fiber, slots) in taken {
            self.demands.entry(fiber).or_default().add(slots, share);
        }
    }

    /// `load` is in Erlang.
    pub fn watch(mut self, empty: &Spectrum, load: f64) -> Self {
        for fiber in empty.fibers() {
            if let Some(&demand) = self.demands.get(&fiber) {
                self.watched.push(Watched {
                    fiber,
                    probabilities: fill_probabilities(demand, empty.capacity(fiber), load),
                });
            }
        }
        let from_empty = |one: &Watched| one.probabilities[one.probabilities.len() - 1];
        let likeliest = self.watched.iter().map(from_empty).fold(0.0, f64::max);
        self.watched
            .retain(|watched| from_empty(watched) * NEGLIGIBLE >= likeliest);
        self
    }

    /// In the unit of the probes' score.
    pub fn score(&self, spectrum: &Spectrum) -> f64 {
        let mut sum = LEAST_PROBABILITY;
        for watched in &self.watched {
            sum += watched.probabilities[spectrum.free_count(watched.fiber)];
        }
        in_wavelengths(sum)
    }
}

/// By the number of free units, about the chance that the resource fills and then blocks a request.
///
/// Above its load, each further busy unit is less likely by the ratio of the load to their number.
/// Requests that take several units at once flatten that.
pub fn fill_probabilities(demand: Demand, capacity: usize, load: f64) -> Vec<f64> {
    let flattening = demand.mean / demand.square;
    let mut probability = demand.mean;
    let mut probabilities = vec![probability];
    for busy in (1..=capacity).rev() {
        let ratio = (load * demand.mean / busy as f64).min(1.0);
        probability = (probability * libm::pow(ratio, flattening)).max(LEAST_PROBABILITY);
        probabilities.push(probability);
    }
    probabilities
}
