//! What a listener is told about the work.

use std::time::Duration;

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
