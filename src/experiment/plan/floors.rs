//! The lower bounds that hold a plan where its simulation sees too little.

use super::problem::Problem;
use crate::experiment::bound::{Floor, Resource, Scope};
use crate::scenario::Point;
use crate::scenario::spec::Measure;
use crate::stats::interval::FEW_BURSTS;

/// Failures that block less than this share of the target cannot change an answer.
const NOTICEABLE: f64 = 0.01;

/// The lower bounds of one point.
#[derive(Default)]
pub struct Floors {
    pub overall: Option<Floor>,
    /// On the blocking that is held to the target.
    pub of_measure: Option<Floor>,
    /// The same from random failures alone, if they matter at the target.
    of_outages: Option<Floor>,
}

/// Why a lower bound stands in for what was simulated.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    /// The bound is above the target, and the simulation fails to show that.
    AboveTarget,
    /// The estimate is far below the bound, so the simulation has missed a rare cause of blocking.
    MissedCause,
    /// The simulation was too short to meet its fair share of the failures that part requests.
    FewOutages,
}

#[derive(Clone, Copy)]
pub struct Correction<'a> {
    pub gap: Gap,
    pub floor: &'a Floor,
}

impl Correction<'_> {
    /// The blocking to go by in place of the `simulated` one.
    pub fn apply(self, simulated: f64) -> f64 {
        match self.gap {
            Gap::AboveTarget => self.floor.blocking.max(simulated),
            Gap::MissedCause | Gap::FewOutages => (simulated + self.floor.blocking).min(1.0),
        }
    }
}

impl Floors {
    pub fn new(problem: &Problem<'_>, point: &Point, measure: Measure) -> Self {
        let Some(survey) = problem.survey(point) else {
            return Self::default();
        };
        let overall = survey.floor(point, Scope::AllRequests);
        // The worst pair and the busiest step block at least as much as all requests together.
        let mut of_measure = overall.clone();
        let mut scope = Scope::AllRequests;
        if measure == Measure::WorstPair {
            scope = Scope::WorstPair;
            let both = of_measure.into_iter().chain(survey.floor(point, scope));
            of_measure = both.max_by(|a, b| a.blocking.total_cmp(&b.blocking));
        }
        let of_outages = survey.outage_floor(point, scope);
        Self {
            overall,
            of_measure,
            of_outages: of_outages.filter(|floor| floor.blocking >= NOTICEABLE * problem.target),
        }
    }

    /// The bound from failures, if so many `requests` expect too few of them to measure their blocking.
    pub fn of_unseen_outages(&self, requests: u64) -> Option<&Floor> {
        self.of_outages
            .as_ref()
            .filter(|floor| match floor.resource {
                Resource::Outages { requests_between } => {
                    (requests as f64) < FEW_BURSTS * requests_between
                }
                _ => false,
            })
    }
}
