//! Axes: their range and their ticks.

use crate::canvas::Canvas;
use crate::geometry::Spot;
use crate::number::{brief, round};
use crate::text::{FONT, fit, width};

/// A tick's text is cut short at this width.
const LONGEST_LABEL: f64 = 130.0;

#[derive(Clone, Default)]
pub struct Axis {
    pub title: String,
    pub log: bool,
    /// If this is not empty, each value is an index into it.
    pub categories: Vec<String>,
    /// Whether only whole numbers make sense.
    pub whole: bool,
}

/// What an axis carries.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A swept key. The axis leaves a margin around the values.
    Setting,
    /// A result. The axis ends on ticks and, if linear, starts at 0.
    Measure,
}

pub enum Label {
    Text(String),
    PowerOfTen(i32),
}

impl Label {
    pub fn width(&self) -> f64 {
        match self {
            Self::Text(text) => width(text, FONT).min(LONGEST_LABEL),
            Self::PowerOfTen(_) => 34.0,
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, at: Spot, attributes: &str) {
        match self {
            Self::Text(text) => canvas.text(at, &fit(text, FONT, LONGEST_LABEL), attributes),
            Self::PowerOfTen(0) => canvas.text(at, "1", attributes),
            Self::PowerOfTen(exponent) => {
                let exponent = exponent.to_string().replace('-', "−");
                let markup = format!(r#"10<tspan dy="-5" font-size="9">{exponent}</tspan>"#);
                canvas.rich_text(at, &markup, attributes);
            }
        }
    }
}

pub struct Tick {
    pub value: f64,
    pub label: Label,
}

/// An axis fitted to its values.
pub struct Scale {
    pub log: bool,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<Tick>,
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

    pub fn counting(title: &str) -> Self {
        Self {
            whole: true,
            ..Self::linear(title)
        }
    }

    pub fn logarithmic(title: &str) -> Self {
        Self {
            log: true,
            ..Self::linear(title)
        }
    }

    /// With about `count` ticks at most.
    pub fn scale(&self, values: impl Iterator<Item = f64>, count: usize, role: Role) -> Scale {
        if !self.categories.is_empty() {
            return self.categorical();
        }
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for value in values.filter(|&value| value.abs() < 1e200 && (value > 1e-200 || !self.log)) {
            low = low.min(value);
            high = high.max(value);
        }
        if low > high {
            low = if self.log { 1e-3 } else { 0.0 };
            high = 1.0;
        }
        if !self.log {
            self.even(low, high, count, role)
        } else if high / low < 20.0 {
            within_decades(low, high, count)
        } else {
            by_decades(low, high, count)
        }
    }

    fn categorical(&self) -> Scale {
        let ticks = self.categories.iter().enumerate().map(|(at, name)| Tick {
            value: at as f64,
            label: Label::Text(name.clone()),
        });
        Scale {
            log: false,
            low: -0.5,
            high: self.categories.len() as f64 - 0.5,
            ticks: ticks.collect(),
            minor: Vec::new(),
        }
    }

    fn even(&self, mut low: f64, mut high: f64, count: usize, role: Role) -> Scale {
        if role == Role::Measure {
            low = 0.0;
        }
        if high == 0.0 {
            high = 1.0;
        } else if high - low <= 1e-12 * high.abs().max(1e-100) {
            low -= low.abs() / 2.0;
            high += high.abs() / 2.0;
        }
        let finest = if self.whole { 1.0 } else { 0.0 };
        let step = round_up(((high - low) / count as f64).max(finest));
        if role == Role::Measure {
            high = (high / step - 1e-9).ceil() * step;
        } else {
            let margin = 0.035 * (high - low);
            low -= margin;
            high += margin;
        }
        let tick = |steps: i64| {
            let value = round(steps as f64 * step, 14);
            let is_short = value == 0.0 || (step >= 1e-4 && high < 1e15);
            let text = if is_short {
                value.to_string()
            } else {
                format!("{value:e}")
            };
            Tick {
                value,
                label: Label::Text(text),
            }
        };
        let first = (low / step - 1e-9).ceil() as i64;
        let last = (high / step + 1e-9).floor() as i64;
        Scale {
            log: false,
            low,
            high,
            ticks: (first..=last).map(tick).collect(),
            minor: Vec::new(),
        }
    }
}

pub fn power_of_ten(exponent: i32) -> f64 {
    libm::exp10(exponent.into())
}

/// The next number that is 1, 2 or 5 times a power of ten.
pub fn round_up(value: f64) -> f64 {
    let decade = power_of_ten(value.log10().floor() as i32);
    let mut candidates = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade);
    candidates
        .find(|&candidate| candidate >= value * 0.999)
        .unwrap_or(10.0 * decade)
}

/// Each of `factors` times each power of ten, from below `low` to above `high`.
fn multiples(factors: &[f64], low: f64, high: f64) -> Vec<f64> {
    let mut values = Vec::new();
    for exponent in low.log10().floor() as i32 - 1..=high.log10().ceil() as i32 {
        let decade = power_of_ten(exponent);
        values.extend(factors.iter().map(|factor| round(factor * decade, 3)));
    }
    values
}

/// With minor lines within each decade if there is room, and else at each decade.
fn logarithmic(low: f64, high: f64, ticks: Vec<Tick>, count: usize) -> Scale {
    let factors: &[f64] = if (high / low).log10().round() <= count as f64 {
        &[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]
    } else {
        &[1.0]
    };
    let mut minor = multiples(factors, low, high);
    minor.retain(|&line| low < line && line < high);
    Scale {
        log: true,
        low,
        high,
        ticks,
        minor,
    }
}

/// A short logarithmic scale, with ticks at 1, 2 and 5.
fn within_decades(low: f64, high: f64, count: usize) -> Scale {
    let marks = multiples(&[1.0, 2.0, 5.0], low, high);
    let first = marks.partition_point(|&mark| mark < low * 0.99) - 1;
    let last = marks.partition_point(|&mark| mark < high);
    let shown = &marks[first..=last.min(marks.len() - 1)];
    let ticks = shown.iter().map(|&value| Tick {
        value,
        label: Label::Text(brief(value, 1)),
    });
    logarithmic(shown[0], shown[shown.len() - 1], ticks.collect(), count)
}

fn by_decades(low: f64, high: f64, count: usize) -> Scale {
    let first = (low.log10() + 1e-12).floor() as i32;
    let last = (high.log10() - 1e-9).ceil() as i32;
    let stride = ((last - first) as usize).div_ceil(count + count / 2);
    let ticks = (first..=last).rev().step_by(stride).map(|exponent| Tick {
        value: power_of_ten(exponent),
        label: Label::PowerOfTen(exponent),
    });
    logarithmic(
        power_of_ten(first),
        power_of_ten(last),
        ticks.collect(),
        count,
    )
}

impl Scale {
    /// Where `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let place = |at: f64| if self.log { at.max(1e-300).ln() } else { at };
        let start = place(self.low);
        ((place(value) - start) / (place(self.high) - start)).clamp(0.0, 1.0)
    }

    pub fn widest_label(&self) -> f64 {
        let widths = self.ticks.iter().map(|tick| tick.label.width());
        widths.fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2_000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_scale_holds_its_values_and_a_few_ticks(
            exponent in -14.0..12.0f64,
            spread in -6.0..14.0f64,
            log: bool,
            is_measure: bool,
        ) {
            let low = 10f64.powf(exponent);
            let high = low * (1.0 + 10f64.powf(spread));
            let role = if is_measure { Role::Measure } else { Role::Setting };
            let scale = Axis { log, ..Axis::default() }.scale([low, high].into_iter(), 6, role);
            prop_assert!(scale.low <= low * (1.0 + 1e-8) && high <= scale.high * (1.0 + 1e-8));
            prop_assert!((2..=10).contains(&scale.ticks.len()));
        }
    }
}
