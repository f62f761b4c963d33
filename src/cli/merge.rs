//! `kdrop merge`

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use super::common::{self, Effort};
use super::console;
use crate::error::{Error, Result};
use crate::experiment::shard::{self, Manifest, Shard};
use crate::experiment::slurm::ranges;
use crate::experiment::sweep;
use crate::report::{self, Timings, tables};
use crate::scenario::Job;

/// A message spells out the commands of at most this many shards.
const COMMANDS: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shards' output folders: one that they shared, or many
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where the tables go [default: the shards' folder, if there is only one]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Take only the shards of this scenario, from folders that have those of several
    #[arg(long, value_name = "ID")]
    scenario_id: Option<String>,
    #[command(flatten)]
    effort: Effort,
}

pub fn execute(
    Arguments {
        folders,
        output,
        scenario_id,
        effort,
    }: &Arguments,
) -> Result<()> {
    let folder = match (output, &folders[..]) {
        (Some(folder), _) | (None, [folder]) => folder,
        _ => {
            return Err(Error::input(
                "several folders need a place for their tables",
                "add -o DIR",
            ));
        }
    };
    let manifests = Manifest::gather(folders, scenario_id.as_deref())?;
    let outline = manifests[0].outline()?;
    report::prepare(folder, Job::Run)?;
    let (store, reused) = (
        common::open_store(folder, folders, false)?,
        AtomicU64::new(0),
    );
    let (outcomes, timings) = effort.timed(|| {
        let missing = Shard::unfinished(manifests[0].shard.count, &outline, &store);
        if !missing.is_empty() {
            return Err(incomplete(&manifests, &missing));
        }
        // The merged folder gets the results too, so that `kdrop run` can go on from it.
        sweep::all(&outline, &|point, number| {
            let (key, tally) = (
                &outline.points[point].key,
                shard::stored(&outline, &store, point, number)?,
            );
            reused.fetch_add(1, Ordering::Relaxed);
            if store.is_local(key, number) {
                Ok(tally)
            } else {
                store.put(key, number, &tally).map(|()| tally)
            }
        })
    })?;
    store.close()?;
    console::warn(&outline.subject.warnings);
    let (timings, warnings) = (
        Timings {
            reused: reused.into_inner(),
            ..timings
        },
        sweep::warnings(&outline, &outcomes),
    );
    effort.conclude(
        folder,
        outline.subject.clone(),
        timings,
        tables::of_run(&outline, &outcomes),
        &warnings,
    )
}

fn incomplete(manifests: &[Manifest], missing: &[u64]) -> Error {
    let count = manifests[0].shard.count;
    let command = |&index: &u64| {
        let own = manifests
            .iter()
            .find(|manifest| manifest.shard == Shard { index, count });
        format!(
            "\n    {} --shard {index}/{count}",
            own.unwrap_or(&manifests[0]).command
        )
    };
    let commands: String = missing.iter().take(COMMANDS).map(command).collect();
    let more = if missing.len() > COMMANDS {
        "\n    and so on for the others"
    } else {
        ""
    };
    let (shards, are) = if missing.len() == 1 {
        ("shard", "is")
    } else {
        ("shards", "are")
    };
    Error::failure(
        format!(
            "{shards} {} of {count} {are} missing or unfinished",
            ranges(missing)
        ),
        format!("submit the jobs again, or run what follows; then merge again{commands}{more}"),
    )
}
