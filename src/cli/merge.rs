//! `kdrop merge`

use std::path::PathBuf;

use super::common::Effort;
use crate::error::{Error, Result};
use crate::experiment::shard::Manifest;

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
    let results = effort.options(folder).merge(&manifests, folders)?;
    effort.conclude(folder, &results)
}
