//! Sweeps, studies and plans, run in parallel; stored results; shards and their Slurm jobs.

pub(crate) mod key;
pub(crate) mod outline;
pub(crate) mod plan;
pub(crate) mod replication;
pub(crate) mod runner;
pub(crate) mod shard;
pub(crate) mod slurm;
pub(crate) mod store;
pub(crate) mod study;
pub(crate) mod sweep;

pub use sweep::Summary;

use self::outline::Outline;
use self::runner::Runner;
use crate::error::Result;
use crate::scenario::Scenario;

/// What [`run`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One for each point, in order.
    pub summaries: Vec<Summary>,
    /// What to know before trusting the numbers, such as too few blocked requests.
    pub warnings: Vec<String>,
}

/// Simulates every point of a scenario, on as many threads as rayon's current pool has.
///
/// Nothing is read from or written to an output folder.
pub fn run(scenario: &Scenario) -> Result<Results> {
    let (outline, runner) = (Outline::new(scenario), Runner::new(scenario, None, &|| {}));
    let outcomes = runner::in_pool(rayon::current_num_threads(), || {
        sweep::all(&outline, &runner.supply(&outline))
    })??;
    let warnings = [
        scenario.warnings.clone(),
        sweep::warnings(&outline, &outcomes),
    ]
    .concat();
    Ok(Results {
        summaries: outcomes
            .into_iter()
            .map(|outcome| outcome.summary)
            .collect(),
        warnings,
    })
}
