//! Times a few points for a moment each. A single request may take longer than anyone waits, so the
//! trials run on a thread of their own, which is left behind at the deadline.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::engine::{self, KnownRoutes};
use crate::error::{Error, Result};
use crate::experiment::progress::{Meter, workload};
use crate::experiment::replication::Routers;
use crate::experiment::runner::Runner;
use crate::experiment::{inquiry, plan, study};
use crate::limits;
use crate::network::Graph;
use crate::scenario::{Job, Labels, Point, Scenario, Traffic};
use crate::traffic::Batch;
use crate::traffic::random::{Purpose, Stream};

const MOST_TRIALS: usize = 16;
/// A trial takes this long, or this share of the work that it foretells if the deadline allows.
const SHORTEST_TRIAL: f64 = 0.15;
const SHARE_OF_WORK: f64 = 0.02;
/// The trials get this long even if a large sweep has used up the time, since their first few requests
/// are mostly set-up.
const LEAST_TIME: Duration = Duration::from_millis(300);
/// So many requests are served one by one, to learn whether a whole batch would take too long.
const SCOUTS: u64 = 4;

/// What a point is compared by, from the closest likeness to the loosest.
const LIKENESSES: [fn(&Labels) -> String; 4] = [
    workload::kind,
    |labels| {
        format!(
            "{:?} {:?} {:?}",
            labels.algorithm, labels.topology, labels.destinations
        )
    },
    |labels| labels.algorithm.clone(),
    |_| String::new(),
];

/// What is known of one point.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub seconds_a_request: Option<f64>,
    /// While the first request is being served, when that began.
    waiting_since: Option<Instant>,
    /// Of a replication in the store, if one was finished.
    pub record_bytes: Option<usize>,
}

impl Timing {
    /// The seconds of a request; if none has ended, the least that one takes.
    pub fn least_seconds(&self) -> f64 {
        let waited = self
            .waiting_since
            .map(|since| since.elapsed().as_secs_f64());
        self.seconds_a_request.or(waited).unwrap_or(0.0)
    }
}

pub struct Trials {
    /// By number of point.
    timings: Arc<Mutex<HashMap<usize, Timing>>>,
    ended: mpsc::Receiver<()>,
    deadline: Instant,
}

impl Trials {
    pub fn start(scenario: &Arc<Scenario>, deadline: Instant) -> Self {
        let timings = Arc::<Mutex<HashMap<usize, Timing>>>::default();
        let (working, ended) = mpsc::channel();
        let scenario = scenario.clone();
        let shared = timings.clone();
        // Without a thread nothing is timed, and the forecast says so.
        let _ = std::thread::Builder::new()
            .stack_size(64 << 20)
            .spawn(move || {
                let _working = working;
                let chosen = choose(&scenario);
                let deadline = deadline.max(Instant::now() + LEAST_TIME);
                for (done, &number) in chosen.iter().enumerate() {
                    let left = deadline.saturating_duration_since(Instant::now());
                    let note = |timing| {
                        shared
                            .lock()
                            .unwrap_or_else(PoisonError::into_inner)
                            .insert(number, timing);
                    };
                    let trial = Trial {
                        scenario: &scenario,
                        point: typical_point(&scenario, number),
                        length: left / (chosen.len() - done) as u32,
                        points: scenario.points.len().div_ceil(chosen.len()) as u64,
                        note: &note,
                    };
                    // A trial ends by an error. A real one comes again in the run, which reports it.
                    let _ = trial.run();
                }
            });
        Self {
            timings,
            ended,
            deadline,
        }
    }

    /// For each point, the timing of the tried point that is most like it.
    pub fn finish(self, scenario: &Scenario) -> Vec<Timing> {
        let left = self.deadline.saturating_duration_since(Instant::now());
        let _ = self.ended.recv_timeout(left.max(LEAST_TIME));
        let timings = self
            .timings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        let known = LIKENESSES.map(|likeness| {
            let each = timings.iter();
            each.map(|(&number, &timing)| (likeness(&scenario.points[number].labels), timing))
                .collect::<HashMap<_, _>>()
        });
        let nearest = |labels: &Labels| {
            let mut levels = LIKENESSES.iter().zip(&known).enumerate();
            levels.find_map(|(level, (likeness, known))| {
                let timing = known.get(&likeness(labels))?;
                // Only the first two levels are of the same network.
                let record_bytes = timing.record_bytes.filter(|_| level < 2);
                Some(Timing {
                    record_bytes,
                    ..*timing
                })
            })
        };
        let points = scenario.points.par_iter();
        points
            .map(|point| nearest(&point.labels).unwrap_or_default())
            .collect()
    }
}

/// The middle point of each kind, those that differ most coming first.
fn choose(scenario: &Scenario) -> Vec<usize> {
    let mut kinds: HashMap<String, Vec<usize>> = HashMap::new();
    for point in &scenario.points {
        kinds
            .entry(workload::kind(&point.labels))
            .or_default()
            .push(point.labels.point);
    }
    let mut middles: Vec<usize> = kinds
        .values()
        .map(|points| points[points.len() / 2])
        .collect();
    middles.sort_unstable();
    let mut chosen = Vec::new();
    for likeness in LIKENESSES.iter().rev() {
        let of = |&number: &usize| likeness(&scenario.points[number].labels);
        let mut seen: HashSet<String> = chosen.iter().map(of).collect();
        chosen.extend(middles.iter().filter(|&number| seen.insert(of(number))));
    }
    chosen.truncate(MOST_TRIALS);
    chosen
}

/// A plan's point lacks the value that is searched for.
fn typical_point(scenario: &Scenario, number: usize) -> Point {
    let inquiries = inquiry::inquiries(scenario);
    match inquiries
        .iter()
        .find(|inquiry| inquiry.points.contains(&number))
    {
        Some(inquiry) => plan::typical_point(&Runner::new(scenario, None, &Meter::new()), inquiry),
        None => scenario.points[number].clone(),
    }
}

