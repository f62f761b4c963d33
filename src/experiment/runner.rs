//! Supplies replications: from the store when it has them, otherwise by simulating.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::outline::Outline;
use super::store::Store;
use crate::engine::Routing;
use crate::error::{Error, Result};
use crate::scenario::{Point, Scenario};
use crate::stats::tally::Tally;

/// Runs `work` on a pool of `threads`.
pub fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    // A thread that waits for one point's replications starts on other points, which takes stack.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(64 << 20)
        .build();
    Ok(pool
        .map_err(|cause| {
            Error::failure(
                format!("cannot start {threads} threads: {cause}"),
                "use fewer",
            )
        })?
        .install(work))
}

pub struct Runner<'a> {
    pub scenario: &'a Scenario,
    store: Option<&'a Store>,
    /// Called after each replication.
    tick: &'a (dyn Fn() + Sync),
    /// Route caches not in use, the most recent last. Points that differ only in load, wavelengths or
    /// assignment share them, so a request is routed once for all of those.
    idle: Mutex<Vec<(String, Routing)>>,
    pub computed: AtomicU64,
    pub reused: AtomicU64,
}

impl<'a> Runner<'a> {
    pub fn new(
        scenario: &'a Scenario,
        store: Option<&'a Store>,
        tick: &'a (dyn Fn() + Sync),
    ) -> Self {
        Self {
            scenario,
            store,
            tick,
            idle: Mutex::default(),
            computed: AtomicU64::new(0),
            reused: AtomicU64::new(0),
        }
    }

    /// The replications of the scenario's points, by number of point and of replication.
    pub fn supply(&self, outline: &Outline) -> impl Fn(usize, u64) -> Result<Tally> + Sync {
        move |point, number| {
            self.replication(
                &self.scenario.points[point],
                &outline.points[point].key,
                number,
            )
        }
    }

    pub fn replication(&self, point: &Point, key: &str, number: u64) -> Result<Tally> {
        let stored = self
            .store
            .map(|store| store.get(key, number))
            .transpose()?
            .flatten();
        let counter = if stored.is_some() {
            &self.reused
        } else {
            &self.computed
        };
        let tally = stored.map_or_else(|| self.compute(point, key, number), Ok)?;
        counter.fetch_add(1, Ordering::Relaxed);
        (self.tick)();
        Ok(tally)
    }

    fn compute(&self, point: &Point, key: &str, number: u64) -> Result<Tally> {
        if let Some(store) = self.store {
            store.check_writable()?;
        }
        let labels = &point.labels;
        let kind = format!(
            "{:?}",
            (
                Arc::as_ptr(&point.graph),
                point.conversion,
                &labels.algorithm,
                labels.k,
                labels.paths
            )
        );
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let warm = {
            let mut idle = idle();
            idle.iter()
                .rposition(|other| other.0 == kind)
                .map(|at| idle.remove(at).1)
        };
        let mut routing = warm.unwrap_or_else(|| point.method.routing());
        let tally =
            super::replication::run(point, &self.scenario.length, number, &mut routing, &|_| {
                Ok(())
            })?;
        // Any other router may remember earlier requests.
        if routing.is_fixed() || routing.singly {
            let mut idle = idle();
            idle.push((kind, routing));
            if idle.len() > 4 + 2 * rayon::current_num_threads() {
                idle.remove(0);
            }
        }
        self.store
            .map(|store| store.put(key, number, &tally))
            .transpose()?;
        Ok(tally)
    }
}
