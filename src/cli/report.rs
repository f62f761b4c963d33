//! `kdrop report`

use std::path::PathBuf;

use super::console;
use crate::error::Result;
use crate::output::FolderLock;
use crate::report::{self, Data, Format, PAGE, Titles};

#[derive(clap::Args)]
pub struct Arguments {
    /// The output folder of `run`, `merge`, `study` or `plan`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The point whose own figures go into plots/ [default: the one that blocks nearest 1%]
    #[arg(long, value_name = "N")]
    point: Option<usize>,
    /// The formats of the files in plots/, parted by commas. Those already there are redrawn too
    #[arg(
        long,
        value_name = "FORMATS",
        value_delimiter = ',',
        default_value = "svg",
        ignore_case = true
    )]
    format: Vec<Format>,
    /// Leave the headings off the files in plots/, for a paper with captions of its own
    #[arg(long)]
    no_titles: bool,
    /// Do not print the report's path
    #[arg(short, long)]
    quiet: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let folder = &arguments.folder;
    let _lock = FolderLock::acquire(folder, || Ok(()))?;
    let data = Data::read(folder, arguments.point)?;
    let titles = if arguments.no_titles {
        Titles::Hidden
    } else {
        Titles::Shown
    };
    console::warn(&report::render(&data, folder, &arguments.format, titles)?);
    if !arguments.quiet {
        console::print(&format!("{}\n", folder.join(PAGE).display()))?;
    }
    Ok(())
}
