//! The time, memory and disk that a scenario will take, if none of its results are stored yet.
//!
//! The time of a request comes from a short trial on this machine. The rest is counted, with constants
//! that `benches/cluster.py` compares with real runs.

mod trial;

use std::collections::HashSet;
use std::sync::Arc;

use self::trial::Timing;
pub use self::trial::Trials;
use crate::experiment::estimator::{ensembles_for, work_of_an_ensemble};
use crate::experiment::progress::{Meter, Range, search, workload};
use crate::experiment::runner::Runner;
use crate::experiment::{inquiry, plan, study};
use crate::scenario::spec::Estimator;
use crate::scenario::{Job, Point, Scenario};

/// A precision takes within this factor of the usual number of ensembles.
const ENSEMBLE_DOUBT: f64 = 3.0;

/// Seconds for one hop in one search for shortest paths, and for writing and reading back one row.
const SECONDS_A_HOP: f64 = 15e-9;
const SECONDS_A_ROW: f64 = 1.5e-6;
const SECONDS_A_STORED_BYTE: f64 = 5e-9;

const PROGRAM_BYTES: f64 = 15e6;
const BYTES_A_POINT: f64 = 2_000.0;
/// The rows that are gathered for writing, and later those that the report draws.
const BYTES_A_ROW: f64 = 200.0;
const ROWS_IN_MEMORY: f64 = 500_000.0;
const BYTES_A_REPLICATION: f64 = 120.0;
/// A thread's cache of routes grows by this much a request, up to the limit.
const CACHE_BYTES_A_REQUEST: f64 = 60.0;
const CACHE_BYTES: f64 = 20e6;
const REPORT_BYTES: f64 = 150e3;

#[derive(Default)]
pub struct Forecast {
    /// With the warm-ups.
    pub requests: Range,
    pub seconds: Range,
    /// Whether the trials saw requests end. Otherwise `seconds` is only the least.
    pub is_timed: bool,
    /// The threads that have work.
    pub threads: usize,
    /// Bytes.
    pub memory: f64,
    pub disk: Range,
}

/// A point that is simulated, and how much.
struct Work {
    point: Point,
    replications: Range,
    /// An ensemble counts as the requests that direct simulation serves in its time.
    requests: Range,
}

impl Work {
    fn direct(point: Point, scenario: &Scenario, requests: Range) -> Self {
        let each = workload::requests_of(&point, scenario).max(1.0);
        Self {
            point,
            replications: requests.map(|requests| (requests / each).ceil()),
            requests,
        }
    }

    /// Under the scenario's estimator, for a point that would take so many `ensembles`.
    fn by_estimator(self, scenario: &Scenario, ensembles: Range) -> Self {
        let each = work_of_an_ensemble(&self.point, &scenario.length);
        let by_splitting = ensembles.map(|ensembles| ensembles * each);
        match scenario.rule.estimator {
            None | Some(Estimator::Direct) => self,
            Some(Estimator::Splitting) => Self {
                replications: ensembles,
                requests: by_splitting,
                ..self
            },
            Some(Estimator::Auto) => Self {
                replications: Range {
                    least: self.replications.least.min(ensembles.least),
                    most: self.replications.most.min(4.0 * ensembles.most),
                },
                requests: Range {
                    least: self.requests.least.min(by_splitting.least),
                    most: by_splitting.most,
                },
                ..self
            },
        }
    }

    fn of_point(point: &Point, scenario: &Scenario) -> Self {
        let rule = scenario.rule;
        let least = rule.replications as f64;
        let mut requests = Range::exactly(least * workload::requests_of(point, scenario));
        let Some(precision) = rule.precision else {
            return Self::direct(point.clone(), scenario, requests);
        };
        requests.most = workload::most_requests_of(point, scenario);
        let usual = ensembles_for(precision);
        let ensembles = Range {
            least: (usual / ENSEMBLE_DOUBT).max(least),
            most: (usual * ENSEMBLE_DOUBT).max(least),
        };
        Self::direct(point.clone(), scenario, requests).by_estimator(scenario, ensembles)
    }

    fn of_inquiry(inquiry: &inquiry::Inquiry, runner: &Runner<'_>) -> Self {
        let scenario = runner.scenario;
        let point = plan::typical_point(runner, inquiry);
        let requests = search::requests(scenario, inquiry, workload::requests_of(&point, scenario));
        Self::direct(point, scenario, requests)
            .by_estimator(scenario, search::ensembles(scenario, inquiry))
    }

    fn of_scenario(scenario: &Scenario) -> Vec<Self> {
        if scenario.job != Job::Plan {
            return scenario
                .points
                .iter()
                .map(|point| Self::of_point(point, scenario))
                .collect();
        }
        let meter = Meter::new();
        let runner = Runner::new(scenario, None, &meter);
        let inquiries = inquiry::inquiries(scenario);
        inquiries
            .iter()
            .map(|inquiry| Self::of_inquiry(inquiry, &runner))
            .collect()
    }
}

