//! Starts the engine on a point of a scenario.

use std::sync::Arc;

use crate::engine::model::Recovery;
use crate::engine::{self, KnownRoutes, Model, Routing, Simulation};
use crate::error::{Error, Result};
use crate::scenario::{Job, Length, Point, Scenario};
use crate::spectrum::{Spectrum, Transceivers};
use crate::stats::tally::Tally;

/// Hears how many further requests a replication has served. An error stops the replication.
pub type Watcher<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

/// A watcher hears of requests about this many at a time, unless they are large.
const WATCHED: u64 = 1_024;

pub fn model(point: &Point, length: &Length) -> Arc<Model> {
    Arc::new(Model {
        graph: point.graph.clone(),
        spectrum: Spectrum::new(point.capacities(), point.conversion),
        transceivers: Transceivers::default(),
        elastic: None,
        traffic: point.traffic.clone(),
        load: point.labels.load.unwrap_or(1.0),
        method: point.method.clone(),
        failures: None,
        recovery: Recovery::None,
        horizon: point.horizon(length).0,
        detail: false,
        seed: length.seed,
    })
}

/// A router with the routes that it has found, for the replications of points of one kind.
pub struct Routers {
    known: KnownRoutes,
}

impl Routers {
    pub fn new(point: &Point) -> Self {
        Self {
            known: KnownRoutes::new(&point.method),
        }
    }

    /// The same for points that differ only in load, equipment or assignment.
    pub fn kind(point: &Point) -> String {
        let Point {
            graph,
            conversion,
            labels,
            ..
        } = point;
        format!(
            "{:p} {conversion} {:?} {:?} {:?}",
            Arc::as_ptr(graph),
            labels.algorithm,
            labels.k,
            labels.paths
        )
    }

    /// Whether another replication may use these too.
    pub fn is_reusable(&self) -> bool {
        self.known.is_reusable()
    }

    /// Runs replication `number` of `point`.
    pub fn run(
        &mut self,
        point: &Point,
        length: &Length,
        number: u64,
        watcher: Watcher<'_>,
    ) -> Result<Tally> {
        let most = WATCHED / point.traffic.largest_request() as u64;
        let mut at_a_time = 1;
        let mut unheard = 0;
        let mut gather = |requests| {
            unheard += requests;
            if unheard < at_a_time {
                return Ok(());
            }
            at_a_time = (2 * at_a_time).min(most);
            watcher(std::mem::take(&mut unheard))
        };
        let tally = engine::simulate(&model(point, length), number, &mut self.known, &mut gather)?;
        watcher(unheard)?;
        Ok(tally)
    }
}

pub fn run(
    point: &Point,
    length: &Length,
    number: u64,
    routing: &mut Routing,
    watcher: Watcher<'_>,
) -> Result<Tally> {
    let mut routers = Routers::new(point);
    std::mem::swap(routing, &mut routers.known.routing);
    let tally = routers.run(point, length, number, watcher);
    std::mem::swap(routing, &mut routers.known.routing);
    tally
}

/// Runs the first replication of `point`, and gives `write` each line of its event log.
pub fn log(
    point: &Point,
    length: &Length,
    write: &mut dyn FnMut(&serde_json::Value) -> Result<()>,
    watcher: Watcher<'_>,
) -> Result<()> {
    engine::log(&model(point, length), write, &mut |requests| {
        watcher(requests)
    })
}

impl Simulation {
    /// The empty network of a scenario's `point`, which meets the requests of its `replication`. Both
    /// count from 0.
    pub fn new(scenario: &Scenario, point: usize, replication: u64) -> Result<Self> {
        let Some(found) = scenario.points.get(point) else {
            let fix = format!("pick one from 0 to {}", scenario.points.len() - 1);
            return Err(Error::input(
                format!("the scenario has no point {point}"),
                fix,
            ));
        };
        if scenario.job != Job::Run {
            let cause = format!(
                "this scenario is for `kdrop {}`, and leaves the load or the wavelengths open",
                scenario.job
            );
            return Err(Error::input(cause, "give both, and no `plan`"));
        }
        Self::start(model(found, &scenario.length), replication, Vec::new())
    }
}
