//! `kdrop init`

use std::path::PathBuf;

use super::console;
use crate::error::{Error, Result};
use crate::experiment::slurm::quote;
use crate::output;
use crate::scenario::TEMPLATE;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write; one that exists is never replaced
    #[arg(default_value = "scenario.yaml")]
    file: PathBuf,
}

pub fn execute(Arguments { file }: &Arguments) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        return Err(
            Error::input("this already exists", "name another file: kdrop init FILE")
                .in_file(file.display()),
        );
    }
    output::write(file, "", TEMPLATE)?;
    console::print(&format!(
        "Wrote {0}. Run it with: kdrop run {0}\n",
        quote(&file.to_string_lossy())
    ))
}
