//! The two ends of an estimate.

/// The least and the most of an amount. They are equal if the amount is known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Range {
    pub least: f64,
    pub most: f64,
}

impl Range {
    pub fn exactly(amount: f64) -> Self {
        Self {
            least: amount,
            most: amount,
        }
    }

    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            least: change(self.least),
            most: change(self.most),
        }
    }
}

impl std::ops::AddAssign for Range {
    fn add_assign(&mut self, other: Self) {
        self.least += other.least;
        self.most += other.most;
    }
}
