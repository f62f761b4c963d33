//! `kdrop check`

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::common::Task;
use super::{console, units};
use crate::error::Result;
use crate::experiment::progress::Range;
use crate::input::words::count;
use crate::report::list_points;
use crate::report::phrases::grouped;
use crate::scenario::{Job, Scenario};
use crate::workflow::forecast::Forecast;

/// Trials end this long after the command has started.
const PATIENCE: Duration = Duration::from_millis(1_400);
/// Work that may take longer than this many seconds gets advice.
const LONG: f64 = 600.0;

pub fn execute(task: &Task) -> Result<()> {
    let deadline = Instant::now() + PATIENCE;
    let scenario = Arc::new(task.load_without_fit()?);
    let fit = try_fit(&scenario);
    for block in scenario.readings() {
        console::print(&console::printable(block))?;
    }
    let labels = scenario.points.iter().map(|point| &point.labels);
    console::print(&format!("{}\n", list_points(labels)))?;
    let forecast = Forecast::new(&scenario, task.effort.threads(), deadline);
    match fit.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
        Ok(warnings) => console::warn(&warnings?),
        Err(_) => console::print(
            "Whether all requests fit on the empty network takes too long to try here; the work itself warns if not.\n",
        )?,
    }
    let verdict = format!(
        "{} is valid for `kdrop {}`: {}, {}.\n{}",
        scenario.name,
        scenario.job,
        count(scenario.points.len(), "point"),
        work(&scenario, &forecast),
        costs(&scenario, &forecast),
    );
    console::print(&console::printable(&verdict))
}

/// Tries whether requests fit on the empty network, on a thread that is abandoned if it takes too long.
fn try_fit(scenario: &Arc<Scenario>) -> mpsc::Receiver<Result<Vec<String>>> {
    let (sender, receiver) = mpsc::channel();
    let scenario = scenario.clone();
    let thread = std::thread::Builder::new().stack_size(64 << 20);
    let _ = thread.spawn(move || sender.send(scenario.fit_warnings()));
    receiver
}

fn work(scenario: &Scenario, forecast: &Forecast) -> String {
    let points = scenario.points.len() as u64;
    let rule = scenario.rule;
    if let Some(question) = &scenario.question {
        let rough = |requests| grouped(crate::input::number::round(requests, 1));
        return format!(
            "each searched for {}, with {} requests in all",
            count(question.targets.len(), "target"),
            span(forecast.requests, rough)
        );
    }
    if scenario.job == Job::Study {
        return format!("{} requests to route", grouped(forecast.requests.least));
    }
    let mut warmup = 0.0;
    let mut measured = 0.0;
    for point in &scenario.points {
        let extent = point.extent(&scenario.length);
        warmup += extent.warmup * rule.replications as f64;
        measured += extent.measured * rule.replications as f64;
    }
    let work = format!(
        "{}, {} requests measured and {} more to warm up",
        count(points * rule.replications, "replication"),
        grouped(measured),
        grouped(warmup)
    );
    match rule.precision.and(rule.max_requests) {
        Some(most) => {
            let most = grouped(points as f64 * most as f64);
            format!("at least {work}; up to {most} requests to meet the precision")
        }
        None => work,
    }
}

fn span(range: Range, say: impl Fn(f64) -> String) -> String {
    let least = say(range.least);
    let most = say(range.most);
    if least == most {
        format!("about {least}")
    } else {
        format!("{least} to {most}")
    }
}

/// The most bytes that this process has held: the points, and the networks and replications of the trials.
/// Only Linux tells.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(1024.0 * kibibytes)
}

fn costs(scenario: &Scenario, forecast: &Forecast) -> String {
    let time = if forecast.is_timed {
        format!(
            "{} on {}, and then the time to write the results",
            span(forecast.seconds, units::duration),
            count(forecast.threads, "thread")
        )
    } else {
        "unknown; the first requests take too long to be timed here".to_owned()
    };
    let mut text =
        format!("Estimates for this machine, with nothing stored yet:\n  time    {time}\n");
    if let Some(bytes) = peak_memory() {
        text += &format!("  memory  at least {}\n", units::bytes(bytes));
    }
    let disk = if forecast.is_timed {
        span(forecast.disk, units::bytes)
    } else {
        format!("at least {}", units::bytes(forecast.disk.least))
    };
    text += &format!("  disk    {disk}\n");
    if forecast.seconds.most > LONG {
        text += match scenario.job {
            Job::Plan if scenario.rule.estimator.is_none() => {
                "For a rare target, `run.estimator: auto` may be much quicker.\n"
            }
            Job::Plan => "A lower `run.max_requests` shortens a plan, and widens its ranges.\n",
            Job::Run | Job::Study => {
                "`kdrop slurm`, or `--shard`, spreads long work over several machines.\n"
            }
        };
    }
    text
}
