//! Tries layouts by simulation, and remembers what came of them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::layout::{Layout, Prices, with_fibers};
use super::loss::LossModel;
use crate::error::Result;
use crate::experiment::bound::Resource;
use crate::experiment::key::digest;
use crate::experiment::plan::answer::Probe;
use crate::experiment::plan::problem::Problem;
use crate::experiment::plan::sample::{self, Sample};
use crate::experiment::plan::search::Verdict;
use crate::input::words::count;
use crate::limits;
use crate::scenario::RunLength;

/// A replication is long enough for so many blocks at the target, in the search and in a confirmation,
const BLOCKS_IN_SEARCH: f64 = 25.0;
const BLOCKS_IN_CONFIRMATION: f64 = 100.0;
/// and for so many times its warm-up.
const WARMUPS_PER_REPLICATION: f64 = 3.0;
/// A trial ends once its blocking is about this many standard errors from the threshold.
const DECISIVE: f64 = 3.0;
/// A layout within this many standard errors above the target may still meet it, so its price counts toward
/// the low end of the answer's range.
const DOUBTFUL: f64 = 2.0;
/// A trial also ends at so many blocks, or at this share of the budget.
const MOST_BLOCKS: f64 = 2_000.0;
const MOST_OF_BUDGET: f64 = 0.2;
/// A case for which the model predicts less than this share of the target is not simulated in a trial.
const SAFE: f64 = 0.1;

/// What one case blocked in a trial.
pub struct Outcome {
    pub case: usize,
    pub blocking: f64,
    pub model: LossModel,
    /// Links of which a lower bound says that one needs a fiber, although the simulation cannot tell.
    pub short_links: Vec<usize>,
}

/// What came of a layout.
pub struct Trial {
    pub meets: bool,
    /// Of the cases that were simulated, the worst first.
    pub outcomes: Vec<Outcome>,
}

/// The latest that is known of a layout.
struct Tried {
    probe: Probe,
    /// Whether it may meet the target, for all that was seen.
    is_possible: bool,
}

pub struct Trials<'a> {
    pub problem: &'a Problem<'a>,
    pub prices: Prices,
    /// For each case, the model that was last adopted.
    pub models: Vec<Option<LossModel>>,
    /// Layouts that missed the target. Those with no more fibers on any link are taken to miss it too.
    missed: Vec<Layout>,
    tried: BTreeMap<Layout, Tried>,
    /// The blocking that the search aims for. It is far enough below the target for a confirmation to tell
    /// them apart.
    pub threshold: f64,
    /// The work so far, in budgets of one value.
    pub spent: f64,
    confirmations: u64,
}

impl<'a> Trials<'a> {
    pub fn new(problem: &'a Problem<'a>, prices: Prices) -> Self {
        let blocks = problem.runner.scenario.rule.budget(problem.target) as f64 * problem.target;
        let margin = problem.splitting.unwrap_or(5.0 / blocks.sqrt());
        Self {
            threshold: problem.target * (1.0 - margin.min(0.5)),
            problem,
            prices,
            models: vec![None; problem.cases.len()],
            missed: Vec::new(),
            tried: BTreeMap::new(),
            spent: 0.0,
            confirmations: 0,
        }
    }

    pub fn is_ruled_out(&self, layout: &[u32]) -> bool {
        let covers = |missed: &Layout| missed.iter().zip(layout).all(|(its, own)| its >= own);
        self.missed.iter().any(covers)
    }

    /// Uses the loss models of `trial` for the next predictions.
    pub fn adopt(&mut self, trial: &Trial) {
        for outcome in &trial.outcomes {
            self.models[outcome.case] = Some(outcome.model.clone());
        }
    }

    /// The cases that may miss the target, the likeliest first; at least one.
    pub fn suspects(&self, layout: &[u32]) -> Vec<usize> {
        let predict = |model: &Option<LossModel>| {
            model
                .as_ref()
                .map_or(f64::INFINITY, |model| model.blocking(layout))
        };
        let predicted: Vec<f64> = self.models.iter().map(predict).collect();
        let mut cases: Vec<usize> = (0..predicted.len()).collect();
        cases.sort_by(|&a, &b| predicted[b].total_cmp(&predicted[a]));
        let unsafe_cases =
            cases.partition_point(|&case| predicted[case] > SAFE * self.problem.target);
        cases.truncate(unsafe_cases.max(1));
        cases
    }

