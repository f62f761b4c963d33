//! Blocking as a weighted ensemble measures it.

use serde::{Deserialize, Serialize};

use super::counts::{Ratio, add_each};

/// The arrivals of all copies of a simulation, each with the weight of its copy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Weighted {
    /// By number of destinations: the arrivals simulated, and their blocked over their whole weight.
    pub arrivals: Vec<u64>,
    pub sizes: Vec<Ratio>,
    /// The same with each request weighed by its bit rate or width as well.
    pub bandwidth: Ratio,
}

impl Weighted {
    pub fn add(&mut self, other: &Self) {
        add_each(&mut self.arrivals, &other.arrivals);
        add_each(&mut self.sizes, &other.sizes);
        self.bandwidth += other.bandwidth;
    }

    pub fn requests(&self) -> u64 {
        self.arrivals.iter().sum()
    }

    pub fn blocking(&self) -> Ratio {
        let mut all = Ratio::default();
        for &size in &self.sizes {
            all += size;
        }
        all
    }
}
