//! `kdrop init`

use std::path::{Path, PathBuf};

use super::console;
use crate::error::{Error, Result};
use crate::experiment::slurm::quote;
use crate::input::workbook::write;
use crate::output::{self, Draft};
use crate::scenario::TEMPLATE;

const WORKBOOK_TEMPLATE: &str = include_str!("workbook_template.yaml");

/// The sheets of the template workbook, with the plain headings.
const SHEETS: [(&str, &[&[&str]]); 3] = [
    (
        "Sites",
        &[
            &["Name", "Latitude", "Longitude"],
            &["Bonn", "50.73", "7.1"],
            &["Hanover", "52.37", "9.73"],
            &["Leipzig", "51.34", "12.37"],
            &["Ulm", "48.4", "9.99"],
        ],
    ),
    (
        "Links",
        &[
            &[
                "From",
                "To",
                "Length (km)",
                "Lit pairs",
                "Wavelengths",
                "Status",
            ],
            &["Bonn", "Hanover", "320", "1", "16", "In service"],
            &["Hanover", "Leipzig", "270", "1", "16", "In service"],
            &["Leipzig", "Ulm", "450", "1", "16", "In service"],
            &["Ulm", "Bonn", "420", "2", "16", "In service"],
        ],
    ),
    (
        "Demands",
        &[
            &["From", "To", "Demand (Erlang)"],
            &["Bonn", "Leipzig", "6"],
            &["Leipzig", "Bonn", "6"],
            &["Hanover", "Ulm", "4"],
            &["Ulm", "Hanover", "4"],
            &["Bonn", "Hanover|Ulm", "3"],
        ],
    ),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write; one that exists is never replaced
    #[arg(default_value = "scenario.yaml")]
    file: PathBuf,
    /// Also write a workbook of sites, links and demands, named like the scenario, which then reads it
    #[arg(long)]
    workbook: bool,
}

pub fn execute(Arguments { file, workbook }: &Arguments) -> Result<()> {
    refuse_existing(file)?;
    let scenario = quote(&file.to_string_lossy());
    if !workbook {
        output::write(file, "", TEMPLATE)?;
        return console::print(&format!(
            "Wrote {scenario}. Run it with: kdrop run {scenario}\n"
        ));
    }
    let book = file.with_extension("xlsx");
    if book == *file {
        let fix = "name the scenario, as in `kdrop init --workbook metro.yaml`; the workbook is named after it";
        return Err(Error::input("this is the name of a workbook", fix).in_file(file.display()));
    }
    refuse_existing(&book)?;
    let name = book.file_name().unwrap_or_default().to_string_lossy();
    let sheet = |sheet: &str| serde_json::Value::from(format!("{name}#{sheet}")).to_string();
    let (network, traffic) = WORKBOOK_TEMPLATE
        .split_once("DEMANDS")
        .expect("the template names both sheets");
    let text = [
        &network.replace("LINKS", &sheet("Links")),
        &sheet("Demands"),
        traffic,
    ]
    .concat();
    let draft = Draft::new(&book, "")?.fill(|out| out.write_all(&write::xlsx(&SHEETS)?))?;
    output::write(file, "", &text)?;
    draft.commit()?;
    let book = quote(&book.to_string_lossy());
    console::print(&format!(
        "Wrote {scenario} and {book}. Put your network in the workbook, and run it with: kdrop run {scenario}\n"
    ))
}

fn refuse_existing(file: &Path) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        let error = Error::input("this already exists", "name another file: kdrop init FILE");
        return Err(error.in_file(file.display()));
    }
    Ok(())
}
