//! The difference and the ratio of two blockings whose replications met the same requests.
//!
//! With enough blocks on both sides, the difference gets Student's interval from the pairs, and the
//! ratio Fieller's. Otherwise the pairs are too skewed for that, and the two points' own intervals are
//! combined as if they were independent, which errs on the wide side. Either way the difference's
//! interval leaves out 0 exactly when the ratio's leaves out 1.

use crate::stats::Estimate;
use crate::stats::interval::Confidence;

/// One replication.
#[derive(Clone, Copy)]
pub struct Observation {
    /// NaN if the weight is 0.
    pub blocking: f64,
    /// The replication's weight in the point's blocking. In a direct simulation this is its number of
    /// requests.
    pub weight: f64,
}

/// One point.
pub struct Sample {
    /// The weighted mean of the replications, with its own interval.
    pub blocking: Estimate,
    /// Whether too few requests were blocked for Student's interval.
    pub sparse: bool,
    /// What one more blocked request would add to the blocking.
    pub resolution: f64,
    /// In order: those of equal number are a pair. One point may have more than the other.
    pub replications: Vec<Observation>,
}

/// A ratio to a blocking of 0 is not finite, and neither is an end that the evidence leaves open.
pub struct Contrast {
    pub difference: Estimate,
    pub ratio: Estimate,
}

/// The squared margins of error toward one end of the intervals.
#[derive(Clone, Copy)]
struct Margins {
    point: f64,
    baseline: f64,
    /// The part that the two have in common, as a covariance.
    shared: f64,
}

impl Margins {
    fn of_difference(self) -> f64 {
        (self.point + self.baseline - 2.0 * self.shared)
            .max(0.0)
            .sqrt()
    }
}

pub fn contrast(point: &Sample, baseline: &Sample, confidence: Confidence) -> Contrast {
    let x = point.blocking.value;
    let y = baseline.blocking.value;
    let mut difference = Estimate {
        value: x - y,
        interval: None,
    };
    let mut ratio = Estimate {
        value: x / y,
        interval: None,
    };
    if let Some((x_low, x_high)) = point.blocking.interval
        && let Some((y_low, y_high)) = baseline.blocking.interval
    {
        let independent = |x_end: f64, y_end: f64| Margins {
            point: (x - x_end) * (x - x_end),
            baseline: (y - y_end) * (y - y_end),
            shared: 0.0,
        };
        let paired = (!point.sparse && !baseline.sparse)
            .then(|| paired_margins(point, baseline, confidence));
        let below = paired.unwrap_or(independent(x_low, y_high));
        let above = paired.unwrap_or(independent(x_high, y_low));
        difference.interval = Some((
            (x - y - below.of_difference()).max(-1.0),
            (x - y + above.of_difference()).min(1.0),
        ));
        ratio.interval = Some((fieller(x, y, below).lowest, fieller(x, y, above).highest));
    }
    Contrast { difference, ratio }
}

/// What each replication adds to the error of the point's blocking.
fn residuals(sample: &Sample) -> Vec<f64> {
    let total: f64 = sample.replications.iter().map(|one| one.weight).sum();
    let residual = |one: &Observation| {
        if one.weight == 0.0 {
            return 0.0;
        }
        (one.blocking - sample.blocking.value) * one.weight / total
    };
    sample.replications.iter().map(residual).collect()
}

fn covariance(first: &[f64], second: &[f64]) -> f64 {
    let count = first.len() as f64;
    let first_mean = first.iter().sum::<f64>() / count;
    let second_mean = second.iter().sum::<f64>() / count;
    let products = std::iter::zip(first, second).map(|(a, b)| (a - first_mean) * (b - second_mean));
    products.sum::<f64>() / (count - 1.0)
}

fn paired_margins(point: &Sample, baseline: &Sample, confidence: Confidence) -> Margins {
    let x = residuals(point);
    let y = residuals(baseline);
    let pairs = x.len().min(y.len());
    // Replications without a partner add their own variance.
    let variance = |all: &[f64]| {
        pairs as f64 * covariance(&all[..pairs], &all[..pairs])
            + (all.len() - pairs) as f64 * covariance(all, all)
    };
    let factor = confidence.multiplier(pairs as f64);
    // Two methods that seldom disagree may not have done so yet: this is Poisson's bound on a count of 0.
    let unseen = -libm::log(confidence.tail) * point.resolution.max(baseline.resolution);
    Margins {
        point: factor * factor * variance(&x) + unseen * unseen,
        baseline: factor * factor * variance(&y),
        shared: factor * factor * pairs as f64 * covariance(&x[..pairs], &y[..pairs]),
    }
}

struct Ratios {
    lowest: f64,
    highest: f64,
}

