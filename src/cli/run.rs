//! `kdrop run`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::{self, Task};
use crate::error::{Error, Result};
use crate::experiment::outline::Outline;
use crate::experiment::shard::{Manifest, Shard};
use crate::experiment::slurm::quote;
use crate::experiment::sweep;
use crate::output::Draft;
use crate::report::{self, json, tables};
use crate::scenario::{Job, Scenario, Traffic};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: Task,
    /// Log every arrival of the first replication as a line of JSON; needs a scenario of one point
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    events: Option<PathBuf>,
    /// Recompute results that are already stored
    #[arg(long)]
    fresh: bool,
    /// Run share I of N, counting from 0, for `kdrop merge` to combine
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

pub fn execute(
    Arguments {
        task,
        events,
        fresh,
        shard,
    }: &Arguments,
) -> Result<()> {
    let (scenario, folder) = task.load(Some(Job::Run))?;
    let outline = Outline::new(&scenario);
    let known = |replications: u64| outline.rule.precision.is_none().then_some(replications);
    if let Some(shard) = *shard {
        let store = common::open_store(&folder, &[], *fresh)?;
        Manifest::write(&folder, &outline, shard, command(task, &folder))?;
        let total = known(shard.own_units(&outline).len() as u64);
        let ((), timings) = task.simulate(&scenario, store, total, |runner| {
            shard.run(&outline, &runner.supply(&outline))
        })?;
        let merge = format!("kdrop merge {0} -o {0}", quote(&folder.to_string_lossy()));
        task.effort.note(&format!(
            "{} When all shards are done, run: {merge}",
            common::spent(&timings)
        ));
        return Ok(());
    }
    let log = events
        .as_deref()
        .map(|path| start_log(&scenario, path))
        .transpose()?;
    report::prepare(&folder, Job::Run)?;
    let store = common::open_store(&folder, &[], *fresh)?;
    if let Some((draft, path)) = log.zip(events.as_deref()) {
        write_log(&scenario, draft, path)?;
    }
    let total = known(Shard::units(&outline));
    let (outcomes, timings) = task.simulate(&scenario, store, total, |runner| {
        sweep::all(&outline, &runner.supply(&outline))
    })?;
    let warnings = sweep::warnings(&outline, &outcomes);
    task.effort.conclude(
        &folder,
        outline.subject.clone(),
        timings,
        tables::of_run(&outline, &outcomes),
        &warnings,
    )
}

/// This command without its shard, as it can be run from any folder.
fn command(task: &Task, folder: &Path) -> String {
    let absolute = |path: &Path| {
        quote(
            &std::path::absolute(path)
                .unwrap_or(path.to_owned())
                .to_string_lossy(),
        )
    };
    let overrides: String = task
        .set
        .iter()
        .map(|assignment| format!(" --set {}", quote(assignment)))
        .collect();
    format!(
        "kdrop run {}{overrides} -o {}",
        absolute(&task.scenario),
        absolute(folder)
    )
}

fn start_log(scenario: &Scenario, path: &Path) -> Result<Draft> {
    let [point] = &scenario.points[..] else {
        let cause = format!(
            "--events logs one point, but the scenario has {}",
            scenario.points.len()
        );
        return Err(Error::input(
            cause,
            "give each swept key one value, as with --set traffic.load=50",
        ));
    };
    if matches!(&point.traffic, Traffic::Trace(trace) if trace.path.canonicalize().ok() == path.canonicalize().ok())
    {
        return Err(Error::input(
            "the log would replace the trace that is replayed",
            "name another file",
        )
        .in_file(path.display()));
    }
    Draft::new(path, json::EVENT_MARK)
}

fn write_log(scenario: &Scenario, mut draft: Draft, path: &Path) -> Result<()> {
    let point = &scenario.points[0];
    let mut write = |line: &serde_json::Value| {
        writeln!(draft.writer, "{line}").map_err(|cause| Error::unwritable(path, cause))
    };
    crate::experiment::replication::log(point, &scenario.length, &mut write, &|_| Ok(()))?;
    draft.fill(|_| Ok(()))?.commit()
}
