//! Tables, plots and the HTML page.
//!
//! Results are first written as tables and `run.json`. Everything for people is then drawn from those
//! files alone, so that `kdrop report` gives just what the run gave.

mod data;
mod export;
mod figures;
pub(crate) mod json;
mod map;
mod overview;
mod page;
pub(crate) mod phrases;
pub(crate) mod record;
mod sheet;
pub(crate) mod tables;

use std::io::{self, Seek};
use std::path::Path;

use rayon::prelude::*;

pub(crate) use data::Data;
pub(crate) use export::{Format, Titles};
pub(crate) use map::trees::draw as draw_trees;
pub(crate) use record::Timings;

use self::tables::form::{POINT_COLUMNS, label_cells, optional_labels};
use self::tables::rows::Written;
use crate::error::Result;
use crate::experiment::design::{Design, Subject};
use crate::output::{self, Draft};
use crate::scenario::Labels;

pub const PAGE: &str = "report.html";
/// How every drawing and page begins.
pub const MARK: &str = "<!-- Drawn by kdrop";

/// Finds, before any work is done, what would keep the experiment's files from being written.
pub fn prepare(folder: &Path, design: &Design) -> Result<()> {
    output::prepare(folder)?;
    for form in tables::forms(design.job()) {
        if (form.when)(design) {
            output::check_ours(&folder.join(form.file), sheet::MARK)?;
        }
    }
    output::check_ours(&folder.join(record::FILE), record::MARK)?;
    output::check_ours(&folder.join(PAGE), MARK)?;
    output::prepare(&folder.join("plots"))
}

/// Writes the tables and `run.json`. None replaces an older one until all are complete. Tables that
/// only an earlier experiment of the same job had are removed.
pub fn publish(
    folder: &Path,
    scenario_id: String,
    subject: Subject,
    timings: Timings,
    tables: &mut [Written],
) -> Result<()> {
    let mut stale = Vec::new();
    for form in tables::forms(subject.command) {
        let path = folder.join(form.file);
        let is_written = tables.iter().any(|table| table.form.file == form.file);
        if !is_written && output::is_marked(&path, sheet::MARK) {
            stale.push(path);
        }
    }
    let mut drafts = Vec::new();
    for table in tables.iter_mut() {
        let draft = Draft::new(&folder.join(table.form.file), sheet::MARK)?;
        drafts.push(draft.fill(|out| {
            table.csv.rewind()?;
            io::copy(
                &mut io::BufReader::with_capacity(1 << 20, &mut table.csv),
                out,
            )
            .map(drop)
        })?);
    }
    let main_table = tables[0]
        .json
        .take()
        .expect("the main table is kept as JSON");
    let draft = Draft::new(&folder.join(record::FILE), record::MARK)?;
    drafts.push(draft.fill(|out| record::write(out, scenario_id, subject, timings, main_table))?);
    output::commit_all(drafts, &stale)
}

/// A table of `points` for a terminal.
pub fn list_points<'a>(points: impl Iterator<Item = &'a Labels> + Clone) -> String {
    let mut columns = POINT_COLUMNS.to_vec();
    columns.extend(optional_labels(points.clone()));
    let line = |labels: &&Labels| {
        let cells = label_cells(labels);
        columns
            .iter()
            .map(|column| tables::rows::text(&cells[column]))
            .collect()
    };
    let mut lines = vec![columns.iter().map(|&column| column.to_owned()).collect()];
    lines.par_extend(points.collect::<Vec<_>>().par_iter().map(line));
    overview::aligned(&lines)
}
