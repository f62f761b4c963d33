//! Starts the engine on a point of a scenario.

use crate::assignment::Policy;
use crate::engine::{self, Logger, Routing, Setup, Shortcut};
use crate::error::Result;
use crate::routing::Algorithm;
use crate::scenario::{Length, Point, Traffic};
use crate::spectrum::Conversion;
use crate::stats::tally::Tally;
use crate::traffic::Arrival;
use crate::traffic::pattern::Pattern;
use crate::traffic::poisson::Poisson;

/// Routes are cached for request sizes with at most this many different requests.
const REPEATING: f64 = 100_000.0;

/// Hears how many further requests a replication has served. An error stops the replication.
pub type Watcher<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

/// Runs replication `number` of `point`. `routing` must come from the point's method.
pub fn run(
    point: &Point,
    length: &Length,
    number: u64,
    routing: &mut Routing,
    watcher: Watcher<'_>,
) -> Result<Tally> {
    let tally = point.simulate(length, number, routing, None)?;
    watcher(point.horizon(length).1.iter().sum::<f64>() as u64)?;
    Ok(tally)
}

/// Runs the first replication of `point`, and gives `write` each line of its event log.
pub fn log(
    point: &Point,
    length: &Length,
    write: &mut dyn FnMut(&serde_json::Value) -> Result<()>,
    watcher: Watcher<'_>,
) -> Result<()> {
    let converts = point.conversion == Conversion::Full;
    let mut logger = |event: &engine::Event<'_>| {
        watcher(1)?;
        write(&crate::report::json::event(&point.graph, event, converts))
    };
    point.simulate(length, 0, &mut point.method.routing(), Some(&mut logger))?;
    Ok(())
}

impl Point {
    /// Runs one replication. `routing` must come from this point's method.
    fn simulate(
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
