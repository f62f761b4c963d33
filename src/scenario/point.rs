//! One combination of a sweep.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Length, Method};
use crate::assignment::Policy;
use crate::engine::{self, Logger, Routing, Setup, Shortcut};
use crate::error::Result;
use crate::network::Graph;
use crate::routing::Algorithm;
use crate::spectrum::Conversion;
use crate::stats::tally::Tally;
use crate::traffic::Arrival;
use crate::traffic::pattern::Pattern;
use crate::traffic::poisson::{Offer, Poisson};
use crate::traffic::trace::Trace;

/// Routes are cached for request sizes with at most this many different requests.
const REPEATING: f64 = 100_000.0;

/// The columns that say which point a row is about. What the point ignores is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Labels {
    /// The point's number, from 0.
    pub point: usize,
    /// A short label, distinct within the scenario.
    pub topology: String,
    /// Wavelengths a fiber, on links without their own number.
    pub wavelengths: Option<u32>,
    /// `per-direction` or `shared`.
    pub fibers: String,
    /// `length` or `hops`.
    pub cost: String,
    /// `none` or `full`.
    pub conversion: Option<String>,
    /// In Erlang.
    pub load: Option<f64>,
    /// `4`, `2..8`, or weights as `1:0.7|4:0.3`.
    pub destinations: Option<String>,
    /// The router's name.
    pub algorithm: String,
    /// The most drops of a tree.
    pub k: Option<usize>,
    /// The routes that `lightpaths` tries.
    pub paths: Option<usize>,
    /// The assigner's name.
    pub assignment: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub enum Traffic {
    Random(Arc<Offer>),
    Trace(Arc<Trace>),
}

impl Traffic {
    pub fn largest_request(&self) -> usize {
        match self {
            Self::Random(offer) => offer.pattern.sizes().pop(),
            Self::Trace(trace) => trace.survey.sizes.last().copied(),
        }
        .unwrap_or(1)
    }
}

#[derive(Clone)]
pub struct Point {
    /// Also where the wavelengths and the load are kept.
    pub labels: Labels,
    pub graph: Arc<Graph>,
    pub conversion: Conversion,
    pub traffic: Traffic,
    pub method: Method,
}

impl Point {
    pub fn capacities(&self) -> Vec<u32> {
        self.graph.capacities(self.labels.wavelengths.unwrap_or(1))
    }

    pub fn horizon(&self, length: &Length) -> (engine::Horizon, [f64; 2]) {
        length.horizon(&self.traffic, self.labels.load.unwrap_or(1.0))
    }

    /// Runs one replication. `routing` must come from this point's method.
    pub fn simulate(
        &self,
        length: &Length,
        replication: u64,
        routing: &mut Routing,
        logger: Option<Logger<'_>>,
    ) -> Result<Tally> {
        let setup = |load: f64, holding: f64| Setup {
            graph: &self.graph,
            capacities: self.capacities(),
            conversion: self.conversion,
            assigner: self.method.assigner(),
            shortcut: self.shortcut(),
            horizon: self.horizon(length).0,
            load,
            holding,
            repeats: self.repeats(),
            seed: length.seed,
            replication,
        };
        match &self.traffic {
            Traffic::Random(offer) => {
                let load = self.labels.load.unwrap_or(1.0);
                let mut source = Poisson::new(offer, load, length.seed, replication);
                engine::simulate(
                    setup(load, offer.holding.mean),
                    &mut source,
                    routing,
                    logger,
                )
            }
            Traffic::Trace(trace) => {
                let (survey, requests) = (&trace.survey, trace.survey.requests as f64);
                let load = (survey.total_holding / (survey.last - survey.first)).min(requests);
                engine::simulate(
                    setup(load, (survey.total_holding / requests).max(1e-100)),
                    &mut trace.replay()?,
                    routing,
                    logger,
                )
            }
        }
    }

    fn shortcut(&self) -> Shortcut {
        let largest = self.traffic.largest_request();
        let in_runs =
            self.method.is(Algorithm::Kmtr) && self.method.k.is_some_and(|k| largest <= 2 * k);
        let by_pair = largest == 1
            && self.conversion == Conversion::None
            && self.graph.nodes().len() <= Arrival::CODED_NODES;
        match self
            .method
            .assigner
            .as_ref()
            .and_then(|assigner| assigner.builtin())
        {
            Some(Policy::FirstFit | Policy::AlgorithmC) if by_pair => Shortcut::Pairs,
            Some(Policy::FirstFit) => Shortcut::FirstFit,
            Some(Policy::AlgorithmC)
                if self.conversion == Conversion::Full || self.method.is(Algorithm::Steiner) =>
            {
                Shortcut::FirstFit
            }
            Some(Policy::AlgorithmC) if in_runs || largest <= 2 => Shortcut::TwoTrees,
            _ => Shortcut::None,
        }
    }

    fn repeats(&self) -> Vec<bool> {
        let grouped = matches!(&self.traffic, Traffic::Random(offer) if matches!(offer.pattern, Pattern::Groups(_)));
        let nodes = self.graph.nodes().len() as f64;
        let mut different = nodes;
        let repeats = (0..=self.traffic.largest_request() as u32)
            .map(f64::from)
            .map(|size| {
                let few = different <= REPEATING;
                different *= (nodes - 1.0 - size) / (size + 1.0);
                grouped || few
            });
        repeats.collect()
    }
}
