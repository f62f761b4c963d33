//! The fewest wavelengths, or the highest load, that meet a blocking target.

mod search;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::search::{Evidence, Found, Verdict};
use super::key::Keys;
use super::runner::Runner;
use super::sweep;
use crate::error::Result;
use crate::input::number::round;
use crate::input::words::list;
use crate::limits;
use crate::scenario::spec::Find;
use crate::scenario::{Labels, Point, Question, share_that_cannot_fit};
use crate::stats::Estimate;
use crate::stats::interval::Confidence;
use crate::stats::pool::Pool;

/// Loads are tried on a grid of this ratio.
const LOAD_STEP: f64 = 1.005;
const LEAST_LOAD: f64 = 1e-4;
/// A value is judged again and again as its replications grow, so each look is stricter than 95%.
const JUDGMENT: Confidence = Confidence {
    tail: 0.005,
    sequential: true,
};
const FIRST_REPLICATIONS: u64 = 5;

/// A value that was tried.
pub struct Probe {
    pub value: f64,
    pub requests: u64,
    pub blocked: u64,
    pub blocking: Estimate,
}

pub struct Bottleneck {
    pub from: String,
    pub to: String,
    pub utilization: f64,
}

pub struct Answer {
    pub labels: Labels,
    pub find: Find,
    pub target: f64,
    /// NaN when the target cannot be reached.
    pub value: f64,
    /// The range that the evidence cannot tell apart. An end that it does not fix is NaN.
    pub range: (f64, f64),
    /// The busiest fibers at the answer, or at the last value tried.
    pub bottlenecks: Vec<Bottleneck>,
    pub probes: Vec<Probe>,
    pub warning: Option<String>,
}

pub fn run(runner: &Runner<'_>, question: &Question) -> Result<Vec<Answer>> {
    let asked: Vec<_> = runner
        .scenario
        .points
        .iter()
        .flat_map(|point| question.targets.iter().map(move |&target| (point, target)))
        .collect();
    let answer = |(point, target)| {
        Planner {
            runner,
            point,
            find: question.find,
            target,
            budget: runner.scenario.rule.budget(target),
            pools: BTreeMap::new(),
        }
        .answer()
    };
    asked.into_par_iter().with_max_len(1).map(answer).collect()
}

/// The search runs on *levels*: whole numbers, with less blocking to be expected at higher ones.
struct Planner<'a> {
    runner: &'a Runner<'a>,
    point: &'a Point,
    find: Find,
    target: f64,
    budget: u64,
    pools: BTreeMap<i32, Pool>,
}

