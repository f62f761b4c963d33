//! Counts the work that threads do, reports it, and lets a listener cancel it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::status::{Progress, Stage};
use super::workload::Workload;
use crate::error::{Error, Result};

/// How often progress is reported.
const PERIOD: Duration = Duration::from_millis(100);

/// Hears of progress, and may ask to stop.
pub type Listener<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// What the working threads count, for the thread that reports.
pub struct Meter {
    started: Instant,
    progress: Mutex<Progress>,
    requests: AtomicU64,
    workload: OnceLock<Workload>,
    canceled: AtomicBool,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new()
    }
}

impl Meter {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            progress: Mutex::default(),
            requests: AtomicU64::new(0),
            workload: OnceLock::new(),
            canceled: AtomicBool::new(false),
        }
    }

    /// The counts, to be changed.
    pub fn counts(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, threads: usize) -> Progress {
        let mut progress = self.counts().clone();
        progress.requests = self.requests.load(Relaxed);
        progress.elapsed = self.started.elapsed();
        if progress.stage == Stage::Simulating && progress.requests == 0 && progress.done == 0 {
            // The first request finds the shortest paths.
            progress.stage = Stage::Preparing;
        }
        if let Some(workload) = self.workload.get()
            && progress.stage == Stage::Simulating
        {
            let busy = |parts: u64| parts.clamp(1, threads as u64) as f64;
            let slowdown = match progress.part {
                "replication" => {
                    busy(progress.total) / busy(progress.total.saturating_sub(progress.done))
                }
                _ => 1.0,
            };
            progress.time_left = workload.time_left(slowdown);
        }
        progress
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Says what there is to simulate. Without it, no time left is given.
    pub fn expect(&self, workload: Workload) {
        self.workload.get_or_init(|| workload);
    }

    pub fn stopwatch(&self, point: usize) -> Stopwatch<'_> {
        Stopwatch {
            meter: self,
            point,
            lap: Mutex::new(None),
        }
    }

    /// A search at `point` has ended, or the point has met its precision.
    pub fn finish_part(&self, point: usize) {
        if let Some(workload) = self.workload.get() {
            workload.finish_part(point);
        }
    }

    /// Fails once the work is canceled.
    pub fn check(&self) -> Result<()> {
        if self.canceled.load(Relaxed) {
            return Err(Error::canceled());
        }
        Ok(())
    }

    pub fn serve(&self, requests: u64) -> Result<()> {
        self.requests.fetch_add(requests, Relaxed);
        self.check()
    }

    pub fn begin(&self, stage: Stage) -> Result<()> {
        self.counts().stage = stage;
        self.check()
    }

    /// Runs `work` on a pool of `threads`. This thread tells `listener` of the progress: first,
    /// last, and often in between.
    pub fn supervise<T: Send>(
        &self,
        threads: usize,
        listener: Listener<'_>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        // A thread that waits for one point's replications starts on other points, which takes stack.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(64 << 20)
            .build()
            .map_err(|cause| {
                let cause = format!("cannot start {threads} threads: {cause}");
                Error::failure(cause, "use fewer")
            })?;
        let mut report = || {
            if self.check().is_ok() && listener(&self.read(threads)).is_break() {
                self.canceled.store(true, Relaxed);
            }
        };
        report();
        let mut result = None;
        pool.in_place_scope(|scope| {
            // Nothing is sent: the channel closes when the work ends, even by a panic.
            let (working, ended) = mpsc::channel::<()>();
            scope.spawn(|_| {
                let _working = working;
                result = Some(self.check().and_then(|()| work()));
            });
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                report();
            }
        });
        report();
        result.expect("a scope waits for its work")
    }
}

/// Times one replication, or one parcel of a study's requests.
pub struct Stopwatch<'a> {
    meter: &'a Meter,
    point: usize,
    /// When it last heard of requests. The time before the first ones is set-up.
    lap: Mutex<Option<Instant>>,
}

impl Stopwatch<'_> {
    /// Counts `requests` more, and fails once the work is canceled.
    pub fn serve(&self, requests: u64) -> Result<()> {
        if let Some(workload) = self.meter.workload.get() {
            let now = Instant::now();
            let mut lap = self.lap.lock().unwrap_or_else(PoisonError::into_inner);
            let time = lap.replace(now).map(|before| now - before);
            workload.serve(self.point, requests, time);
        }
        self.meter.serve(requests)
    }
}
