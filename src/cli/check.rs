//! `kdrop check`

use super::common::Task;
use super::console;
use crate::error::Result;
use crate::input::words::count;
use crate::report::list_points;
use crate::report::phrases::grouped;
use crate::scenario::{Job, Scenario};

pub fn execute(task: &Task) -> Result<()> {
    let scenario = task.load(None)?;
    for block in scenario.readings() {
        console::print(&console::printable(block))?;
    }
    let points = count(scenario.points.len(), "point");
    let verdict = format!(
        "{} is valid for `kdrop {}`: {points}, {}.",
        scenario.name,
        scenario.job,
        work(&scenario)
    );
    console::print(&format!(
        "{}\n{}\n",
        list_points(scenario.points.iter().map(|point| &point.labels)),
        console::printable(&verdict)
    ))
}

fn work(scenario: &Scenario) -> String {
    let (points, rule) = (scenario.points.len() as f64, scenario.rule);
    if let Some(question) = &scenario.question {
        return format!(
            "each searched for {}",
            count(question.targets.len(), "target")
        );
    }
    if scenario.job == Job::Study {
        return format!(
            "{} requests to route",
            grouped(points * scenario.length.requests as f64)
        );
    }
    let total = |part: usize| {
        let each = scenario
            .points
            .iter()
            .map(|point| point.horizon(&scenario.length).1[part]);
        grouped(each.sum::<f64>() * rule.replications as f64)
    };
    let replications = count(points as u64 * rule.replications, "replication");
    let work = format!(
        "{replications}, {} requests measured and {} more to warm up",
        total(1),
        total(0)
    );
    match rule.precision.and(rule.max_requests) {
        Some(most) => {
            format!(
                "at least {work}; up to {} requests to meet the precision",
                grouped(points * most as f64)
            )
        }
        None => work,
    }
}
