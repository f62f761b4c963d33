//! The columns that say which point a row is about.

use serde::{Deserialize, Serialize};

/// The columns that say which point a row is about. What the point ignores is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Labels {
    /// The point's number, from 0.
    pub point: usize,
    /// A short label, distinct within the scenario.
    pub topology: String,
    /// Wavelengths or slots a fiber, on links without their own number.
    pub wavelengths: Option<u32>,
    /// `per-direction` or `shared`.
    pub fibers: String,
    /// `length` or `hops`.
    pub cost: String,
    /// `none` or `full`.
    pub conversion: Option<String>,
    /// In Erlang.
    pub load: Option<f64>,
    /// `4`, `2..8`, or weights as `1:0.7|4:0.3`.
    pub destinations: Option<String>,
    /// The router's name.
    pub algorithm: String,
    /// The most drops of a tree.
    pub k: Option<usize>,
    /// The routes that `lightpaths` tries.
    pub paths: Option<usize>,
    /// The assigner's name.
    pub assignment: Option<String>,
    // The labels from here on are columns only where a scenario sets their key. They end every table.
    /// `balanced` or `first`, if the scenario says which.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ties: Option<String>,
    /// Fibers side by side, on links without their own number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parallel: Option<u32>,
    /// `8` for every node, or `A:8|B:4`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transmitters: Option<String>,
    /// In the same way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub receivers: Option<String>,
    /// The mean time that a link is up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mtbf: Option<f64>,
    /// The mean time that a link is down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mttr: Option<f64>,
    /// `none`, `restoration` or `protection`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recovery: Option<String>,
    /// Under `cut: each`, the link that is down, as `A - B`; `None` for the intact network.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut: Option<String>,
}

impl Labels {
    /// The labels that are columns only where some point has them, in the order of those columns.
    pub(crate) const OPTIONAL: &[&str] = &[
        "ties",
        "parallel",
        "transmitters",
        "receivers",
        "mtbf",
        "mttr",
        "recovery",
        "cut",
    ];
}
