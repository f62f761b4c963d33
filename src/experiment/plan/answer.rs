//! What a plan finds. Answers are stored, so a further field needs a default, and a number that may be
//! NaN needs `nan_if_null`.

use serde::{Deserialize, Serialize};

use crate::experiment::record::{StoredEstimate, nan_if_null};
use crate::scenario::Labels;
use crate::scenario::spec::Find;
use crate::stats::Estimate;

/// A value that was tried.
#[derive(Serialize, Deserialize)]
pub struct Probe {
    pub value: f64,
    pub requests: u64,
    pub blocked: u64,
    #[serde(with = "StoredEstimate")]
    pub blocking: Estimate,
}

#[derive(Serialize, Deserialize)]
pub struct Bottleneck {
    pub from: String,
    pub to: String,
    pub utilization: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub labels: Labels,
    pub find: Find,
    pub target: f64,
    /// NaN when the target cannot be reached.
    #[serde(deserialize_with = "nan_if_null")]
    pub value: f64,
    /// The ends of the range that the evidence cannot tell apart; NaN for one that it does not fix.
    #[serde(deserialize_with = "nan_if_null")]
    pub low: f64,
    #[serde(deserialize_with = "nan_if_null")]
    pub high: f64,
    /// The busiest fibers at the answer, or at the last value tried.
    pub bottlenecks: Vec<Bottleneck>,
    pub probes: Vec<Probe>,
    /// How many the search took.
    pub replications: u64,
    pub warning: Option<String>,
}
