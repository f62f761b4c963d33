//! Tables, plots and the HTML page.
//!
//! Results are first written as tables and `run.json`. Everything for people is then drawn from those
//! files alone, so that `kdrop report` gives just what the run gave.

mod draw;
mod figures;
pub(crate) mod json;
mod overview;
mod page;
pub(crate) mod phrases;
mod record;
mod sheet;
pub(crate) mod tables;

use std::io::{self, Seek};
use std::path::Path;

pub(crate) use draw::trees::draw as draw_trees;
pub(crate) use record::Timings;

use self::record::Record;
use self::sheet::Row;
use self::tables::form::{POINT_COLUMNS, label_cells, optional_labels};
use self::tables::rows::Written;
use crate::error::{Error, Result};
use crate::experiment::design::{Design, Subject};
use crate::experiment::store::files_in;
use crate::output::{self, Draft};
use crate::scenario::{Job, Labels};

pub const PAGE: &str = "report.html";
/// How every drawing and page begins.
pub const MARK: &str = "<!-- Drawn by kdrop";
/// A report has time series and maps for at most this many points.
const DETAILED: usize = 1_000;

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
    drafts.push(draft.fill(|out| record::write(out, subject, timings, main_table))?);
    output::commit_all(drafts, &stale)
}

/// The results in an output folder.
pub struct Data {
    record: Record,
    /// The main table; never empty.
    rows: Vec<Row>,
    /// The row of the point whose time series and map come first.
    featured: usize,
    /// Rows of the further tables, for the points that the report has room for.
    series: Vec<Row>,
    sizes: Vec<Row>,
    fibers: Vec<Row>,
}

impl Data {
    /// Unless a point is `chosen`, the one whose blocking is nearest 1% is featured.
    pub fn read(folder: &Path, chosen: Option<usize>) -> Result<Self> {
        let record = Record::read(folder)?;
        let job = record.subject.command;
        let form = tables::forms(job)[0];
        let rows = sheet::read(folder, form, |_| true)?;
        let remoteness = |row: &Row| (row.number("blocking").max(1e-30) / 0.01).ln().abs();
        let candidates =
            (0..rows.len()).filter(|&at| chosen.is_none_or(|point| rows[at].point == point));
        let featured = candidates
            .min_by(|&a, &b| remoteness(&rows[a]).total_cmp(&remoteness(&rows[b])))
            .ok_or_else(|| {
                let cause = format!("the table has no point {}", chosen.unwrap_or(0));
                Error::input(cause, "pick a number from its first column")
                    .in_file(folder.join(form.file).display())
            })?;
        let stride = rows.len().div_ceil(DETAILED);
        let featured_point = rows[featured].point;
        let is_detailed = |point: usize| {
            job == Job::Plan || point.is_multiple_of(stride) || point == featured_point
        };
        let further = |form| {
            let mut rows = sheet::read(folder, form, is_detailed)?;
            rows.sort_by_key(|row| row.point);
            Ok::<_, Error>(rows)
        };
        let mut data = Self {
            record,
            rows,
            featured,
            series: Vec::new(),
            sizes: Vec::new(),
            fibers: Vec::new(),
        };
        match job {
            Job::Run => {
                data.series = further(tables::run::TIMESERIES)?;
                data.sizes = further(tables::run::SIZES)?;
                data.fibers = further(tables::run::LINKS)?;
            }
            Job::Plan => data.fibers = further(tables::plan::BOTTLENECKS)?,
            Job::Study => {}
        }
        Ok(data)
    }

    /// The main table for a terminal, under a line of what its rows share.
    pub fn plain(&self) -> String {
        let title = format!(
            "{}: {}",
            self.record.subject.name,
            phrases::common(self.rows.iter())
        );
        format!(
            "{}\n\n{}",
            title.replace(char::is_control, " "),
            overview::aligned(&overview::lines(self, usize::MAX))
        )
    }

    /// Writes `plots/*.svg` and the page. Gives a warning for each plot whose name another file has.
    pub fn draw(&self, folder: &Path) -> Result<Vec<String>> {
        let plots = folder.join("plots");
        let figures = figures::of_sweep(self);
        let details = figures::of_point(self, &self.rows[self.featured]);
        let job = self.record.subject.command;
        // The mark has the file's name, so a copy that a user keeps is not taken for a stale plot.
        let mark = |path: &Path| {
            format!(
                "{MARK} {job} as {} -->",
                path.file_name().unwrap_or_default().display()
            )
        };
        let mut drawn = Vec::new();
        let mut warnings = Vec::new();
        for figure in figures.iter().chain(&details) {
            let path = plots.join(format!("{}.svg", figure.name));
            if output::check_ours(&path, MARK).is_ok() {
                output::write(&path, MARK, &format!("{}\n{}\n", mark(&path), figure.svg))?;
            } else {
                warnings.push(format!(
                    "{} is not kdrop's, so this plot is only in the report",
                    path.display()
                ));
            }
            drawn.push(path);
        }
        output::prepare(&plots)?;
        for path in files_in(&plots, "svg")? {
            if !drawn.contains(&path) && output::is_marked(&path, &mark(&path)) {
                std::fs::remove_file(&path).map_err(|cause| Error::unwritable(&path, cause))?;
            }
        }
        output::write(&folder.join(PAGE), MARK, &page::write(self, &figures))?;
        Ok(warnings)
    }
}

/// A table of `points` for a terminal.
pub fn list_points<'a>(points: impl Iterator<Item = &'a Labels> + Clone) -> String {
    let mut columns = POINT_COLUMNS.to_vec();
    columns.extend(optional_labels(points.clone()));
    let mut lines = vec![columns.iter().map(|&column| column.to_owned()).collect()];
    for labels in points {
        let cells = label_cells(labels);
        lines.push(
            columns
                .iter()
                .map(|column| tables::rows::text(&cells[column]))
                .collect(),
        );
    }
    overview::aligned(&lines)
}

/// One point's rows of a table that is in order of points.
fn of_point(rows: &[Row], point: usize) -> &[Row] {
    &rows[rows.partition_point(|row| row.point < point)
        ..rows.partition_point(|row| row.point <= point)]
}
