//! Sweeps, studies and plans, run in parallel; stored results; shards and their Slurm jobs.

mod bound;
pub(crate) mod design;
pub(crate) mod estimator;
pub(crate) mod key;
pub(crate) mod plan;
pub(crate) mod progress;
mod record;
pub(crate) mod replication;
pub(crate) mod runner;
pub(crate) mod shard;
pub(crate) mod slurm;
pub(crate) mod store;
pub(crate) mod study;
pub(crate) mod supply;
pub(crate) mod sweep;
mod waves;

pub use progress::{Progress, Stage, TimeLeft};
pub use sweep::Summary;
