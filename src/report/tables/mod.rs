//! The output tables: their columns, and their rows from results. Each job has a file.
//!
//! A further table is a [`Form`], a function that gives its rows, and a line in its job's `TABLES`.
//! Further columns are an entry in the form's `optional`, and the calls that set their cells.

pub mod detail;
pub mod form;
pub mod plan;
pub mod rows;
pub mod run;
pub mod study;
pub mod writer;

pub use self::form::Form;
use crate::scenario::Job;

/// The columns after a point's own that are not numbers.
pub const TEXT_COLUMNS: &[&str] = &[
    "from",
    "to",
    "metric",
    "find",
    "precision_met",
    "estimator",
    "cut",
    "bound_cut",
    "source",
    "destination",
    "members",
    "cause",
    "measure",
];
/// Those whose numbers may be negative.
pub const SIGNED_COLUMNS: &[&str] = &["difference", "difference_low", "difference_high"];

/// The tables that a job may have, the main one first.
pub fn forms(job: Job) -> Vec<Form> {
    match job {
        Job::Run => run::TABLES.forms(),
        Job::Study => study::TABLES.forms(),
        Job::Plan => plan::TABLES.forms(),
    }
}
