//! `kdrop plan`

use super::common::{self, Task};
use crate::error::Result;
use crate::experiment::outline::Subject;
use crate::experiment::plan;
use crate::report::{self, tables};
use crate::scenario::Job;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: Task,
    /// Recompute results that are already stored
    #[arg(long)]
    fresh: bool,
}

pub fn execute(Arguments { task, fresh }: &Arguments) -> Result<()> {
    let (scenario, folder) = task.load(Some(Job::Plan))?;
    let question = scenario
        .question
        .as_ref()
        .expect("a scenario loaded for a plan has a question");
    report::prepare(&folder, Job::Plan)?;
    let store = common::open_store(&folder, &[], *fresh)?;
    let (answers, timings) =
        task.simulate(&scenario, store, None, |runner| plan::run(runner, question))?;
    let warnings: Vec<String> = answers
        .iter()
        .filter_map(|answer| answer.warning.clone())
        .collect();
    task.effort.conclude(
        &folder,
        Subject::new(&scenario),
        timings,
        tables::of_plan(&answers),
        &warnings,
    )
}