/// The ratios r at which x - r y is within its margin of 0. They solve a r² - 2 b r + c ≤ 0.
fn fieller(x: f64, y: f64, margins: Margins) -> Ratios {
    let a = y * y - margins.baseline;
    let b = x * y - margins.shared;
    let c = x * x - margins.point;
    let far = b + (b * b - a * c).max(0.0).sqrt();
    Ratios {
        lowest: if c > 0.0 { c / far } else { 0.0 },
        highest: if a > 0.0 { far / a } else { f64::INFINITY },
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Poisson};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::stats::interval::{Loss, Spread};
    use crate::stats::tally::Offered;

    const REQUESTS: u64 = 100_000;

    fn sample(blocked: &[u64]) -> Sample {
        let counts = blocked.iter().map(|&blocked| Offered {
            requests: REQUESTS,
            blocked,
        });
        let Loss {
            estimate: blocking,
            sparse,
        } = Spread::of(counts.clone().map(Into::into)).loss(1.0, Confidence::FIXED);
        Sample {
            blocking,
            sparse,
            resolution: 1.0 / (REQUESTS as f64 * blocked.len() as f64),
            replications: counts
                .map(|count| Observation {
                    blocking: count.blocking(),
                    weight: REQUESTS as f64,
                })
                .collect(),
        }
    }

    #[test]
    fn many_blocks_give_the_paired_t_interval() {
        let found = contrast(
            &sample(&[11_000, 14_000, 12_500]),
            &sample(&[10_000, 12_000, 11_000]),
            Confidence::FIXED,
        );
        // The differences are 0.010, 0.020 and 0.015.
        let half = 4.302_653 * 0.005 / 3f64.sqrt();
        let (low, high) = found.difference.interval.unwrap();
        assert!((low - (0.015 - half)).abs() < 1e-6 && (high - (0.015 + half)).abs() < 1e-6);
    }

    #[test]
    fn a_baseline_without_blocks_leaves_the_ratio_open_above() {
        let found = contrast(
            &sample(&[28, 30, 32]),
            &sample(&[0, 0, 0]),
            Confidence::FIXED,
        );
        let (low, high) = found.ratio.interval.unwrap();
        assert!(1.0 < low && low < 90.0 / 3.0 && high == f64::INFINITY);
        let found = contrast(&sample(&[0, 0]), &sample(&[0, 0]), Confidence::FIXED);
        let (low, high) = found.difference.interval.unwrap();
        assert!(low < 0.0 && 0.0 < high);
        assert_eq!(found.ratio.interval, Some((0.0, f64::INFINITY)));
    }

    /// Each replication blocks a Poisson count that both points share, and one of each point's own.
    #[test]
    fn intervals_hold_the_truth_from_no_blocks_to_many() {
        const TRIALS: usize = 1_000;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for (common, own, other, count, other_count, most) in [
            (1000.0, 100.0, 50.0, 10, 10, 0.975),
            (1000.0, 100.0, 50.0, 10, 40, 0.985),
            (1000.0, 100.0, 50.0, 25, 3, 0.99),
            (1000.0, 0.1, 0.001, 10, 10, 1.0),
            (2.0, 2.0, 1.0, 10, 10, 1.0),
            (0.1, 0.2, 0.05, 10, 20, 1.0),
            (0.01, 50.0, 0.1, 10, 10, 1.0),
        ] {
            let mut draw = |mean: f64| Poisson::new(mean).unwrap().sample(&mut random) as u64;
            let mut differences_held = 0;
            let mut ratios_held = 0;
            for _ in 0..TRIALS {
                let shared: Vec<u64> = (0..40).map(|_| draw(common)).collect();
                let x: Vec<u64> = shared[..count].iter().map(|n| n + draw(own)).collect();
                let y: Vec<u64> = shared[..other_count]
                    .iter()
                    .map(|n| n + draw(other))
                    .collect();
                let found = contrast(&sample(&x), &sample(&y), Confidence::FIXED);
                let holds = |estimate: Estimate, truth: f64| {
                    let (low, high) = estimate.interval.unwrap();
                    low <= truth && truth <= high
                };
                assert_eq!(holds(found.difference, 0.0), holds(found.ratio, 1.0));
                differences_held +=
                    u32::from(holds(found.difference, (own - other) / REQUESTS as f64));
                ratios_held += u32::from(holds(found.ratio, (common + own) / (common + other)));
            }
            for held in [differences_held, ratios_held] {
                // Three standard errors below 95% is 92.9%.
                let share = f64::from(held) / TRIALS as f64;
                assert!(
                    (0.929..=most).contains(&share),
                    "{share} at {common}, {own}, {other}, {count}"
                );
            }
        }
    }
}
