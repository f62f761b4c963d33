//! `kdrop report`

use std::path::PathBuf;

use super::console;
use crate::error::Result;
use crate::report::{Data, PAGE};

#[derive(clap::Args)]
pub struct Arguments {
    /// The output folder of `run`, `merge`, `study` or `plan`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The point whose time series and map go into plots/ [default: the one that blocks nearest 1%]
    #[arg(long, value_name = "N")]
    point: Option<usize>,
    /// Do not print the report's path
    #[arg(short, long)]
    quiet: bool,
}

pub fn execute(
    Arguments {
        folder,
        point,
        quiet,
    }: &Arguments,
) -> Result<()> {
    console::warn(&Data::read(folder, *point)?.draw(folder)?);
    if *quiet {
        Ok(())
    } else {
        console::print(&format!("{}\n", folder.join(PAGE).display()))
    }
}
