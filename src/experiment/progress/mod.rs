//! How far the work is, and the way to stop it.

mod range;
pub mod search;
pub mod workload;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub use self::range::Range;
use self::workload::Stopwatch;
pub use self::workload::Workload;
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

/// What is known of the time that the simulating still takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeLeft {
    /// Too little has been timed, or this is another stage.
    #[default]
    Unknown,
    /// Every kind of point that is left has been timed.
    About(Duration),
    /// This leaves out the kinds of point that have not been timed yet.
    AtLeast(Duration),
    /// A plan, or a run under `run.precision`, takes this long if it spends its whole budget.
    AtMost(Duration),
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
    /// What one is called: `replication`, `point`, `answer` or `block`.
    pub part: &'static str,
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
    /// The time that is left, apart from writing.
    pub time_left: TimeLeft,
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
        Stopwatch::new(self, point)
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
