//! Searches for one number: the wavelengths, the load, or the transceivers of one kind.
//!
//! Under `cut: each`, few cuts decide the answer. So the search is made for the *critical* cases only,
//! and the others are tried at its result. Any that is in doubt there becomes critical too.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::answer::{Answer, Probe};
use super::findings;
use super::problem::Problem;
use super::sample::{self, Sample};
use super::scale::Scale;
use super::search::{self, Evidence, Found, LOCATING_SHARE, Levels, Verdict};
use crate::error::Result;
use crate::stats::tally::Ratio;

/// The share of the budget that a value gets while the worst cut is not yet known.
const ROUGH_SHARE: f64 = 0.01;
/// This many blocked requests measure a blocking well enough to choose the next level.
const ENOUGH_BLOCKS: f64 = 100.0;
/// On the way to a rare blocking, a step aims to divide it by no more than this.
const LONGEST_STRIDE: f64 = 100.0;

/// One of the points that the answer must hold for.
#[derive(Default)]
struct Case<'a> {
    by_level: BTreeMap<i32, Sample<'a>>,
}

pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    scale: Scale,
    cases: Vec<Case<'a>>,
    /// Places in `cases`, the likeliest to miss first.
    critical: Vec<usize>,
}

impl<'a> Planner<'a> {
    pub fn new(problem: &'a Problem<'a>, scale: Scale) -> Self {
        Self {
            problem,
            scale,
            cases: problem.cases.iter().map(|_| Case::default()).collect(),
            critical: vec![0],
        }
    }

    fn describe(&self, level: i32) -> String {
        self.scale.describe(self.problem.cases[0], level)
    }

