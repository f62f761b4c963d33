//! What stays the same through the search for one answer.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::answer::Answer;
use crate::experiment::bound::Survey;
use crate::experiment::estimator::{ensembles_for, work_of_an_ensemble};
use crate::experiment::inquiry::Inquiry;
use crate::experiment::runner::Runner;
use crate::scenario::spec::Estimator;
use crate::scenario::{Point, Question};

/// The default of `run.precision`.
const PRECISION: f64 = 0.1;

pub struct Problem<'a> {
    pub runner: &'a Runner<'a>,
    pub question: &'a Question,
    /// What the answer must hold for: a point, and under `cut: each` its cuts.
    pub cases: Vec<&'a Point>,
    pub target: f64,
    /// Where blocking is found by splitting, the precision at which a value has had enough.
    pub splitting: Option<f64>,
    /// By case.
    surveys: Vec<Option<Survey>>,
    replications: AtomicU64,
}

impl<'a> Problem<'a> {
    /// `auto` chooses its estimator by the work at a `typical` point.
    pub fn new(runner: &'a Runner<'a>, inquiry: &Inquiry, typical: &Point) -> Self {
        let scenario = runner.scenario;
        let asked = scenario.spec.run.as_ref().and_then(|run| run.precision);
        let precision = asked.map_or(PRECISION, |precision| precision.value);
        let splits = match scenario.rule.estimator {
            Some(Estimator::Splitting) => true,
            Some(Estimator::Auto) => {
                let budget = scenario.rule.budget(inquiry.target) as f64;
                let work = work_of_an_ensemble(typical, &scenario.length);
                budget * inquiry.target < 100.0 || budget > ensembles_for(precision) * work
            }
            Some(Estimator::Direct) | None => false,
        };
        let cases = inquiry
            .points
            .iter()
            .map(|&number| &scenario.points[number]);
        Self {
            runner,
            question: scenario.question.as_ref().expect("a plan has a question"),
            surveys: cases.clone().map(Survey::new).collect(),
            cases: cases.collect(),
            target: inquiry.target,
            splitting: splits.then_some(precision),
            replications: AtomicU64::new(0),
        }
    }

    /// The bottlenecks of the case that `point` is a variant of. A trace has none.
    pub fn survey(&self, point: &Point) -> Option<&Survey> {
        self.surveys[point.labels.point - self.cases[0].labels.point].as_ref()
    }

    pub fn blank_answer(&self) -> Answer {
        let labels = self.cases[0].labels.clone();
        Answer::new(labels, self.question.find, self.target)
    }

    /// Shows in the progress which value is being tried.
    pub fn announce(&self, trying: String) {
        self.runner.meter.counts().trying = Some(trying);
    }

    pub fn count_replication(&self, reused: bool) {
        self.replications.fetch_add(1, Relaxed);
        let mut counts = self.runner.meter.counts();
        if reused {
            counts.reused += 1;
        } else {
            counts.computed += 1;
        }
    }

    /// The replications that the search has taken so far.
    pub fn replications(&self) -> u64 {
        self.replications.load(Relaxed)
    }
}
