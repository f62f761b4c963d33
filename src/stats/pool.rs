//! The replications of one point, pooled in order.

use super::counts::{Offered, add_each};
use super::distribution::Shapes;
use super::interval::{self, Confidence, Estimate};
use super::tally::Tally;

/// The equal intervals of a time series.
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

#[derive(Clone, Copy, Debug)]
pub struct Replication {
    pub offered: Offered,
    pub duration: f64,
    /// The integral of utilization over the measured time.
    pub busy: f64,
}

/// One interval of the time series, over all replications.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub offered: Offered,
    /// The integral of utilization.
    pub busy: f64,
    /// The time that replications spent in the interval, and the part of it spent warming up.
    pub observed: f64,
    pub warmup: f64,
}

#[derive(Clone, Debug)]
pub struct Pool {
    pub clock: Clock,
    capacities: Vec<u32>,
    pub replications: Vec<Replication>,
    pub offered: Offered,
    pub sizes: Vec<Offered>,
    pub series: Vec<Interval>,
    pub shapes: Shapes,
    duration: f64,
    service: f64,
    fibers: Vec<f64>,
}

impl Pool {
    /// `capacities` has each fiber's number of wavelengths.
    pub fn new(capacities: Vec<u32>, clock: Clock) -> Self {
        let (series, shapes, offered) = (
            vec![Interval::default(); clock.samples],
            Shapes::default(),
            Offered::default(),
        );
        Self {
            clock,
            capacities,
            replications: vec![],
            offered,
            sizes: vec![],
            series,
            shapes,
            duration: 0.0,
            service: 0.0,
            fibers: vec![],
        }
    }

    pub fn add(&mut self, tally: &Tally) {
        let pairs: f64 = self.capacities.iter().copied().map(f64::from).sum();
        let mut offered = Offered::default();
        tally.sizes.iter().for_each(|&size| offered += size);
        let duration = tally.end - tally.start;
        self.replications.push(Replication {
            offered,
            duration,
            busy: tally.fibers.iter().sum::<f64>() / pairs,
        });
        self.offered += offered;
        self.duration += duration;
        self.service += tally.service;
        add_each(&mut self.sizes, &tally.sizes);
        add_each(&mut self.fibers, &tally.fibers);
        self.shapes.add(&tally.shapes);
        for (index, (interval, sample)) in self.series.iter_mut().zip(&tally.series).enumerate() {
            let (from, to) = (self.clock.boundary(index), self.clock.boundary(index + 1));
            interval.offered += sample.offered;
            interval.busy += sample.busy / pairs;
            interval.observed += (tally.end.min(to) - from).max(0.0);
            interval.warmup += (tally.start.min(to) - from).max(0.0);
        }
    }

    /// The blocking, and whether too few requests were blocked for more than a rough bound.
    pub fn blocking(&self, confidence: Confidence) -> (Estimate, bool) {
        let each = self
            .fiber_utilizations()
            .zip(&self.capacities)
            .map(|(busy, &count)| interval::burstiness(busy, count.into()));
        let counts = self
            .replications
            .iter()
            .map(|replication| replication.offered);
        interval::blocking(counts, each.fold(1.0, f64::max), confidence)
    }

    pub fn destination_blocking(&self) -> f64 {
        let weighted = |count: fn(&Offered) -> u64| {
            self.sizes
                .iter()
                .zip(0u32..)
                .map(|(offered, size)| count(offered) as f64 * f64::from(size))
                .sum::<f64>()
        };
        weighted(|offered| offered.blocked) / weighted(|offered| offered.requests)
    }

    pub fn utilization(&self, confidence: Confidence) -> Estimate {
        interval::student(
            self.replications.iter().map(|one| (one.busy, one.duration)),
            1.0,
            confidence,
        )
    }

    pub fn fiber_utilizations(&self) -> impl Iterator<Item = f64> {
        self.fibers
            .iter()
            .zip(&self.capacities)
            .map(|(busy, &count)| busy / self.duration / f64::from(count))
    }

    pub fn carried_load(&self) -> f64 {
        self.service / self.duration
    }
}