    fn sample(&mut self, case: usize, level: i32) -> &mut Sample<'a> {
        let problem = self.problem;
        let scale = self.scale;
        self.cases[case].by_level.entry(level).or_insert_with(|| {
            let point = scale.at(problem.cases[case], level);
            let length = problem.runner.scenario.length;
            Sample::new(problem, point, length, problem.question.measure)
        })
    }

    /// Those of the cases that were simulated at `level`.
    fn samples(&self, level: i32) -> impl Iterator<Item = &Sample<'a>> {
        let cases = self.cases.iter();
        cases.filter_map(move |case| case.by_level.get(&level))
    }

    /// A level meets the target if every critical case does.
    fn probe(&mut self, level: i32, share: f64) -> Result<Evidence> {
        self.problem.announce(self.describe(level));
        let mut all: Option<Evidence> = None;
        for case in self.critical.clone() {
            let sample = self.sample(case, level);
            let evidence = Evidence {
                verdict: sample.settle(share)?,
                blocking: sample.blocking(),
            };
            all = Some(all.map_or(evidence, |others| others.and(evidence)));
            if evidence.verdict == Verdict::Misses {
                break;
            }
        }
        Ok(all.expect("some case is critical"))
    }

    /// Where two direct replications of the first critical case block about this share of their requests.
    fn level_that_blocks(&mut self, share: f64, levels: Levels) -> Result<i32> {
        let found = search::search(levels, share, &mut |level, _| {
            let sample = self.sample(self.critical[0], level);
            sample.simulate(2)?;
            let blocking = Ratio::from(sample.direct.offered);
            let verdict = if blocking.value() > share {
                Verdict::Misses
            } else {
                Verdict::Meets
            };
            Ok(Evidence { verdict, blocking })
        })?;
        Ok(found
            .crossing
            .map_or(levels.highest, |level| level.ceil() as i32))
    }

    /// Finds a first guess for a rare target. Ensembles take longer at a lower blocking, so this starts
    /// where direct simulation still counts blocks, and follows the curve down to the target.
    fn approach(&mut self, levels: Levels) -> Result<Levels> {
        let target = self.problem.target;
        let first = self.sample(self.critical[0], levels.guess);
        first.simulate(2)?;
        let countable =
            (ENOUGH_BLOCKS / first.direct.offered.requests as f64).clamp(target, target.max(0.01));
        let mut level = self.level_that_blocks(countable, levels)?;
        let from_there = Levels {
            guess: level,
            ..levels
        };
        let tenfold = self.level_that_blocks((10.0 * countable).min(0.5), from_there)?;
        let mut stride = (level - tenfold).max(1);
        let mut first_step = (stride / 3).max(1);
        let mut blocking = self.probe(level, ROUGH_SHARE)?.blocking.value();
        while blocking > 2.0 * target && level < levels.highest {
            let before = blocking;
            level = (level + stride).min(levels.highest);
            blocking = self.probe(level, ROUGH_SHARE)?.blocking.value();
            let levels_to_divide_by = |factor: f64| {
                let fall = libm::log(before / blocking).max(1e-9) / f64::from(stride);
                (libm::log(factor) / fall).clamp(1.0, 2.0 * f64::from(stride)) as i32
            };
            first_step = levels_to_divide_by(2.0);
            stride = levels_to_divide_by((blocking / target / 2.0).clamp(1.0, LONGEST_STRIDE));
        }
        Ok(Levels {
            guess: level,
            first_step,
            ..levels
        })
    }

    /// Searches for the critical cases, with at most this share of the budget at any level.
    fn search(&mut self, mut levels: Levels, most: f64) -> Result<Found> {
        if self.problem.splitting.is_some() {
            levels = self.approach(levels)?;
        }
        let target = self.problem.target;
        search::search(levels, target, &mut |level, share| {
            self.probe(level, share.min(most))
        })
    }

    /// Tries the other cases at `level`, and gives those that should be critical: the worst if it
    /// plainly misses the target, or else all that are in doubt.
    fn challengers(&mut self, level: i32) -> Result<Vec<usize>> {
        let mut others: Vec<usize> = (0..self.cases.len()).collect();
        others.retain(|case| !self.critical.contains(case));
        if others.is_empty() {
            return Ok(others);
        }
        self.problem
            .announce(format!("{} under each cut", self.describe(level)));
        self.try_each(&others, level, |sample| sample.simulate(1))?;
        self.sort_worst_first(&mut others, level);
        let worst = self.sample(others[0], level).blocking();
        if worst.part >= ENOUGH_BLOCKS && worst.value() > 2.0 * self.problem.target {
            return Ok(vec![others[0]]);
        }
        let verdicts = self.try_each(&others, level, |sample| sample.settle(LOCATING_SHARE))?;
        others.retain(|case| verdicts[case] != Verdict::Meets);
        self.sort_worst_first(&mut others, level);
        if others
            .first()
            .is_some_and(|worst| verdicts[worst] == Verdict::Misses)
        {
            others.truncate(1);
        }
        Ok(others)
    }

    /// Does `work` on each of these cases at `level`, in parallel.
    fn try_each<T: Send>(
        &mut self,
        cases: &[usize],
        level: i32,
        work: impl Fn(&mut Sample<'a>) -> Result<T> + Sync,
    ) -> Result<BTreeMap<usize, T>> {
        for &case in cases {
            self.sample(case, level);
        }
        let all = self.cases.par_iter_mut().with_max_len(1).enumerate();
        all.filter(|(case, _)| cases.contains(case))
            .filter_map(|(case, samples)| {
                let sample = samples.by_level.get_mut(&level)?;
                Some(work(sample).map(|result| (case, result)))
            })
            .collect()
    }

    fn sort_worst_first(&self, cases: &mut [usize], level: i32) {
        let blocking = |case: usize| self.cases[case].by_level[&level].blocking().value();
        cases.sort_by(|&a, &b| blocking(b).total_cmp(&blocking(a)));
    }

    /// The search whose result holds for every case.
    fn search_for_all(&mut self, mut levels: Levels) -> Result<Found> {
        let mut is_rough = self.cases.len() > 1;
        loop {
            let found = self.search(levels, if is_rough { ROUGH_SHARE } else { 1.0 })?;
            let mut challengers = Vec::new();
            if let Some(crossing) = found.crossing {
                levels.guess = crossing.ceil() as i32;
                challengers = self.challengers(levels.guess)?;
            }
            if challengers.is_empty() && !is_rough {
                return Ok(found);
            }
            // The intact network only showed where to begin.
            if challengers.is_empty() || !is_rough {
                challengers.append(&mut self.critical);
            }
            self.critical = challengers;
            is_rough = false;
        }
    }

    pub fn answer(mut self) -> Result<Answer> {
        let levels = self.scale.levels(self.problem.cases[0]);
        let found = self.search_for_all(levels)?;
        let mut answer = self.problem.blank_answer();
        answer.probes = self.probes();
        let Some(crossing) = found.crossing else {
            let samples: Vec<&Sample<'_>> = self.samples(levels.highest).collect();
            let last = findings::describe(self.problem, &samples, &mut answer)?;
            let value = self.describe(levels.highest);
            answer.warn(&findings::explain(self.problem, last, &value)?);
            return Ok(answer);
        };

        let value =
            |level: Option<i32>| level.map_or(f64::NAN, |level| self.scale.value(level.into()));
        answer.value = self.scale.value(crossing);
        if self.scale == Scale::Load {
            answer.low = value(found.meets);
            answer.high = value(found.misses);
        } else {
            answer.low = value(Some(found.misses.map_or(1, |level| level + 1)));
            answer.high = value(found.meets);
        }
        if found.contradicted {
            answer.warn("blocking does not change steadily near the answer, so the range is wide");
        } else if answer.low.is_nan() || answer.high.is_nan() {
            answer.warn(match self.problem.splitting {
                Some(_) => "one end of the range is open; lower `run.precision`, or raise `run.max_requests`",
                None => "one end of the range is open; raise `run.max_requests`",
            });
        }
        if self.cases.len() > 1 {
            // The other cuts were tried at this very level.
            self.probe(crossing.ceil() as i32, ROUGH_SHARE)?;
        }
        let level = self.nearest_tried(crossing.ceil() as i32);
        let samples: Vec<&Sample<'_>> = self.samples(level).collect();
        findings::describe(self.problem, &samples, &mut answer)?;
        Ok(answer)
    }

    fn nearest_tried(&self, wanted: i32) -> i32 {
        let tried = self.cases[self.critical[0]].by_level.keys().copied();
        tried
            .min_by_key(|level| (level - wanted).abs())
            .unwrap_or(wanted)
    }

    /// The levels at which a critical case was tried, in the order of their values.
    fn probes(&self) -> Vec<Probe> {
        let mut probes = Vec::new();
        for &level in self.cases[self.critical[0]].by_level.keys() {
            probes.extend(sample::worst(self.samples(level)).map(|worst| Probe {
                value: self.scale.value(level.into()),
                worst: worst.measured(),
            }));
        }
        probes.sort_by(|a, b| a.value.total_cmp(&b.value));
        probes
    }
}
