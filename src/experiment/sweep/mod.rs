//! Gives each point of a run its replications, and sums them up.

pub mod comparison;
mod outcome;
mod paired;
mod summary;
mod warnings;

use rayon::prelude::*;

use self::comparison::Baselines;
pub use self::outcome::Outcome;
pub use self::summary::Summary;
use self::warnings::Doubts;
use super::design::{Design, DesignPoint};
use super::supply::Supply;
use super::waves::extend;
use crate::error::Result;
use crate::limits;
use crate::scenario::Rule;
use crate::stats::interval::Confidence;
use crate::stats::pool::Pool;
use crate::stats::tally::Tally;

/// The outcomes in memory at one time have about this many rows in all tables.
const ROWS_IN_MEMORY: u64 = 500_000;

impl Rule {
    fn confidence(&self) -> Confidence {
        Confidence {
            sequential: self.precision.is_some(),
            ..Confidence::FIXED
        }
    }

    fn is_met(&self, pool: &Pool) -> Option<bool> {
        let precision = self.precision?;
        let (blocking, _) = pool.blocking(self.confidence());
        let is_narrow = |(low, high): (f64, f64)| (high - low) / 2.0 <= precision * blocking.value;
        Some(blocking.interval.is_some_and(is_narrow))
    }

    /// Whether a point that has its least number of replications needs no more.
    fn is_done(&self, pool: &Pool) -> bool {
        let count = pool.replications.len() as u64;
        let requests = pool.offered.requests;
        let spent = count >= limits::REPLICATIONS
            || self
                .max_requests
                .is_some_and(|most| requests + requests / count > most);
        // Judging takes time in proportion to the count, so large counts are judged in steps of 0.1%.
        let is_judged = count.is_multiple_of(1 << (count / 1024).max(1).ilog2());
        self.precision.is_none() || spent || (is_judged && self.is_met(pool) == Some(true))
    }
}

/// Pools the first prefix of a point's replications that is enough. `supply` gives them by number.
pub fn pool(
    design: &Design,
    point: &DesignPoint,
    supply: impl Fn(u64) -> Result<Tally> + Sync,
) -> Result<Pool> {
    let rule = design.rule;
    let mut pool = design.pool(point);
    extend(&mut pool, rule.replications, &supply, |_| false)?;
    while !rule.is_done(&pool) {
        let wave = rayon::current_num_threads().max(pool.replications.len() / 16);
        extend(&mut pool, wave as u64, &supply, |pool| rule.is_done(pool))?;
    }
    Ok(pool)
}

/// The result of one point, not yet compared.
pub fn settle(supply: &Supply<'_>, point: &DesignPoint) -> Result<Outcome> {
    let design = supply.design;
    let rule = design.rule;
    let mut pool = pool(design, point, |number| {
        supply.replication(point.labels.point, number)
    })?;
    if rule.precision.is_some() {
        supply.meter.counts().done += 1;
    }
    let (blocking, sparse) = pool.blocking(rule.confidence());
    let distributions = std::mem::take(&mut pool.shapes).distributions(point.quantum);
    let [cost, _, trees, wavelengths] = distributions;
    let summary = Summary {
        labels: point.labels.clone(),
        replications: pool.replications.len() as u64,
        requests: pool.offered.requests,
        blocked: pool.offered.blocked,
        blocking,
        destination_blocking: pool.destination_blocking(),
        utilization: pool.utilization(rule.confidence()),
        carried_load: pool.carried_load(),
        mean_cost: cost.mean,
        mean_trees: trees.mean,
        mean_wavelengths: wavelengths.mean,
        precision_met: rule.is_met(&pool),
    };
    Ok(Outcome {
        summary,
        network: design.subject.network(&point.labels).clone(),
        fibers: point.fibers,
        pool,
        distributions,
        sparse,
        comparison: None,
    })
}

/// Settles every point, and hands the outcomes to `take` in order, a batch at a time. Gives what a
/// reader should know about the statistics.
pub fn run(
    supply: &Supply<'_>,
    mut take: impl FnMut(Vec<Outcome>) -> Result<()>,
) -> Result<Vec<String>> {
    let design = supply.design;
    let mut baselines = Baselines::new(design);
    let mut doubts = Doubts::new(design);
    for batch in design.points.chunks(batch_size(design)) {
        let mut outcomes: Vec<Outcome> = batch
            .par_iter()
            .map(|point| settle(supply, point))
            .collect::<Result<_>>()?;
        for outcome in &mut outcomes {
            let point = outcome.summary.labels.point;
            outcome.comparison =
                baselines.compare(point, || sample(outcome), design.rule.confidence());
            doubts.note(outcome);
        }
        take(outcomes)?;
    }
    Ok(doubts.warnings())
}

fn batch_size(design: &Design) -> usize {
    let networks = design.subject.networks.iter();
    let fibers = networks.map(|network| 2 * network.links.len()).max();
    let samples = design.points.first().map(|point| point.clock.samples);
    let rows = (fibers.unwrap_or(0) + samples.unwrap_or(0)) as u64 + design.rule.replications;
    ((ROWS_IN_MEMORY / rows) as usize).max(rayon::current_num_threads())
}

/// What a comparison needs of an outcome.
fn sample(outcome: &Outcome) -> paired::Sample {
    let replications = outcome.pool.replications.iter();
    paired::Sample {
        blocking: outcome.summary.blocking,
        sparse: outcome.sparse,
        resolution: 1.0 / outcome.summary.requests as f64,
        replications: replications
            .map(|replication| paired::Observation {
                blocking: replication.offered.blocking(),
                weight: replication.offered.requests as f64,
            })
            .collect(),
    }
}
