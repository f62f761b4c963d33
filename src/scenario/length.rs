//! From the `run` section to the length and the number of replications.

use serde::{Deserialize, Serialize};

use super::Job;
use super::context::Context;
use super::point::Traffic;
use super::spec::{Auto, RunSpec, Warmup};
use super::values::Count;
use crate::engine::{Horizon, Span};
use crate::error::Result;
use crate::stats::pool::Clock;

/// An automatic warm-up lasts this many mean holding times.
const WARMUP_HOLDINGS: f64 = 20.0;
/// Holding times are exponential for this many mean ones, or for half the warm-up if that is less.
const SETTLING_HOLDINGS: f64 = 10.0;
/// A stopping rule that looks at fewer replications than this stops too often by chance.
const LEAST_SEQUENTIAL: u64 = 10;

/// What shapes each replication.
#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub requests: u64,
    pub duration: Option<f64>,
    /// In requests; `None` is automatic.
    pub warmup: Option<u64>,
    pub samples: usize,
    pub seed: u64,
}

/// How many replications a point gets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    /// Under a precision, the least.
    pub replications: u64,
    pub precision: Option<f64>,
    pub max_requests: Option<u64>,
}

impl Rule {
    /// The most requests that a plan spends on one value; by default those that would give 10,000 blocks.
    pub fn budget(&self, target: f64) -> u64 {
        self.max_requests.unwrap_or((1e4 / target).min(1e10) as u64)
    }
}

pub fn resolve(
    spec: &mut RunSpec,
    traced: bool,
    context: &mut Context<'_>,
) -> Result<(Length, Rule)> {
    context.exclusive("run.duration", &["run.requests"])?;
    let timed = context.job != Job::Study;
    let unused: (&[&str], &str) = match context.job {
        Job::Study => (
            &[
                "run.duration",
                "run.replications",
                "run.warmup",
                "run.samples",
                "run.precision",
                "run.max_requests",
            ],
            "in a study",
        ),
        Job::Plan => (
            &["run.replications", "run.precision"],
            "on `plan`, which decides how much to simulate; see `run.max_requests`",
        ),
        Job::Run if traced => (
            &[
                "run.requests",
                "run.duration",
                "run.replications",
                "run.precision",
                "run.max_requests",
            ],
            "on a trace",
        ),
        Job::Run if spec.precision.is_none() => (&["run.max_requests"], "without `run.precision`"),
        Job::Run => (&[], ""),
    };
    context.unused(unused.0, unused.1);
    let repeated = context.job == Job::Run && !traced;
    if !traced && spec.duration.is_none() {
        spec.requests.get_or_insert(Count::new(100_000));
    }
    if timed && !traced {
        spec.warmup.get_or_insert(Warmup::Auto(Auto::Auto));
    }
    let length = Length {
        requests: spec.requests.map_or(100_000, |requests| requests.value),
        duration: spec.duration.map(|duration| duration.value),
        warmup: if let Some(Warmup::Requests(requests)) = spec.warmup {
            Some(requests.value)
        } else {
            None
        },
        samples: if timed {
            spec.samples.get_or_insert(Count::new(100)).value as usize
        } else {
            1
        },
        seed: spec.seed.get_or_insert(Count::new(1)).value,
    };
    let precision = spec
        .precision
        .filter(|_| repeated)
        .map(|precision| precision.value);
    let mut replications = if repeated {
        spec.replications.get_or_insert(Count::new(10)).value
    } else {
        1
    };
    if precision.is_some() {
        spec.max_requests.get_or_insert(Count::new(100_000_000));
        if replications < LEAST_SEQUENTIAL {
            context.warnings.push(format!("under `run.precision` a point gets at least {LEAST_SEQUENTIAL} replications, so that its interval holds"));
            replications = LEAST_SEQUENTIAL;
        }
    }
    let least = replications.saturating_mul(length.requests);
    if precision.is_some()
        && length.duration.is_none()
        && spec.max_requests.is_some_and(|most| most.value < least)
    {
        context.warnings.push(format!("the first {replications} replications already take {least} requests, more than `run.max_requests`; lower `run.requests`"));
    }
    Ok((
        length,
        Rule {
            replications,
            precision,
            max_requests: spec.max_requests.map(|most| most.value),
        },
    ))
}

impl Length {
    /// The stretches of a replication, and the number of requests expected in each.
    pub fn horizon(&self, traffic: &Traffic, load: f64) -> (Horizon, [f64; 2]) {
        let offer = match traffic {
            Traffic::Random(offer) => offer,
            Traffic::Trace(trace) => {
                let survey = &trace.survey;
                let warmup = self.warmup.unwrap_or(0);
                let counts = [warmup, survey.requests.saturating_sub(warmup)];
                let clock = Clock {
                    origin: survey.first,
                    end: survey.last,
                    samples: self.samples,
                };
                let [warmup, measured] = counts.map(Span::Requests);
                return (
                    Horizon {
                        warmup,
                        measured,
                        clock,
                        settled: 0.0,
                    },
                    counts.map(|count| count as f64),
                );
            }
        };
        let gap = offer.holding.mean / load;
        let settling = WARMUP_HOLDINGS * offer.holding.memory();
        let mut warmup = match (self.warmup, self.duration) {
            (Some(requests), _) => Span::Requests(requests),
            (None, Some(_)) => Span::Time(settling),
            (None, None) => Span::Requests((settling / gap - 1e-6).ceil() as u64),
        };
        let mut measured = self
            .duration
            .map_or(Span::Requests(self.requests), Span::Time);
        let time = |span: Span| match span {
            Span::Requests(requests) => requests as f64 * gap,
            Span::Time(time) => time,
        };
        if let Some(profile) = &offer.profile {
            let whole = |span: Span| {
                Span::Time((time(span) / profile.period * (1.0 - 1e-12)).ceil() * profile.period)
            };
            (warmup, measured) = (whole(warmup), whole(measured));
        }
        let clock = Clock {
            origin: 0.0,
            end: time(warmup) + time(measured),
            samples: self.samples,
        };
        (
            Horizon {
                warmup,
                measured,
                clock,
                settled: (time(warmup) / 2.0).min(SETTLING_HOLDINGS * offer.holding.mean),
            },
            [time(warmup) / gap, time(measured) / gap],
        )
    }
}
