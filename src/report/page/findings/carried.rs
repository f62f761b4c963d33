//! The load that each curve carries at the usual blocking targets.

use super::{Finding, SENTENCES, method_name};
use crate::report::phrases::{self, METHOD, between, brief, describe, enumeration};
use crate::report::sheet::{Row, group};

const TARGETS: [f64; 3] = [1e-2, 1e-3, 1e-6];
/// A load whose range is wider than this factor is given by its range alone.
const VAGUE: f64 = 1.5;

/// Where a curve meets a target.
enum Crossing {
    /// With the range that the intervals and the gap between the loads leave open.
    At {
        load: f64,
        low: f64,
        high: f64,
    },
    Between {
        low: f64,
        high: f64,
    },
    /// The curve stays under the target up to this load, its last.
    Above {
        load: f64,
    },
    /// The curve is over the target from this load, its first that tells.
    Below {
        load: f64,
    },
    Unknown,
}

impl Crossing {
    /// Without its range.
    fn short(&self) -> Option<String> {
        match *self {
            Self::At { load, .. } => Some(format!("about {}", brief(load, 3))),
            Self::Between { low, high } => Some(between(low, high, 3)),
            _ => None,
        }
    }

    fn cell(&self) -> String {
        match *self {
            Self::At { load, low, high } => {
                format!("{} ({})", brief(load, 3), between(low, high, 3))
            }
            Self::Between { low, high } => between(low, high, 3),
            Self::Above { load } => format!("more than {load}"),
            Self::Below { load } => format!("less than {load}"),
            Self::Unknown => "-".to_owned(),
        }
    }
}

/// A point of a curve. With no interval, both ends are the blocking.
struct Sample {
    load: f64,
    blocking: f64,
    low: f64,
    high: f64,
}

/// In order of load.
fn samples(rows: &[&Row]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for row in rows
        .iter()
        .filter(|row| row.is_filled("load") && row.is_filled("blocking"))
    {
        let blocking = row.number("blocking");
        let interval = row.interval("blocking");
        let unseen = 3.0 / row.number("requests");
        samples.push(Sample {
            load: row.number("load"),
            blocking,
            low: interval.map_or(blocking, |ends| ends.low),
            high: interval.map_or(blocking.max(unseen), |ends| ends.high),
        });
    }
    samples.sort_by(|a, b| a.load.total_cmp(&b.load));
    samples
}

/// On this scale, Erlang's formula for many servers is nearly straight against the logarithm of the load.
fn gaussian(blocking: f64) -> f64 {
    (-blocking.ln()).sqrt()
}

/// The load at which the `height` of the samples first reaches `target`, read off a straight line on
/// `scale` against the logarithm of the load. Nothing if it does not cross it between two samples.
fn interpolate(
    samples: &[Sample],
    target: f64,
    height: fn(&Sample) -> f64,
    scale: fn(f64) -> f64,
) -> Option<f64> {
    let crosses = |pair: &&[Sample]| height(&pair[0]) <= target && target <= height(&pair[1]);
    let [before, after] = samples.windows(2).find(crosses)? else {
        return None;
    };
    let start = scale(height(before));
    let share = (scale(target) - start) / (scale(height(after)) - start);
    share
        .is_finite()
        .then(|| before.load * (after.load / before.load).powf(share))
}

fn crossing(samples: &[Sample], target: f64) -> Crossing {
    let first_over = samples.iter().position(|sample| sample.low > target);
    let before = &samples[..first_over.unwrap_or(samples.len())];
    let last_under = before.iter().rposition(|sample| sample.high < target);
    let lowest = last_under.map_or(f64::NAN, |at| samples[at].load);
    let highest = first_over.map_or(f64::NAN, |at| samples[at].load);

    // Between two loads the true curve lies between its straight lines on these two scales.
    let scales = [gaussian, f64::ln];
    let near = &samples[last_under.unwrap_or(0)..first_over.map_or(samples.len(), |at| at + 1)];
    let earliest = scales.map(|scale| interpolate(near, target, |sample| sample.high, scale));
    let latest = scales.map(|scale| interpolate(near, target, |sample| sample.low, scale));
    let low = earliest
        .into_iter()
        .flatten()
        .reduce(f64::min)
        .unwrap_or(lowest);
    let high = latest
        .into_iter()
        .flatten()
        .reduce(f64::max)
        .unwrap_or(highest);
    match interpolate(near, target, |sample| sample.blocking, gaussian) {
        Some(load) if low.is_nan() || high.is_nan() || high <= VAGUE * low => Crossing::At {
            load,
            low: if low > load { load } else { low },
            high: if high < load { load } else { high },
        },
        _ if lowest.is_finite() && highest.is_finite() => {
            // Where nothing was blocked, the interval's end says nothing of the curve's shape.
            let is_seen = near[0].blocking > 0.0;
            Crossing::Between {
                low: if is_seen { low } else { lowest },
                high,
            }
        }
        _ if lowest.is_finite() => Crossing::Above { load: lowest },
        _ if highest.is_finite() => Crossing::Below { load: highest },
        _ => Crossing::Unknown,
    }
}

struct Curve {
    name: String,
    /// By target.
    crossings: [Crossing; TARGETS.len()],
}

pub fn find(rows: &[&Row]) -> Finding {
    let mut finding = Finding::new("The load that each carries");
    let swept = phrases::swept(rows);
    if !swept.contains(&"load") {
        return finding;
    }
    let others = phrases::without(&swept, &["load"]);
    let mut curves = Vec::new();
    for curve in group(rows, |row| describe(row, &others)) {
        let samples = samples(&curve.rows);
        let mut name = method_name(curve.rows[0], &swept);
        let settings = describe(curve.rows[0], &phrases::without(&others, &METHOD));
        if !settings.is_empty() {
            name += &format!(" with {settings}");
        }
        curves.push(Curve {
            name,
            crossings: TARGETS.map(|target| crossing(&samples, target)),
        });
    }
    let mut header = vec!["Erlang at a blocking of".to_owned()];
    for (at, target) in TARGETS.into_iter().enumerate() {
        header.push(brief(target, 1));
        finding.sentences.push(sentence(&curves, at));
    }
    finding.table.push(header);
    for curve in &curves {
        let mut line = vec![curve.name.clone()];
        line.extend(curve.crossings.iter().map(Crossing::cell));
        finding.table.push(line);
    }
    finding.note = "These are offered loads, read between the simulated ones and never beyond them. \
                    kdrop plan with find: load searches for them.";
    finding
}

/// `at` is the target's place in [`TARGETS`].
fn sentence(curves: &[Curve], at: usize) -> String {
    let target = brief(TARGETS[at], 1);
    let clause = |curve: &Curve| {
        let load = curve.crossings[at].short()?;
        Some(format!("{} carries {load} Erlang", curve.name))
    };
    let mut clauses: Vec<String> = curves.iter().filter_map(clause).collect();
    if clauses.is_empty() {
        return format!("No curve is seen to cross a blocking of {target} at these loads.");
    }
    if clauses.len() > SENTENCES {
        return format!(
            "{} curves cross a blocking of {target}: see the table.",
            clauses.len()
        );
    }
    for curve in curves.iter().filter(|_| curves.len() <= SENTENCES) {
        if let Crossing::Above { .. } | Crossing::Below { .. } = curve.crossings[at] {
            clauses.push(format!("{} {}", curve.name, curve.crossings[at].cell()));
        }
    }
    format!("At a blocking of {target}, {}.", enumeration(&clauses))
}