    fn sample(&self, layout: &[u32], case: usize, length: RunLength) -> Sample<'a> {
        let point = with_fibers(self.problem.cases[case], layout);
        Sample::new(self.problem, point, length, self.problem.question.measure)
    }

    /// Most layouts miss by far, and most cuts are harmless, so replications are kept short: long enough
    /// for so many `blocks` at the target.
    fn length(&self, blocks: f64) -> RunLength {
        let length = self.problem.runner.scenario.length;
        let warmup = self.problem.cases[0].extent(&length).warmup;
        let enough = (blocks / self.problem.target).max(WARMUPS_PER_REPLICATION * warmup);
        RunLength {
            requests: length.requests.min(enough as u64),
            samples: 1,
            ..length
        }
    }

    /// Simulates until it is fairly sure on which side of the threshold the blocking is. All layouts are
    /// offered the same requests.
    pub fn screen(&self, layout: &[u32], case: usize) -> Result<Sample<'a>> {
        let mut sample = self.sample(layout, case, self.length(BLOCKS_IN_SEARCH));
        let is_decided = |sample: &Sample<'_>| {
            excess(sample, self.threshold).abs() > DECISIVE
                || self.threshold * sample.blocking().whole >= MOST_BLOCKS
                || sample.spent() >= MOST_OF_BUDGET
        };
        sample.simulate(2)?;
        let splits = self.problem.splitting.is_some();
        if splits && !is_decided(&sample) {
            sample.split(2)?;
        }
        while !is_decided(&sample) && sample.count() < limits::REPLICATIONS {
            let count = sample.count() + (sample.count() / 2).next_multiple_of(2);
            if splits {
                sample.split(count)?;
            } else {
                sample.simulate(count)?;
            }
        }
        Ok(sample)
    }

    fn misses(&self, sample: &Sample<'_>) -> bool {
        sample.blocking().value() > self.threshold
    }

    fn announce(&self, layout: &[u32], how: &str) {
        let fibers = count(layout.iter().sum::<u32>(), "fiber");
        self.problem.announce(fibers + how);
    }

    /// Tries `layout` on each of these cases.
    pub fn try_on(&mut self, layout: &[u32], cases: &[usize]) -> Result<Trial> {
        self.announce(layout, "");
        let each = cases.par_iter().with_max_len(1);
        let samples: Vec<Sample<'_>> = each
            .map(|&case| self.screen(layout, case))
            .collect::<Result<_>>()?;
        let meets = !samples.iter().any(|sample| self.misses(sample));
        Ok(self.record(layout, cases, &samples, meets))
    }

    /// Tries `layout` on the suspect cases, until one misses.
    pub fn try_until_a_miss(&mut self, layout: &[u32]) -> Result<Trial> {
        self.announce(layout, "");
        let cases = self.suspects(layout);
        let mut samples = Vec::new();
        for &case in &cases {
            samples.push(self.screen(layout, case)?);
            if self.misses(&samples[samples.len() - 1]) {
                return Ok(self.record(layout, &cases, &samples, false));
            }
        }
        Ok(self.record(layout, &cases, &samples, true))
    }

    /// Tries `layout` on every case with requests that no trial and no earlier confirmation has met.
    pub fn confirm(&mut self, layout: &[u32]) -> Result<Confirmation<'a>> {
        self.announce(layout, " on fresh requests");
        self.confirmations += 1;
        let length = self.length(BLOCKS_IN_CONFIRMATION);
        let hash = digest(&("confirmation", length.seed, self.confirmations));
        let length = RunLength {
            seed: u64::from_str_radix(&hash[..16], 16).expect("a digest is hexadecimal"),
            ..length
        };
        let cases: Vec<usize> = (0..self.models.len()).collect();
        let mut samples: Vec<Sample<'a>> = cases
            .iter()
            .map(|&case| self.sample(layout, case, length))
            .collect();
        let each = samples.par_iter_mut().with_max_len(1);
        let verdicts: Vec<Verdict> = each
            .map(|sample| sample.settle(1.0))
            .collect::<Result<_>>()?;
        let passes = |(sample, &verdict): (&Sample<'_>, &Verdict)| {
            verdict == Verdict::Meets || sample.is_beyond_help()
        };
        let meets = samples.iter().zip(&verdicts).all(passes);
        Ok(Confirmation {
            trial: self.record(layout, &cases, &samples, meets),
            is_sure: verdicts.iter().all(|&verdict| verdict == Verdict::Meets),
            samples,
        })
    }

    fn record(
        &mut self,
        layout: &[u32],
        cases: &[usize],
        samples: &[Sample<'a>],
        meets: bool,
    ) -> Trial {
        self.spent += samples.iter().map(Sample::spent).sum::<f64>();
        // A layout that was tried only on the intact network may still fail under a cut.
        let has_met_cuts =
            cases.len() == self.models.len() || self.models.iter().all(Option::is_some);
        let may_meet = |sample| excess(sample, self.problem.target) < DOUBTFUL;
        if let Some(worst) = sample::worst(samples) {
            let tried = Tried {
                probe: Probe {
                    value: self.prices.total(layout),
                    worst: worst.measured(),
                },
                is_possible: has_met_cuts && samples.iter().all(may_meet),
            };
            self.tried.insert(layout.to_vec(), tried);
        }
        if !meets {
            self.missed.push(layout.to_vec());
        }
        let outcome = |(&case, sample): (&usize, &Sample<'_>)| Outcome {
            case,
            blocking: sample.blocking().value(),
            model: LossModel::fit(sample, layout),
            short_links: match sample
                .correction()
                .map(|correction| &correction.floor.resource)
            {
                Some(Resource::Links(links)) if self.misses(sample) => links.clone(),
                _ => Vec::new(),
            },
        };
        let mut outcomes: Vec<Outcome> = cases.iter().zip(samples).map(outcome).collect();
        outcomes.sort_by(|a, b| b.blocking.total_cmp(&a.blocking));
        Trial { meets, outcomes }
    }

    /// The lowest price of a layout that was tried and may meet the target.
    pub fn least_possible(&self) -> f64 {
        let possible = self.tried.values().filter(|tried| tried.is_possible);
        possible
            .map(|tried| tried.probe.value)
            .fold(f64::INFINITY, f64::min)
    }

    /// One for each layout that was tried, the cheapest first.
    pub fn into_probes(self) -> Vec<Probe> {
        let mut probes: Vec<Probe> = self.tried.into_values().map(|tried| tried.probe).collect();
        probes.sort_by(|a, b| a.value.total_cmp(&b.value));
        probes
    }
}

/// By about how many standard errors the blocking of `sample` is above `limit`.
fn excess(sample: &Sample<'_>, limit: f64) -> f64 {
    let blocking = sample.blocking();
    blocking.part.sqrt() - (limit * blocking.whole).sqrt()
}

pub struct Confirmation<'a> {
    pub trial: Trial,
    /// Whether every case met the target beyond doubt.
    pub is_sure: bool,
    /// One for each case.
    pub samples: Vec<Sample<'a>>,
}
