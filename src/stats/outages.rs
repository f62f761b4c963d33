//! What cuts cost.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::counts::add_each;

/// One interval of the time series.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OutageSample {
    pub cuts: u64,
    pub dropped: u64,
}

impl AddAssign for OutageSample {
    fn add_assign(&mut self, other: Self) {
        self.cuts += other.cuts;
        self.dropped += other.dropped;
    }
}

/// Counts in the measured time, of one replication or of several.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Losses {
    pub cuts: u64,
    /// The cuts that dropped at least one request.
    pub dropping_cuts: u64,
    pub dropped: u64,
    pub restored: u64,
    /// The requests that `dropped` is a share of. Results stored without it count those accepted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_risk: Option<u64>,
    /// The holding times of the requests accepted, and what was left of those dropped.
    pub time_asked: f64,
    pub time_lost: f64,
    /// From the beginning, warm-up included.
    pub series: Vec<OutageSample>,
}

impl Losses {
    pub fn add(&mut self, other: &Self) {
        self.cuts += other.cuts;
        self.dropping_cuts += other.dropping_cuts;
        self.dropped += other.dropped;
        self.restored += other.restored;
        self.time_asked += other.time_asked;
        self.time_lost += other.time_lost;
        add_each(&mut self.series, &other.series);
    }
}
