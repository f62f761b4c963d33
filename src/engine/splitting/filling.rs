//! How likely each fiber is to fill from where it stands, were it a group of servers on its own.
//!
//! The room on a route flickers with every event on any of its fibers. This changes slowly, and knows
//! that a fiber with more load is the nearer to blocking of two with equal room.

use rustc_hash::FxHashMap;

use super::probes::STEEPNESS;
use crate::network::FiberId;
use crate::spectrum::{Spectrum, Strand};

/// Fibers that are this many times less likely to fill than the likeliest are not looked at.
const NEGLIGIBLE: f64 = 1e9;
/// Keeps chances from underflowing.
const LEAST_CHANCE: f64 = 1e-150;

/// The slots that a request takes on one fiber: their mean and their mean square.
#[derive(Clone, Copy, Default)]
struct Demand {
    mean: f64,
    square: f64,
}

struct Watched {
    fiber: FiberId,
    /// By the number of free slots.
    chances: Vec<f64>,
}

#[derive(Default)]
pub struct Filling {
    demands: FxHashMap<FiberId, Demand>,
    watched: Vec<Watched>,
}

impl Filling {
    /// Notes what a request took on the empty network.
    pub fn note(&mut self, strands: &[Strand], share: f64) {
        let mut taken: FxHashMap<FiberId, f64> = FxHashMap::default();
        for strand in strands {
            for &fiber in strand.fibers() {
                *taken.entry(fiber).or_default() += f64::from(strand.width);
            }
        }
        for (fiber, slots) in taken {
            let demand = self.demands.entry(fiber).or_default();
            demand.mean += share * slots;
            demand.square += share * slots * slots;
        }
    }

    /// `load` is in Erlang.
    pub fn watch(mut self, empty: &Spectrum, load: f64) -> Self {
        for fiber in empty.fibers() {
            if let Some(&demand) = self.demands.get(&fiber) {
                let chances = chances(demand, empty.capacity(fiber), load);
                self.watched.push(Watched { fiber, chances });
            }
        }
        let from_empty = |watched: &Watched| watched.chances[watched.chances.len() - 1];
        let likeliest = self.watched.iter().map(from_empty).fold(0.0, f64::max);
        self.watched
            .retain(|watched| from_empty(watched) * NEGLIGIBLE >= likeliest);
        self
    }

    /// In the unit of the probes' score.
    pub fn score(&self, spectrum: &Spectrum) -> f64 {
        let mut sum = LEAST_CHANCE;
        for Watched { fiber, chances } in &self.watched {
            sum += chances[spectrum.free_count(*fiber)];
        }
        libm::log(sum) / libm::log(STEEPNESS)
    }
}

/// Above its load, each further busy slot is less likely by the ratio of the load to their number.
/// Requests that take several slots at once flatten that.
fn chances(demand: Demand, capacity: usize, load: f64) -> Vec<f64> {
    let flattening = demand.mean / demand.square;
    let mut chance = demand.mean;
    let mut chances = vec![chance];
    for busy in (1..=capacity).rev() {
        let ratio = (load * demand.mean / busy as f64).min(1.0);
        chance = (chance * libm::pow(ratio, flattening)).max(LEAST_CHANCE);
        chances.push(chance);
    }
    chances
}
