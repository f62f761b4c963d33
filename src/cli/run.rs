//! `kdrop run`

use std::path::PathBuf;

use super::common::Work;
use crate::error::Result;
use crate::scenario::Job;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    work: Work,
    /// Log every arrival of the first replication as a line of JSON; needs a scenario of one point
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    events: Option<PathBuf>,
}

pub fn execute(Arguments { work, events }: &Arguments) -> Result<()> {
    work.execute(Job::Run, events.as_deref())
}
