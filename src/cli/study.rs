//! `kdrop study`

use super::common::Task;
use super::console;
use crate::error::Result;
use crate::experiment::outline::Subject;
use crate::experiment::study;
use crate::report::{self, tables};
use crate::scenario::Job;

pub fn execute(task: &Task) -> Result<()> {
    let (scenario, folder) = task.load(Some(Job::Study))?;
    report::prepare(&folder, Job::Study)?;
    let total = study::parcels(&scenario).saturating_mul(scenario.points.len() as u64);
    let bar = console::progress(Some(total), "parcels of requests", task.effort.quiet);
    let ((findings, warnings), timings) = task
        .effort
        .timed(|| study::run(&scenario, &|| bar.inc(1)))?;
    drop(bar);
    task.effort.conclude(
        &folder,
        Subject::new(&scenario),
        timings,
        tables::of_study(&findings),
        &warnings,
    )
}
