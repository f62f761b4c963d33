//! Runs replications in parallel but pools them in order, so that no result depends on the threads.

use rayon::prelude::*;

use crate::error::Result;
use crate::stats::pool::Pool;
use crate::stats::tally::Tally;

/// Adds the next `count` replications to `pool`, or fewer if it is `done` before.
pub fn extend(
    pool: &mut Pool,
    count: u64,
    replicate: impl Fn(u64) -> Result<Tally> + Sync,
    done: impl Fn(&Pool) -> bool,
) -> Result<()> {
    let end = pool.replications.len() + count as usize;
    // Waves bound the tallies in memory.
    let wave = 32 * rayon::current_num_threads();
    for first in (pool.replications.len()..end).step_by(wave) {
        let tallies: Vec<Result<Tally>> = (first..end.min(first + wave))
            .into_par_iter()
            .with_max_len(1)
            .map(|number| replicate(number as u64))
            .collect();
        for tally in tallies {
            pool.add(&tally?);
            if done(pool) {
                return Ok(());
            }
        }
    }
    Ok(())
}
