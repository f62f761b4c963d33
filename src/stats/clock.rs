//! The equal intervals of a time series.

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Clock {
    pub origin: f64,
    pub end: f64,
    pub samples: usize,
}

impl Clock {
    /// The start of interval `sample`, and so the end of the one before.
    pub fn boundary(&self, sample: usize) -> f64 {
        if sample == self.samples {
            self.end
        } else {
            self.origin + (self.end - self.origin) * sample as f64 / self.samples as f64
        }
    }

    /// The end of interval `sample`; infinite beyond the last.
    pub fn end_of(&self, sample: usize) -> f64 {
        if sample < self.samples {
            self.boundary(sample + 1)
        } else {
            f64::INFINITY
        }
    }

    /// The interval in which `time` falls, which may be beyond the last.
    pub fn interval_of(&self, time: f64) -> usize {
        let place = (time - self.origin) / (self.end - self.origin) * self.samples as f64;
        (place.ceil() as usize).saturating_sub(1)
    }
}
