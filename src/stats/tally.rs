//! The raw measurements of one replication. This is what the store keeps.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::distribution::Shapes;

/// Requests offered, and how many of them were blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u64, u64)", into = "(u64, u64)")]
pub struct Offered {
    pub requests: u64,
    pub blocked: u64,
}

/// The store keeps the two counts as a pair.
impl From<(u64, u64)> for Offered {
    fn from((requests, blocked): (u64, u64)) -> Self {
        Self { requests, blocked }
    }
}

impl From<Offered> for (u64, u64) {
    fn from(offered: Offered) -> Self {
        (offered.requests, offered.blocked)
    }
}

impl Offered {
    /// NaN without requests.
    pub fn blocking(self) -> f64 {
        self.blocked as f64 / self.requests as f64
    }
}

impl AddAssign for Offered {
    fn add_assign(&mut self, other: Self) {
        self.requests += other.requests;
        self.blocked += other.blocked;
    }
}

/// One interval of the time series.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "(Offered, f64)", into = "(Offered, f64)")]
pub struct Sample {
    pub offered: Offered,
    /// The integral of busy (fiber, wavelength) pairs.
    pub busy: f64,
}

/// The store keeps a sample as a pair.
impl From<(Offered, f64)> for Sample {
    fn from((offered, busy): (Offered, f64)) -> Self {
        Self { offered, busy }
    }
}

impl From<Sample> for (Offered, f64) {
    fn from(sample: Sample) -> Self {
        (sample.offered, sample.busy)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// When the warm-up ended, and when the replication did.
    pub start: f64,
    pub end: f64,
    /// Measured requests by number of destinations.
    pub sizes: Vec<Offered>,
    /// The measured integral of requests in service.
    pub service: f64,
    /// The measured integral of busy wavelengths on each fiber.
    pub fibers: Vec<f64>,
    /// From the beginning, warm-up included, as far as the replication got.
    pub series: Vec<Sample>,
    pub shapes: Shapes,
}

/// Adds `more` to `totals`, place by place.
pub fn add_each<T: Copy + Default + AddAssign>(totals: &mut Vec<T>, more: &[T]) {
    totals.resize(totals.len().max(more.len()), T::default());
    totals
        .iter_mut()
        .zip(more)
        .for_each(|(total, &more)| *total += more);
}