impl Forecast {
    pub fn new(scenario: &Scenario, trials: Trials, threads: usize) -> Self {
        let work = Work::of_scenario(scenario);
        let timings = trials.finish(scenario);
        let mut forecast = Self {
            is_timed: true,
            ..Self::default()
        };
        let mut simulating = Range::default();
        let mut replications = Range::default();
        let mut rows = Range::default();
        let mut thread_bytes: f64 = 0.0;
        for work in &work {
            let Work {
                point, requests, ..
            } = work;
            let timing = timings[point.labels.point];
            let seconds_a_request = timing.least_seconds();
            let size = Size::of(point, scenario, timing);
            let records = match scenario.job {
                Job::Study => Range::exactly(study::blocks_of(scenario.length.requests) as f64),
                Job::Run | Job::Plan => work.replications,
            };
            let point_rows = match scenario.job {
                Job::Run => records.map(|records| records + size.rows),
                Job::Plan | Job::Study => Range::exactly(1.0),
            };
            forecast.is_timed &= timing.seconds_a_request.is_some();
            forecast.requests += *requests;
            forecast.disk += records.map(|records| records * size.record_bytes);
            forecast.disk += point_rows.map(|rows| rows * size.row_bytes);
            simulating += requests.map(|requests| requests * seconds_a_request);
            replications += records;
            rows += point_rows;
            thread_bytes = thread_bytes
                .max(size.thread_bytes + CACHE_BYTES.min(CACHE_BYTES_A_REQUEST * requests.least));
        }
        forecast.threads = match scenario.job {
            Job::Study => threads,
            Job::Run | Job::Plan => threads.min(replications.least as usize).max(1),
        };
        let paths = Paths::of(scenario);
        forecast.seconds =
            simulating.map(|seconds| paths.seconds + seconds / forecast.threads as f64);
        forecast.seconds += rows.map(|rows| rows * SECONDS_A_ROW);
        forecast.seconds += forecast
            .disk
            .map(|bytes| bytes * SECONDS_A_STORED_BYTE / forecast.threads as f64);
        forecast.disk += Range::exactly(REPORT_BYTES + paths.links * 150.0);
        forecast.memory = PROGRAM_BYTES
            + paths.bytes
            + BYTES_A_POINT * work.len() as f64
            + BYTES_A_ROW * rows.least.min(ROWS_IN_MEMORY)
            + BYTES_A_REPLICATION * replications.most
            + thread_bytes * forecast.threads as f64;
        forecast
    }
}

/// What one point takes.
struct Size {
    /// In all tables, but for those of its replications.
    rows: f64,
    row_bytes: f64,
    record_bytes: f64,
    /// The state of a replication, and the results that wait to be pooled.
    thread_bytes: f64,
}

impl Size {
    fn of(point: &Point, scenario: &Scenario, timing: Timing) -> Self {
        let labels = &point.labels;
        let fibers = point.graph.fiber_count() as f64;
        let samples = scenario.length.samples as f64;
        let sizes = point.traffic.largest_request() as f64;
        let nodes = point.graph.nodes().len() as f64;
        let touches = workload::requests_of(point, scenario) * sizes;

        let pairs = if scenario.length.detail {
            touches.min(nodes * nodes) + 2.0 * fibers
        } else {
            0.0
        };
        // A fiber that no request has used is stored as a short zero.
        let used = fibers.min(3.0 * touches);
        let counted =
            600.0 + 4.0 * fibers + 15.0 * used + 28.0 * samples + 10.0 * sizes + 12.0 * pairs;
        let record_bytes = match scenario.job {
            Job::Study => 120.0,
            Job::Run | Job::Plan => timing.record_bytes.map_or(counted, |bytes| bytes as f64),
        };
        let wavelengths = f64::from(labels.wavelengths.unwrap_or(1));
        let in_service = labels.load.unwrap_or(0.0).min(fibers * wavelengths);
        // `spectrum.csv` has a row for each block on a fiber.
        let blocks = if point.elastic.is_some() {
            in_service * (2.0 + sizes)
        } else {
            0.0
        };
        let waiting = (scenario.rule.replications as f64).min(32.0);
        Self {
            rows: 6.0 + samples + fibers + sizes + pairs + blocks,
            row_bytes: 95.0 + (labels.topology.len() + labels.algorithm.len()) as f64,
            record_bytes: 45.0 + record_bytes,
            thread_bytes: fibers * (wavelengths / 4.0 + 60.0 + 8.0 * waiting)
                + in_service * (80.0 + 40.0 * sizes),
        }
    }
}

/// The tables of shortest paths, which are all kept.
#[derive(Default)]
struct Paths {
    seconds: f64,
    bytes: f64,
    links: f64,
}

impl Paths {
    fn of(scenario: &Scenario) -> Self {
        let mut seen = HashSet::new();
        let mut paths = Self::default();
        for Point { graph, hazards, .. } in &scenario.points {
            let nodes = graph.nodes().len() as f64;
            let links = graph.network.links.len() as f64;
            let is_new = seen.insert(Arc::as_ptr(graph));
            // A network with a fixed cut has paths of its own, while its point runs.
            if is_new || !hazards.cut.is_empty() {
                paths.seconds += SECONDS_A_HOP * nodes * (2.0 * links + 10.0 * nodes);
            }
            if is_new {
                paths.bytes += 8.0 * nodes * nodes + 300.0 * links;
                paths.links += links;
            }
        }
        paths
    }
}