/// Requests against the clock. What comes before the first ones is set-up, and does not count.
#[derive(Default)]
struct Laps {
    laps: Vec<Lap>,
}

struct Lap {
    ended: Instant,
    /// With those of the earlier laps.
    requests: u64,
}

impl Laps {
    fn add(&mut self, requests: u64) {
        self.laps.push(Lap {
            ended: Instant::now(),
            requests: self.requests() + requests,
        });
    }

    fn requests(&self) -> u64 {
        self.laps.last().map_or(0, |lap| lap.requests)
    }

    fn elapsed(&self) -> Duration {
        self.laps
            .first()
            .map_or(Duration::ZERO, |lap| lap.ended.elapsed())
    }

    /// Over the later half, when the network has filled and the common routes are known.
    fn timing(&self) -> Timing {
        let later = &self.laps[self.laps.len().saturating_sub(1) / 2..];
        let seconds_a_request = match later {
            [first, .., last] if last.requests > first.requests => Some(
                (last.ended - first.ended).as_secs_f64() / (last.requests - first.requests) as f64,
            ),
            _ => None,
        };
        Timing {
            seconds_a_request,
            ..Timing::default()
        }
    }
}

struct Trial<'a> {
    scenario: &'a Scenario,
    point: Point,
    /// The longest that it may take.
    length: Duration,
    /// About how many points it stands for.
    points: u64,
    /// Hears of each better timing.
    note: &'a (dyn Fn(Timing) + Sync),
}

impl Trial<'_> {
    fn run(&self) -> Result<()> {
        if self.scenario.job == Job::Study {
            return self.route();
        }
        self.scout()?;
        self.replicate()
    }

    /// The replications that the trial stands for.
    fn replications(&self) -> u64 {
        match self.scenario.job {
            Job::Plan => limits::REPLICATIONS,
            Job::Run | Job::Study => self.points * self.scenario.rule.replications,
        }
    }

    fn is_over(&self, laps: &Laps) -> bool {
        let requests =
            workload::requests_of(&self.point, self.scenario) * self.replications() as f64;
        let work = laps.timing().seconds_a_request.unwrap_or(0.0) * requests;
        let enough = SHORTEST_TRIAL.max(SHARE_OF_WORK * work);
        laps.elapsed().as_secs_f64() > enough.min(self.length.as_secs_f64())
    }

    /// Finds the shortest paths of `graph`, and starts the clock for the first request.
    fn begin(&self, graph: &Graph) -> Laps {
        graph.distances(graph.nodes().next().expect("a network has nodes"));
        (self.note)(Timing {
            waiting_since: Some(Instant::now()),
            ..Timing::default()
        });
        let mut laps = Laps::default();
        laps.add(0);
        laps
    }

    /// Fails when the time is up.
    fn lap(&self, laps: &mut Laps, requests: u64) -> Result<()> {
        laps.add(requests);
        let timing = laps.timing();
        if timing.seconds_a_request.is_none() {
            return Ok(());
        }
        (self.note)(timing);
        if self.is_over(laps) {
            return Err(Error::canceled());
        }
        Ok(())
    }

    fn route(&self) -> Result<()> {
        let Traffic::Random(offer) = &self.point.traffic else {
            return Ok(());
        };
        let mut network = study::empty_network(&self.point);
        let mut laps = self.begin(&self.point.graph);
        let requests = offer.pattern.requests(Stream::new(0, 0, Purpose::Requests));
        for request in requests.take(self.scenario.length.requests.max(2) as usize) {
            network.route(&request)?;
            self.lap(&mut laps, 1)?;
        }
        Ok(())
    }

    /// Serves requests one by one: a few if they are quick, or else for the whole trial, and then fails.
    fn scout(&self) -> Result<()> {
        let model = Arc::new(
            self.point
                .model(self.point.live_graph(), &self.scenario.length),
        );
        let mut routes = KnownRoutes::new(&self.point.method);
        let mut laps = self.begin(&model.graph);
        let mut is_quick = false;
        let ended = engine::simulate_plainly(&model, 0, &mut routes, &mut |requests| {
            if requests > 0 {
                self.lap(&mut laps, requests)?;
            }
            let batches = laps
                .timing()
                .seconds_a_request
                .map(|each| each * 4.0 * Batch::SIZE as f64);
            is_quick = laps.requests() >= SCOUTS
                && batches.is_some_and(|time| time < self.length.as_secs_f64());
            if is_quick {
                Err(Error::canceled())
            } else {
                Ok(())
            }
        });
        if is_quick { Ok(()) } else { ended.map(drop) }
    }

    /// Runs replications as a run does. Whole ones tell more than a part of one.
    fn replicate(&self) -> Result<()> {
        let requests = workload::requests_of(&self.point, self.scenario);
        let mut routers = Routers::new(&self.point);
        let laps = Mutex::new(Laps::default());
        let mut whole = Laps::default();
        whole.add(0);
        for number in 0..self.replications().max(3) {
            let watcher = |requests| match number {
                0 => self.lap(
                    &mut laps.lock().unwrap_or_else(PoisonError::into_inner),
                    requests,
                ),
                _ if self.is_over(&whole) => Err(Error::canceled()),
                _ => Ok(()),
            };
            let tally = routers.run(&self.point, &self.scenario.length, number, &watcher)?;
            let record = serde_json::to_string(&tally).unwrap_or_default();
            whole.add(requests.ceil() as u64);
            (self.note)(Timing {
                record_bytes: Some(record.len()),
                ..whole.timing()
            });
        }
        Ok(())
    }
}
