//! Whether the measured time still drifts: its first quarter is compared with its last half.

use super::clock::Clock;
use super::counts::Ratio;
use super::interval::Confidence;
use super::tally::{Sample, Tally};

/// A single replication is cut into twice as many batches as this, and judged by how its later ones vary.
const LATE_BATCHES: usize = 8;

/// What is looked at.
#[derive(Clone, Copy)]
pub enum Level {
    Utilization,
    Blocking,
}

impl Level {
    /// A smaller change, as a share of the level, is not worth a warning however sure it is.
    fn negligible(self) -> f64 {
        match self {
            Self::Utilization => 0.005,
            Self::Blocking => 0.02,
        }
    }

    fn in_sample(self, sample: &Sample) -> Ratio {
        match self {
            Self::Utilization => Ratio {
                part: sample.busy,
                whole: 1.0,
            },
            Self::Blocking => sample.offered.into(),
        }
    }

    /// The mean between two places, which are counted in samples.
    fn between(self, series: &[Sample], from: f64, to: f64) -> f64 {
        let mut mean = Ratio::default();
        let first = from as usize;
        for (at, sample) in series
            .iter()
            .enumerate()
            .take(to.ceil() as usize)
            .skip(first)
        {
            let overlap = to.min(at as f64 + 1.0) - from.max(at as f64);
            let level = self.in_sample(sample);
            mean.part += overlap * level.part;
            mean.whole += overlap * level.whole;
        }
        mean.value()
    }
}

/// The count, the sum and the sum of squares of some values.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Sums {
    fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.count += 1.0;
            self.sum += value;
            self.squares += value * value;
        }
    }

    fn mean(self) -> f64 {
        self.sum / self.count
    }

    /// Of the mean.
    fn standard_error(self) -> f64 {
        let variance = (self.squares - self.sum * self.mean()).max(0.0) / (self.count - 1.0);
        (variance / self.count).sqrt()
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Trend {
    /// Early less late, and late, by replication.
    changes: Sums,
    levels: Sums,
    /// The late batches of the first replication.
    batches: Sums,
}

#[derive(Clone, Debug, Default)]
pub struct Drift {
    /// That of the load's profile: only whole periods are compared.
    pub period: Option<f64>,
    /// The share of the level by which a profile alone can set the two stretches apart, since a sample may
    /// lie partly within one.
    blur: f64,
    trends: [Trend; 2],
}

impl Drift {
    pub fn add(&mut self, tally: &Tally, clock: &Clock) {
        let in_samples = |time: f64| time / (clock.end - clock.origin) * clock.samples as f64;
        let first = (in_samples(tally.start - clock.origin) - 1e-6).ceil();
        let last = (in_samples(tally.end - clock.origin) + 1e-6).floor();
        let last = last.min(tally.series.len() as f64);
        let unit = self.period.map_or(1.0, in_samples);
        let units = ((last - first) / unit + 1e-6).floor();
        if units.is_nan() || units < 2.0 {
            return;
        }
        let early = unit * (units / 4.0).floor().max(1.0);
        let late = unit * (units / 2.0).floor();
        if self.period.is_some() {
            self.blur = self.blur.max(unit.min(1.0) / early);
        }
        let batch = unit * (late / unit / LATE_BATCHES as f64).floor();
        for level in [Level::Utilization, Level::Blocking] {
            let trend = &mut self.trends[level as usize];
            let between = |from: f64, to: f64| level.between(&tally.series, from, to);
            if trend.changes.count == 0.0 && batch >= 1.0 {
                trend.batches = Sums::default();
                for number in 0..LATE_BATCHES {
                    let end = last - number as f64 * batch;
                    trend.batches.add(between(end - batch, end));
                }
            }
            let settled = between(last - late, last);
            trend.changes.add(between(first, first + early) - settled);
            trend.levels.add(settled);
        }
    }

    /// Whether `level` changes by more than chance explains.
    pub fn is_evident(&self, level: Level, confidence: Confidence) -> bool {
        let Trend {
            changes,
            levels,
            batches,
        } = self.trends[level as usize];
        let margin = if changes.count > 1.0 {
            confidence.multiplier(changes.count) * changes.standard_error()
        } else if batches.count > 1.0 {
            // The early stretch is half as long as the late one, and so has twice its variance.
            confidence.multiplier(batches.count) * batches.standard_error() * 3f64.sqrt()
        } else {
            return false;
        };
        let slack = levels.mean() * self.blur.max(level.negligible());
        changes.mean().abs() > margin + slack
    }
}
