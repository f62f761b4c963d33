//! Searches for the wavelengths or the load of one point.

use std::collections::BTreeMap;

use super::answer::{Answer, Bottleneck, Probe};
use super::search::{self, Evidence, Ladder, Verdict};
use crate::error::Result;
use crate::experiment::key::Keys;
use crate::experiment::runner::{self, Runner};
use crate::experiment::waves;
use crate::input::number::round;
use crate::input::words::list;
use crate::limits;
use crate::scenario::spec::Find;
use crate::scenario::{Point, Unfit, unfit};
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
/// An answer names at most this many fibers.
const BOTTLENECKS: usize = 3;

/// The search runs on *levels*: whole numbers, with less blocking to be expected at higher ones.
pub struct Planner<'a> {
    runner: &'a Runner<'a>,
    point: &'a Point,
    find: Find,
    target: f64,
    budget: u64,
    pools: BTreeMap<i32, Pool>,
}

impl<'a> Planner<'a> {
    pub fn new(runner: &'a Runner<'a>, point: &'a Point, find: Find, target: f64) -> Self {
        Self {
            runner,
            point,
            find,
            target,
            budget: runner.scenario.rule.budget(target),
            pools: BTreeMap::new(),
        }
    }

    fn value(&self, level: f64) -> f64 {
        match self.find {
            Find::Wavelengths => level.ceil(),
            Find::Load => round(libm::pow(LOAD_STEP, -level), 4),
        }
    }

    fn at(&self, level: i32) -> Point {
        let mut point = self.point.clone();
        let value = self.value(level.into());
        match self.find {
            Find::Wavelengths => point.labels.wavelengths = Some(value as u32),
            Find::Load => point.labels.load = Some(value),
        }
        point
    }

    /// The point at the value that is tried first.
    pub fn first_guess(&self) -> Point {
        self.at(self.ladder().guess)
    }

    fn describe(&self, level: i32) -> String {
        let value = self.value(level.into());
        match self.find {
            Find::Load => format!("{value} Erlang"),
            Find::Wavelengths => format!("{value} wavelengths"),
        }
    }

    /// The guess only saves time: it has a request hold two fibers and one more for each destination,
    /// and the network half full.
    fn ladder(&self) -> Ladder {
        let fibers = 2.0 * (self.point.traffic.largest_request() as f64 / 2.0 + 2.0);
        match self.find {
            Find::Wavelengths => {
                let load = self.point.labels.load.unwrap_or(1.0);
                let guess = 4.0 + load * fibers / self.point.graph.fiber_count() as f64;
                let guess = guess.min(limits::WAVELENGTHS as f64) as i32;
                Ladder {
                    lowest: 1,
                    guess,
                    highest: limits::WAVELENGTHS as i32,
                    first_step: (guess / 3).max(1),
                }
            }
            Find::Load => {
                let capacity: f64 = self.point.channels().into_iter().map(f64::from).sum();
                let level = |load: f64| -(libm::log(load) / libm::log(LOAD_STEP)) as i32;
                Ladder {
                    lowest: level(limits::LOAD as f64),
                    guess: level((capacity / fibers).min(1e6)),
                    highest: level(LEAST_LOAD),
                    first_step: 64,
                }
            }
        }
    }

