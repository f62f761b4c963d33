//! Counts and sums that add up over replications.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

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
    /// Counts one request.
    #[inline(always)]
    pub fn count(&mut self, blocked: bool) {
        self.count_as(1, blocked);
    }

    /// Counts one request as if it were `weight` of them.
    #[inline(always)]
    pub fn count_as(&mut self, weight: u64, blocked: bool) {
        self.requests += weight;
        self.blocked += weight * u64::from(blocked);
    }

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

/// One total over another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ratio {
    pub part: f64,
    pub whole: f64,
}

impl Ratio {
    /// NaN if the whole is nothing.
    pub fn value(self) -> f64 {
        self.part / self.whole
    }

    /// The same ratio with both totals multiplied.
    pub fn times(self, factor: f64) -> Self {
        Self {
            part: self.part * factor,
            whole: self.whole * factor,
        }
    }

    /// Takes `value` into a weighted mean.
    pub fn weigh_in(&mut self, value: f64, weight: f64) {
        self.part += value * weight;
        self.whole += weight;
    }
}

impl AddAssign for Ratio {
    fn add_assign(&mut self, other: Self) {
        self.part += other.part;
        self.whole += other.whole;
    }
}

impl From<Offered> for Ratio {
    fn from(offered: Offered) -> Self {
        Self {
            part: offered.blocked as f64,
            whole: offered.requests as f64,
        }
    }
}

/// Adds `more` to `totals`, place by place.
pub fn add_each<T: Copy + Default + AddAssign>(totals: &mut Vec<T>, more: &[T]) {
    totals.resize(totals.len().max(more.len()), T::default());
    totals
        .iter_mut()
        .zip(more)
        .for_each(|(total, &more)| *total += more);
}
