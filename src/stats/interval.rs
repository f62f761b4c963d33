//! Confidence intervals from independent replications.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use statrs::function::gamma::gamma_lr;

use super::tally::Offered;

/// With fewer independent bursts of blocking than this, replications' results are too skewed for
/// Student's t.
const FEW_BURSTS: f64 = 30.0;

/// A measured value, with its 95% confidence interval if there is more than one replication.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value over all replications; NaN if nothing was measured.
    pub value: f64,
    /// The lower and the upper bound.
    pub interval: Option<(f64, f64)>,
}

/// How sure an interval is to be.
#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    /// The chance left outside on each side.
    pub tail: f64,
    /// Whether the number of replications was chosen by looking at the interval. Such a rule stops
    /// more often when the spread happens to look small, so the interval is widened by 1 + 2/n.
    pub sequential: bool,
}

impl Confidence {
    pub const FIXED: Self = Self {
        tail: 0.025,
        sequential: false,
    };

    fn multiplier(self, replications: f64) -> f64 {
        let t = match StudentsT::new(0.0, 1.0, replications - 1.0) {
            Ok(student) if replications < 1e4 => student.inverse_cdf(1.0 - self.tail),
            _ => Normal::standard().inverse_cdf(1.0 - self.tail),
        };
        // Rounding hides the last bits, which the library takes from the platform.
        crate::input::number::round(t, 6)
            * if self.sequential {
                1.0 + 2.0 / replications
            } else {
                1.0
            }
    }
}

/// The sum of the first values over the sum of the second, and its standard error.
fn ratio(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let (count, above, below) = pairs.clone().fold((0.0, 0.0, 0.0), |sums, pair| {
        (sums.0 + 1.0, sums.1 + pair.0, sums.2 + pair.1)
    });
    let value = above / below;
    let squares: f64 = pairs
        .map(|pair| pair.0 - value * pair.1)
        .map(|residual| residual * residual)
        .sum();
    (value, (squares * count / (count - 1.0)).sqrt() / below)
}

/// Student's interval for a ratio of totals that lies from 0 to `most`.
pub fn student(
    pairs: impl ExactSizeIterator<Item = (f64, f64)> + Clone,
    most: f64,
    confidence: Confidence,
) -> Estimate {
    let (count, (value, error)) = (pairs.len(), ratio(pairs));
    let half =
        (count > 1 && error.is_finite()).then(|| confidence.multiplier(count as f64) * error);
    Estimate {
        value,
        interval: half.map(|half| ((value - half).max(0.0), (value + half).min(most))),
    }
}

/// Student's interval for the mean of `count` values that are not negative, from their sum and the sum
/// of their squares.
pub fn mean(count: f64, sum: f64, squares: f64) -> Estimate {
    let value = sum / count;
    let half = || {
        Confidence::FIXED.multiplier(count)
            * ((squares - sum * value).max(0.0) / (count - 1.0) / count).sqrt()
    };
    Estimate {
        value,
        interval: (count > 1.0)
            .then(half)
            .map(|half| ((value - half).max(0.0), value + half)),
    }
}

/// The blocking probability, and whether too few were blocked for the usual interval.
///
/// Blocks come in bursts, so their count varies `dispersion` times as much as a Poisson count. With few
/// of them, the count over the dispersion is treated as a Poisson count and given Garwood's interval.
/// Few blocks also say little about their own dispersion, so it is taken to be at least `burstiness`.
pub fn blocking(
    counts: impl ExactSizeIterator<Item = Offered> + Clone,
    burstiness: f64,
    confidence: Confidence,
) -> (Estimate, bool) {
    let pairs = counts.map(|count| (count.blocked as f64, count.requests as f64));
    let usual = student(pairs.clone(), 1.0, confidence);
    let (requests, error) = (
        pairs.clone().map(|pair| pair.1).sum::<f64>(),
        ratio(pairs).1,
    );
    let blocked = usual.value * requests;
    let dispersion = (error * error * requests * requests / blocked).max(burstiness);
    let bursts = blocked / dispersion;
    match usual.interval {
        None => (usual, blocked < FEW_BURSTS * burstiness),
        Some((low, high)) if bursts >= FEW_BURSTS && low > 0.0 && low < high => (usual, false),
        Some((low, high)) => {
            let bound = |shape: f64, chance: f64| {
                (gamma_quantile(shape, chance) * dispersion / requests).min(1.0)
            };
            let upper = bound(bursts + 1.0, 1.0 - confidence.tail);
            // Two or three replications that disagree widely are not overruled.
            let interval = if bursts >= FEW_BURSTS && low == 0.0 {
                (0.0, high.max(upper))
            } else {
                (bound(bursts, confidence.tail), upper)
            };
            (
                Estimate {
                    interval: Some(interval),
                    ..usual
                },
                bursts < FEW_BURSTS,
            )
        }
    }
}

/// The variance-to-mean ratio of the blocks on a fiber of `wavelengths` at this utilization.
///
/// A full fiber blocks a geometric number of requests before it drains, with the ratio ρ of the
/// utilization, which gives (1 + ρ) / (1 - ρ). Near saturation the fiber's own fluctuation caps it.
pub fn burstiness(utilization: f64, wavelengths: f64) -> f64 {
    ((1.0 + utilization) / (1.0 - utilization).max(0.0)).min(1.0 + 2.0 * wavelengths.sqrt())
}

fn gamma_quantile(shape: f64, chance: f64) -> f64 {
    if shape <= 0.0 {
        return 0.0;
    }
    if shape > 1e4 {
        return shape + Normal::standard().inverse_cdf(chance) * shape.sqrt();
    }
    let (mut low, mut high) = (0.0, shape + 10.0 * shape.sqrt() + 20.0);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        *(if gamma_lr(shape, middle) < chance {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(blocked: &[u64], burstiness: f64) -> (f64, f64) {
        blocking(
            blocked.iter().map(|&blocked| Offered {
                requests: 10_000,
                blocked,
            }),
            burstiness,
            Confidence::FIXED,
        )
        .0
        .interval
        .unwrap()
    }

    #[test]
    fn many_blocks_give_students_interval() {
        let (low, high) = interval(&[980, 1000, 1020], 1.0);
        let half = 4.302_653 * 0.002 / 3f64.sqrt();
        assert!((low - (0.1 - half)).abs() < 1e-7 && (high - (0.1 + half)).abs() < 1e-7);
    }

    #[test]
    fn few_blocks_give_garwoods_interval_scaled_by_the_bursts() {
        for (blocked, scale, table) in [
            ([0, 0], 4.0, (0.0, 3.6889)),
            ([10, 10], 4.0, (1.6235, 11.6683)),
        ] {
            let (low, high) = interval(&blocked, scale);
            assert!(
                (low * 20_000.0 / scale - table.0).abs() < 1e-3
                    && (high * 20_000.0 / scale - table.1).abs() < 1e-3
            );
        }
    }

    #[test]
    fn one_replication_has_no_interval() {
        assert_eq!(
            blocking(
                [Offered {
                    requests: 10,
                    blocked: 5
                }]
                .into_iter(),
                1.0,
                Confidence::FIXED
            )
            .0,
            Estimate {
                value: 0.5,
                interval: None
            }
        );
    }
}