    /// Simulates a level until it is clear which side of the target it is on, or `share` of the budget
    /// is spent.
    fn probe(&mut self, level: i32, share: f64) -> Result<Evidence> {
        let point = self.at(level);
        let scenario = self.runner.scenario;
        self.runner.meter.counts().trying = Some(self.describe(level));
        let key = runner::key_of(&point, scenario, &mut Keys::default());
        let pool = self.pools.entry(level).or_insert_with(|| {
            Pool::new(
                point.channels(),
                point.extent(&scenario.length).horizon.clock,
            )
        });
        let supply = |number| self.runner.replication(&point, &key, number);
        let mut more = FIRST_REPLICATIONS.saturating_sub(pool.replications.len() as u64);
        loop {
            waves::extend(pool, more, supply, |_| false)?;
            let blocking = pool.blocking(JUDGMENT).estimate;
            let verdict = match blocking.interval {
                Some((_, high)) if high < self.target => Verdict::Meets,
                Some((low, _)) if low > self.target => Verdict::Misses,
                _ => Verdict::Unclear,
            };
            let count = pool.replications.len() as u64;
            let requests = pool.offered.requests;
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

    pub fn answer(mut self) -> Result<Answer> {
        let ladder = self.ladder();
        let found = search::search(ladder, self.target, &mut |level, share| {
            self.probe(level, share)
        })?;
        let nearest = found
            .crossing
            .map_or(ladder.highest, |level| level.ceil() as i32);
        let tried = self.pools.keys().copied();
        let shown = tried
            .min_by_key(|level| (level - nearest).abs())
            .unwrap_or(nearest);
        let bottlenecks = self.bottlenecks(shown);
        let value = |level: Option<i32>| level.map_or(f64::NAN, |level| self.value(level.into()));
        let (low, high) = match self.find {
            _ if found.crossing.is_none() => (f64::NAN, f64::NAN),
            Find::Wavelengths => {
                let least = found.misses.map_or(1, |level| level + 1);
                (value(Some(least)), value(found.meets))
            }
            Find::Load => (value(found.meets), value(found.misses)),
        };
        let trouble = if found.crossing.is_none() {
            Some(self.explain(shown, &bottlenecks)?)
        } else if found.contradicted {
            Some("blocking does not change steadily near the answer, so the range is wide".into())
        } else if low.is_nan() || high.is_nan() {
            Some("one end of the range is open; raise `run.max_requests`".into())
        } else {
            None
        };
        let labels = self.point.labels.clone();
        let pools = self.pools.values();
        Ok(Answer {
            warning: trouble.map(|trouble| {
                format!("point {}, target {}: {trouble}", labels.point, self.target)
            }),
            labels,
            find: self.find,
            target: self.target,
            value: found.crossing.map_or(f64::NAN, |level| self.value(level)),
            low,
            high,
            bottlenecks,
            probes: self.probes(),
            replications: pools.map(|pool| pool.replications.len() as u64).sum(),
        })
    }

    fn probes(&self) -> Vec<Probe> {
        let confidence = Confidence {
            sequential: true,
            ..Confidence::FIXED
        };
        let mut probes = Vec::new();
        for (&level, pool) in &self.pools {
            let blocking = pool.blocking(confidence).estimate;
            probes.push(Probe {
                value: self.value(level.into()),
                requests: pool.offered.requests,
                blocked: pool.offered.blocked,
                blocking,
            });
        }
        probes.sort_by(|a, b| a.value.total_cmp(&b.value));
        probes
    }

    /// The busiest of the fibers that carry anything.
    fn bottlenecks(&self, level: i32) -> Vec<Bottleneck> {
        let graph = &self.point.graph;
        let fibers = graph.network.fibers(graph.fiber_model);
        let mut busy: Vec<Bottleneck> = fibers
            .zip(self.pools[&level].fiber_utilizations())
            .filter(|&(_, utilization)| utilization > 0.0)
            .map(|((from, to, _), utilization)| Bottleneck {
                from: graph.name(from).to_owned(),
                to: graph.name(to).to_owned(),
                utilization,
            })
            .collect();
        busy.sort_by(|a, b| b.utilization.total_cmp(&a.utilization));
        busy.truncate(BOTTLENECKS);
        busy.shrink_to_fit();
        busy
    }

    fn explain(&self, level: i32, bottlenecks: &[Bottleneck]) -> Result<String> {
        let graph = &self.point.graph;
        let links = &graph.network.links;
        let some_are_fixed = links.iter().any(|link| link.wavelengths.is_some());
        let names = bottlenecks
            .iter()
            .map(|fiber| graph.fiber_model.name(&fiber.from, &fiber.to));
        let busiest = list(names, BOTTLENECKS);
        let why = match unfit(&self.at(level), &self.runner.scenario.length)? {
            Some(Unfit { share, remedy }) => format!(
                "about {:.1}% of requests cannot fit even on an empty network; {remedy}",
                100.0 * share
            ),
            None if self.find == Find::Load => "no lower load is tried; add wavelengths".to_owned(),
            None if bottlenecks.is_empty() => "no request was accepted".to_owned(),
            None if some_are_fixed => format!(
                "links with their own number of wavelengths keep it, and the busiest fibers are {busiest}"
            ),
            None => format!("that is the limit, so lower the load or add links beside {busiest}"),
        };
        let value = self.describe(level);
        let blocking = round(self.pools[&level].offered.blocking(), 2);
        Ok(format!(
            "unreachable: at {value} blocking is still {blocking}; {why}"
        ))
    }
}
