//! The raw measurements of one replication. This is what the store keeps.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::distribution::Shapes;

/// Requests offered, and how many of them were blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offered(pub u64, pub u64);

impl Offered {
    /// NaN without requests.
    pub fn blocking(self) -> f64 {
        self.1 as f64 / self.0 as f64
    }
}

impl AddAssign for Offered {
    fn add_assign(&mut self, other: Self) {
        *self = Self(self.0 + other.0, self.1 + other.1);
    }
}

/// One interval of the time series: its requests, and the integral of busy (fiber, wavelength) pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample(pub Offered, pub f64);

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
