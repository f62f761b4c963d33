//! Jobs for Slurm: their options, their scripts, and what the cluster says of them.

mod cluster;
mod options;
mod queue;
mod scripts;
mod shell;
mod snapshot;
mod submission;

use std::path::{Path, PathBuf};

pub use self::cluster::ArrayLimits;
pub use self::options::SbatchOptions;
pub use self::queue::{Ledger, Queue};
pub use self::scripts::{Jobs, SUBMIT};
pub use self::shell::{quote, quote_path};
pub use self::submission::Submission;

/// The folder of all jobs in the output folder.
pub const FOLDER: &str = "slurm";
const MARK: &str = "# Written by kdrop";

/// The folder with the scripts that run a design in so many shards. It is named after the design's
/// content, so that waiting jobs never see their scenario change.
pub fn scripts_folder(output: &Path, id: &str, tasks: u64) -> PathBuf {
    output.join(FOLDER).join(format!("{id}-{tasks}"))
}
