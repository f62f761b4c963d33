//! Axes: their range and their ticks.

use crate::input::number::round;
use crate::report::phrases::brief;

#[derive(Clone, Default)]
pub struct Axis {
    pub title: String,
    pub log: bool,
    /// If there are any, a value is a place in this list.
    pub categories: Vec<String>,
    /// Whether only whole numbers make sense.
    pub whole: bool,
}

pub enum Label {
    Text(String),
    PowerOfTen(i32),
}

/// An axis fitted to its values.
pub struct Scale {
    log: bool,
    ends: [f64; 2],
    pub ticks: Vec<(f64, Label)>,
    /// Unlabeled grid lines.
    pub minor: Vec<f64>,
}

impl Axis {
    pub fn linear(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            ..Self::default()
        }
    }

    pub fn logarithmic(title: &str) -> Self {
        Self {
            log: true,
            ..Self::linear(title)
        }
    }

    /// With about `count` ticks at most. An `upright` axis ends on ticks and, if linear, starts at 0.
    pub fn scale(&self, values: impl Iterator<Item = f64>, count: usize, upright: bool) -> Scale {
        if !self.categories.is_empty() {
            let ticks = self
                .categories
                .iter()
                .zip(0..)
                .map(|(name, at)| (f64::from(at), Label::Text(name.clone())));
            return Scale {
                log: false,
                ends: [-0.5, self.categories.len() as f64 - 0.5],
                ticks: ticks.collect(),
                minor: vec![],
            };
        }
        let usable = values.filter(|&value| value.abs() < 1e200 && (value > 1e-200 || !self.log));
        let (low, high) = usable.fold((f64::MAX, f64::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        match (self.log, low <= high) {
            (true, true) => logarithmic(low, high, count),
            (true, false) => logarithmic(1e-3, 1.0, count),
            (false, true) => self.even(if upright { 0.0 } else { low }, high, count, upright),
            (false, false) => self.even(0.0, 1.0, count, upright),
        }
    }

    fn even(&self, low: f64, high: f64, count: usize, upright: bool) -> Scale {
        let (low, high) = match high - low > 1e-12 * high.abs().max(1e-100) {
            true => (low, high),
            false if high == 0.0 => (0.0, 1.0),
            false => (low - low.abs() / 2.0, high + high.abs() / 2.0),
        };
        let least = ((high - low) / count as f64).max(if self.whole { 1.0 } else { 0.0 });
        let decade = power(least.log10().floor() as i32);
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&step| step >= least * 0.999)
            .unwrap_or(10.0 * decade);
        let margin = 0.035 * (high - low);
        let ends = if upright {
            [low, (high / step - 1e-9).ceil() * step]
        } else {
            [low - margin, high + margin]
        };
        let steps = (ends[0] / step - 1e-9).ceil() as i64..=(ends[1] / step + 1e-9).floor() as i64;
        let label = |value: f64| {
            if value == 0.0 || step >= 1e-4 && high < 1e15 {
                value.to_string()
            } else {
                format!("{value:e}")
            }
        };
        let ticks = steps
            .map(|at| round(at as f64 * step, 14))
            .map(|value| (value, Label::Text(label(value))));
        Scale {
            log: false,
            ends,
            ticks: ticks.collect(),
            minor: vec![],
        }
    }
}

fn power(exponent: i32) -> f64 {
    libm::exp10(exponent.into())
}

fn logarithmic(low: f64, high: f64, count: usize) -> Scale {
    let first = low.log10().floor() as i32;
    let last = ((high.log10() - 1e-9).ceil() as i32).max(first + 1);
    let grid = |factors: &'static [f64]| {
        (first - 1..=last).flat_map(move |at| {
            factors
                .iter()
                .map(move |factor| round(factor * power(at), 3))
        })
    };
    let (ends, ticks): ([f64; 2], Vec<_>) = if high / low < 20.0 {
        let marks: Vec<f64> = grid(&[1.0, 2.0, 5.0]).collect();
        let from = marks
            .partition_point(|&mark| mark < low * 0.99)
            .saturating_sub(1);
        let to = marks
            .partition_point(|&mark| mark < high)
            .min(marks.len() - 1);
        (
            [marks[from], marks[to]],
            marks[from..=to]
                .iter()
                .map(|&mark| (mark, Label::Text(brief(mark, 1))))
                .collect(),
        )
    } else {
        let exponents = (first..=last)
            .rev()
            .step_by(((last - first) as usize).div_ceil(count + 2));
        (
            [power(first), power(last)],
            exponents
                .map(|at| (power(at), Label::PowerOfTen(at)))
                .collect(),
        )
    };
    let minor = grid(&[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0])
        .filter(|&line| last - first <= count as i32 && ends[0] < line && line < ends[1]);
    Scale {
        log: true,
        ends,
        ticks,
        minor: minor.collect(),
    }
}

impl Scale {
    /// Where `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [value, low, high] = [value, self.ends[0], self.ends[1]]
            .map(|at| if self.log { at.max(1e-300).ln() } else { at });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(2_000))]

        #[test]
        fn a_scale_holds_its_values_and_a_few_ticks(exponent in -12.0..12.0f64, spread in -6.0..6.0f64, log: bool, upright: bool) {
            let low = 10f64.powf(exponent);
            let high = low * (1.0 + 10f64.powf(spread));
            let scale = Axis { log, ..Axis::default() }.scale([low, high].into_iter(), 6, upright);
            prop_assert!(scale.ends[0] <= low && high <= scale.ends[1] * (1.0 + 1e-8));
            prop_assert!((2..=10).contains(&scale.ticks.len()));
        }
    }
}
