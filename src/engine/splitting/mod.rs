//! Blocking that is too rare to wait for, by a weighted ensemble.
//!
//! Copies of the network's state carry weights that sum to 1. Each goes its own way for a few events.
//! They are then binned by a [gauge] of how near they are to blocking, and each bin is [resampled](bins)
//! to the same number of copies. Rare states so get as much work as common ones, and the weights keep
//! every average right in expectation, however good or bad the gauge is.
//!
//! Requests are decided by the plain engine's controller. With exponential times, the next event is an
//! arrival or any one departure with chances in the ratio of their rates, so copies need no clock.

mod bins;
mod connectivity;
mod filling;
mod gauge;
mod probes;
mod walk;

use self::bins::{Ensemble, Member};
use self::gauge::Gauge;
use self::walk::Walk;
use super::controller::Controller;
use super::model::{Model, Watcher};
use super::network::NetworkState;
use crate::error::Result;
use crate::stats::weighted::Weighted;

/// In mean holding times: the warm-up of the first copy, that of the rare bins, and the least measured.
const FIRST_WARMUP: f64 = 20.0;
const WARMUP: f64 = 6.0;
const MEASURED: f64 = 18.0;
/// The events between two resamplings are set so that about this share of the copies changes its level.
const MOVING: f64 = 0.4;
const LONGEST_STEP: u64 = 64;

/// Roughly the arrivals that an ensemble simulates for each Erlang, if it is as short as it can be.
pub const ARRIVALS_AN_ERLANG: f64 = (WARMUP + MEASURED) * 350.0;

/// Runs one ensemble, which measures at least about `arrivals`. The traffic must be steady and exponential.
pub fn estimate(
    model: &Model,
    replication: u64,
    controller: &mut Controller,
    arrivals: f64,
    watcher: Watcher<'_>,
) -> Result<Weighted> {
    let mut walk = Walk::new(model, replication, controller);
    let mut network = NetworkState::empty(model);
    walk.go(&mut network, 0.0, (2.0 * model.load * FIRST_WARMUP) as u64)?;
    let gauge = Gauge::fit(model, &mut walk, &mut network)?;
    // Near blocking there are more requests in service than usual, and they too must turn over.
    let events_a_holding = 2.0 * model.load + gauge.span().min(2.0 * model.load + 32.0);
    let mut run = Run {
        walk,
        gauge,
        ensemble: Ensemble::of(network),
        step: 1,
        blocking: 0.0,
    };

    let mut events = 0;
    while (events as f64) < WARMUP * events_a_holding {
        let mut moved = 0.0;
        for _ in 0..4 {
            moved += run.take_step(watcher)? / 4.0;
            events += run.step;
        }
        let change = 1 + run.step / 8;
        let step = if moved < MOVING {
            run.step + change
        } else {
            run.step - change
        };
        run.step = step.clamp(1, LONGEST_STEP);
    }

    run.walk.restart_count();
    let asked = 2.0 * arrivals / run.ensemble.members.len() as f64;
    let steps = asked.max(MEASURED * events_a_holding) / run.step as f64;
    for _ in 0..steps.ceil() as u64 {
        run.take_step(watcher)?;
    }
    Ok(run.walk.counted)
}

struct Run<'a> {
    walk: Walk<'a>,
    gauge: Gauge,
    ensemble: Ensemble,
    /// The events between two resamplings.
    step: u64,
    /// A running estimate. States that are rarer than this cannot matter.
    blocking: f64,
}

impl Run<'_> {
    /// Moves every copy on, and resamples them. Gives the share that changed its level.
    fn take_step(&mut self, watcher: Watcher<'_>) -> Result<f64> {
        let before = self.walk.counted.requests();
        let mut moved = 0.0;
        for Member {
            network,
            weight,
            level,
        } in &mut self.ensemble.members
        {
            self.walk.go(network, *weight, self.step)?;
            let last = std::mem::replace(level, self.gauge.level(network));
            moved += f64::from(last != *level);
        }
        let moved = moved / self.ensemble.members.len() as f64;
        let blocking = self.walk.counted.blocking();
        if blocking.part > 0.0 {
            self.blocking = blocking.value();
        }
        self.ensemble.resample(self.blocking, &mut self.walk.stream);
        watcher(self.walk.counted.requests() - before)?;
        Ok(moved)
    }
}
