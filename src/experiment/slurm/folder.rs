//! Where the files of jobs are kept.

use std::path::{Path, PathBuf};

/// The folder of all jobs in the output folder.
pub const FOLDER: &str = "slurm";
/// How each of those files begins.
pub const MARK: &str = "# Written by kdrop";

/// The folder with the scripts that run a design in so many shards. It is named after the design's
/// content, so that waiting jobs never see their scenario change.
pub fn scripts_folder(output: &Path, id: &str, tasks: u64) -> PathBuf {
    output.join(FOLDER).join(format!("{id}-{tasks}"))
}
