//! How far the work is, and the way to stop it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// How often progress is reported.
const PERIOD: Duration = Duration::from_millis(100);

/// What is being done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading stored results and finding shortest paths.
    #[default]
    Preparing,
    /// Writing the log of events.
    Logging,
    /// Simulating, or routing a study's requests.
    Simulating,
    /// Writing the tables, the plots and the report.
    Writing,
}

/// How far a run, a plan or a study is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The finished parts of the work: replications of a run, or points under `run.precision`;
    /// answers of a plan; blocks of a study's requests.
    pub done: u64,
    /// The number of those parts.
    pub total: u64,
    /// Replications that were simulated.
    pub computed: u64,
    /// Replications that were taken from the output folder.
    pub reused: u64,
    /// Requests served so far, those of warm-ups included.
    pub requests: u64,
    /// The value that a plan last began to try, such as `32 wavelengths`.
    pub trying: Option<String>,
    /// The time since the work began.
    pub elapsed: Duration,
    /// What was found amiss in the output folder.
    pub warnings: Vec<String>,
}

/// Hears of progress, and may ask to stop.
pub type Listener<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// What the working threads count, for the thread that reports.
pub struct Meter {
    started: Instant,
    progress: Mutex<Progress>,
    requests: AtomicU64,
    canceled: AtomicBool,
}

impl Meter {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            progress: Mutex::default(),
            requests: AtomicU64::new(0),
            canceled: AtomicBool::new(false),
        }
    }

    /// The counts, to be changed.
    pub fn counts(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self) -> Progress {
        Progress {
            requests: self.requests.load(Relaxed),
            elapsed: self.started.elapsed(),
            ..self.counts().clone()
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
            if self.check().is_ok() && listener(&self.read()).is_break() {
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