impl Planner<'_> {
    fn value(&self, level: f64) -> f64 {
        match self.find {
            Find::Wavelengths => level.ceil(),
            Find::Load => round(libm::pow(LOAD_STEP, -level), 4),
        }
    }

    fn at(&self, level: i32) -> Point {
        let (mut point, value) = (self.point.clone(), self.value(level.into()));
        match self.find {
            Find::Wavelengths => point.labels.wavelengths = Some(value as u32),
            Find::Load => point.labels.load = Some(value),
        }
        point
    }

    /// The lowest level, a guess, the highest, and the first step. The guess only saves time: it has a
    /// request hold two fibers and one more for each destination, and the network half full.
    fn ladder(&self) -> ([i32; 3], i32) {
        let fibers = 2.0 * (self.point.traffic.largest_request() as f64 / 2.0 + 2.0);
        match self.find {
            Find::Wavelengths => {
                let guess = 4.0
                    + self.point.labels.load.unwrap_or(1.0) * fibers
                        / self.point.graph.fiber_count() as f64;
                let guess = guess.min(limits::WAVELENGTHS as f64) as i32;
                ([1, guess, limits::WAVELENGTHS as i32], (guess / 3).max(1))
            }
            Find::Load => {
                let guess = self
                    .point
                    .capacities()
                    .into_iter()
                    .map(f64::from)
                    .sum::<f64>()
                    / fibers;
                let level = |load: f64| -(libm::log(load) / libm::log(LOAD_STEP)) as i32;
                (
                    [limits::LOAD as f64, guess.min(1e6), LEAST_LOAD].map(level),
                    64,
                )
            }
        }
    }

    /// Simulates a level until it is clear which side of the target it is on, or `share` of the budget is spent.
    fn probe(&mut self, level: i32, share: f64) -> Result<Evidence> {
        let (point, length) = (self.at(level), &self.runner.scenario.length);
        let key = Keys::default().of(&point, length);
        let pool = self
            .pools
            .entry(level)
            .or_insert_with(|| Pool::new(point.capacities(), point.horizon(length).0.clock));
        let mut more = FIRST_REPLICATIONS.saturating_sub(pool.replications.len() as u64);
        loop {
            sweep::extend(
                pool,
                more,
                |number| self.runner.replication(&point, &key, number),
                |_| false,
            )?;
            let verdict = match pool.blocking(JUDGMENT).0.interval {
                Some((_, high)) if high < self.target => Verdict::Meets,
                Some((low, _)) if low > self.target => Verdict::Misses,
                _ => Verdict::Unclear,
            };
            let (count, requests) = (pool.replications.len() as u64, pool.offered.requests);
            let affordable = ((self.budget as f64 * share) as u64).saturating_sub(requests)
                / (requests / count).max(1);
            more = (count / 2)
                .min(affordable)
                .min(limits::REPLICATIONS.saturating_sub(count));
            if verdict != Verdict::Unclear || more == 0 {
                return Ok(Evidence {
                    verdict,
                    offered: pool.offered,
                });
            }
        }
    }

    fn answer(mut self) -> Result<Answer> {
        let (levels, step) = self.ladder();
        let found = search::search(levels, step, self.target, &mut |level, share| {
            self.probe(level, share)
        })?;
        let Found {
            crossing,
            misses,
            meets,
            contradicted,
        } = found;
        let nearest = crossing.map_or(levels[2], |level| level.ceil() as i32);
        let shown = self
            .pools
            .keys()
            .copied()
            .min_by_key(|level| (level - nearest).abs())
            .unwrap_or(nearest);
        let bottlenecks = self.bottlenecks(shown);
        let value = |level: Option<i32>| level.map_or(f64::NAN, |level| self.value(level.into()));
        let range = match self.find {
            _ if crossing.is_none() => (f64::NAN, f64::NAN),
            Find::Wavelengths => (
                value(Some(misses.map_or(1, |level| level + 1))),
                value(meets),
            ),
            Find::Load => (value(meets), value(misses)),
        };
        let trouble = match crossing {
            None => Some(self.explain(shown, &bottlenecks)?),
            Some(_) if contradicted => Some(
                "blocking does not change steadily near the answer, so the range is wide"
                    .to_owned(),
            ),
            Some(_) if range.0.is_nan() || range.1.is_nan() => {
                Some("one end of the range is open; raise `run.max_requests`".to_owned())
            }
            Some(_) => None,
        };
        let probe = |(&level, pool): (&i32, &Pool)| {
            let blocking = pool
                .blocking(Confidence {
                    sequential: true,
                    ..Confidence::FIXED
                })
                .0;
            Probe {
                value: self.value(level.into()),
                requests: pool.offered.requests,
                blocked: pool.offered.blocked,
                blocking,
            }
        };
        let mut probes: Vec<Probe> = self.pools.iter().map(probe).collect();
        probes.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(Answer {
            labels: self.point.labels.clone(),
            find: self.find,
            target: self.target,
            value: crossing.map_or(f64::NAN, |level| self.value(level)),
            range,
            bottlenecks,
            probes,
            warning: trouble.map(|trouble| {
                format!(
                    "point {}, target {}: {trouble}",
                    self.point.labels.point, self.target
                )
            }),
        })
    }

    fn bottlenecks(&self, level: i32) -> Vec<Bottleneck> {
        let graph = &self.point.graph;
        let each = graph
            .network
            .fibers(graph.fiber_model)
            .zip(self.pools[&level].fiber_utilizations());
        let name = |node| graph.name(node).to_owned();
        let mut fibers: Vec<Bottleneck> = each
            .map(|((from, to, _), utilization)| Bottleneck {
                from: name(from),
                to: name(to),
                utilization,
            })
            .collect();
        fibers.sort_by(|a, b| b.utilization.total_cmp(&a.utilization));
        fibers.truncate(3);
        fibers
    }

    fn explain(&self, level: i32, bottlenecks: &[Bottleneck]) -> Result<String> {
        let (value, blocking) = (
            self.value(level.into()),
            round(self.pools[&level].offered.blocking(), 2),
        );
        let fixed = self
            .point
            .graph
            .network
            .links
            .iter()
            .any(|link| link.wavelengths.is_some());
        let busiest = list(
            bottlenecks
                .iter()
                .map(|fiber| self.point.graph.fiber_model.name(&fiber.from, &fiber.to)),
            3,
        );
        let why = match share_that_cannot_fit(&self.at(level))? {
            Some(share) => format!(
                "about {:.1}% of requests cannot fit even on an empty network; add wavelengths, raise k or use fewer destinations",
                100.0 * share
            ),
            None if self.find == Find::Load => "no lower load is tried; add wavelengths".to_owned(),
            None if fixed => format!(
                "links with their own number of wavelengths keep it, and the busiest fibers are {busiest}"
            ),
            None => format!("that is the limit, so lower the load or add links beside {busiest}"),
        };
        let unit = if self.find == Find::Load {
            "Erlang"
        } else {
            "wavelengths"
        };
        Ok(format!(
            "unreachable: at {value} {unit} blocking is still {blocking}; {why}"
        ))
    }
}
