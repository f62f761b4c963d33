//! Gives each point its replications, and sums them up.
//!
//! Replications run in parallel but are pooled in order, so no result depends on the threads.

use rayon::prelude::*;

use super::outline::Outline;
use crate::error::Result;
use crate::input::words::list;
use crate::limits;
use crate::scenario::{Labels, Rule};
use crate::stats::Estimate;
use crate::stats::distribution::Distribution;
use crate::stats::interval::Confidence;
use crate::stats::pool::Pool;
use crate::stats::tally::Tally;

/// Gives a replication, by number of point and of replication.
pub type Supply<'a> = &'a (dyn Fn(usize, u64) -> Result<Tally> + Sync);

/// The result of one point: a row of `summary.csv`. A mean of nothing is NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Which point this is.
    pub labels: Labels,
    /// The number of replications.
    pub replications: u64,
    /// Requests offered after the warm-up, in all replications.
    pub requests: u64,
    /// How many of those were blocked.
    pub blocked: u64,
    /// Blocked over offered requests.
    pub blocking: Estimate,
    /// The same, with each request weighed by its number of destinations.
    pub destination_blocking: f64,
    /// The time average of busy over all (fiber, wavelength) pairs.
    pub utilization: Estimate,
    /// The time average of requests in service.
    pub carried_load: f64,
    /// The mean cost of an accepted request, as a length or in hops.
    pub mean_cost: f64,
    /// The mean number of light-trees of an accepted request.
    pub mean_trees: f64,
    /// The mean number of different wavelengths of an accepted request.
    pub mean_wavelengths: f64,
    /// Whether `run.precision` was met, if it was asked for.
    pub precision_met: Option<bool>,
}

pub struct Outcome {
    pub summary: Summary,
    pub pool: Pool,
    pub distributions: [Distribution; 4],
    /// Whether too few requests were blocked for more than a rough bound.
    pub sparse: bool,
}

/// Adds the next `count` replications to `pool`, or fewer if it is `done` before.
pub fn extend(
    pool: &mut Pool,
    count: u64,
    supply: impl Fn(u64) -> Result<Tally> + Sync,
    done: impl Fn(&Pool) -> bool,
) -> Result<()> {
    let first = pool.replications.len();
    let numbers: Vec<u64> = (first as u64..).take(count as usize).collect();
    // Waves bound the tallies in memory.
    for wave in numbers.chunks(32 * rayon::current_num_threads()) {
        for tally in wave
            .par_iter()
            .with_max_len(1)
            .map(|&number| supply(number))
            .collect::<Vec<_>>()
        {
            pool.add(&tally?);
            if done(pool) {
                return Ok(());
            }
        }
    }
    Ok(())
}

impl Rule {
    fn confidence(&self) -> Confidence {
        Confidence {
            sequential: self.precision.is_some(),
            ..Confidence::FIXED
        }
    }

    fn is_met(&self, pool: &Pool) -> Option<bool> {
        let precision = self.precision?;
        let blocking = pool.blocking(self.confidence()).0;
        Some(
            blocking
                .interval
                .is_some_and(|(low, high)| (high - low) / 2.0 <= precision * blocking.value),
        )
    }

    /// Whether a point that has its least number of replications needs no more.
    fn is_done(&self, pool: &Pool) -> bool {
        let (count, requests) = (pool.replications.len() as u64, pool.offered.requests);
        let spent = count >= limits::REPLICATIONS
            || self
                .max_requests
                .is_some_and(|most| requests + requests / count > most);
        // Judging takes time in proportion to the count, so large counts are judged in steps of 0.1%.
        self.precision.is_none()
            || spent
            || (count.is_multiple_of(1 << (count / 1024).max(1).ilog2())
                && self.is_met(pool) == Some(true))
    }
}

/// The result of one point, from the first prefix of its replications that is enough.
pub fn settle(outline: &Outline, point: usize, supply: Supply<'_>) -> Result<Outcome> {
    let (entry, rule) = (&outline.points[point], outline.rule);
    let mut pool = outline.pool(entry);
    extend(
        &mut pool,
        rule.replications,
        |number| supply(point, number),
        |_| false,
    )?;
    while !rule.is_done(&pool) {
        let wave = rayon::current_num_threads().max(pool.replications.len() / 16);
        extend(
            &mut pool,
            wave as u64,
            |number| supply(point, number),
            |pool| rule.is_done(pool),
        )?;
    }
    let (blocking, sparse) = pool.blocking(rule.confidence());
    let distributions = std::mem::take(&mut pool.shapes).distributions(entry.quantum);
    let [mean_cost, _, mean_trees, mean_wavelengths] =
        distributions.map(|distribution| distribution.mean);
    let summary = Summary {
        labels: entry.labels.clone(),
        replications: pool.replications.len() as u64,
        requests: pool.offered.requests,
        blocked: pool.offered.blocked,
        blocking,
        destination_blocking: pool.destination_blocking(),
        utilization: pool.utilization(rule.confidence()),
        carried_load: pool.carried_load(),
        mean_cost,
        mean_trees,
        mean_wavelengths,
        precision_met: rule.is_met(&pool),
    };
    Ok(Outcome {
        summary,
        pool,
        distributions,
        sparse,
    })
}

pub fn all(outline: &Outline, supply: Supply<'_>) -> Result<Vec<Outcome>> {
    (0..outline.points.len())
        .into_par_iter()
        .map(|point| settle(outline, point, supply))
        .collect()
}

/// What a reader should know about the statistics.
pub fn warnings(outline: &Outline, outcomes: &[Outcome]) -> Vec<String> {
    let traced = outline
        .points
        .iter()
        .any(|entry| entry.labels.load.is_none());
    let single = outline.rule.replications == 1;
    let about = |applies: &dyn Fn(&Outcome) -> bool, text: &str| {
        let points: Vec<usize> = outcomes
            .iter()
            .filter(|outcome| applies(outcome))
            .map(|outcome| outcome.summary.labels.point)
            .collect();
        (!points.is_empty()).then(|| {
            format!(
                "point{} {}: {text}",
                if points.len() == 1 { "" } else { "s" },
                list(points, 12)
            )
        })
    };
    let more = if outline.rule.precision.is_some() {
        "raise `run.max_requests`"
    } else {
        "raise `run.requests` or set `run.precision`"
    };
    let bound = if single {
        "the blocking may be far off"
    } else {
        "only the upper bound of the blocking is firm"
    };
    let warnings = [
        (single && !traced).then(|| {
            "one replication gives no confidence interval; set `run.replications` to 10 or more"
                .to_owned()
        }),
        about(
            &|outcome| outcome.summary.requests == 0,
            "no request arrived in the measured time; raise `run.duration`",
        ),
        about(
            &|outcome| outcome.sparse && !traced,
            &format!("few or no requests were blocked, or in few bursts, so {bound}; {more}"),
        ),
        about(
            &|outcome| outcome.summary.precision_met == Some(false),
            "`run.max_requests` was spent before the precision was met",
        ),
    ];
    warnings.into_iter().flatten().collect()
}
