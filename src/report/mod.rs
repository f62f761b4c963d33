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

use std::path::Path;

pub(crate) use draw::trees::draw as draw_trees;
pub(crate) use record::Timings;

use self::overview::Overview;
use self::record::Record;
use self::sheet::Row;
use self::tables::Rows;
use crate::error::{Error, Result};
use crate::experiment::outline::Subject;
use crate::experiment::store::files_in;
use crate::output::{self, Draft};
use crate::scenario::Job;

pub const PAGE: &str = "report.html";
/// How every drawing and page begins.
pub const MARK: &str = "<!-- Drawn by kdrop";
/// A report has time series and maps for at most this many points.
const DETAILED: usize = 1_000;

/// Finds, before any work is done, what would keep the job's files from being written.
pub fn prepare(folder: &Path, job: Job) -> Result<()> {
    output::prepare(folder)?;
    let tables = tables::forms(job)
        .iter()
        .map(|form| (form.file, sheet::MARK));
    for (file, mark) in tables.chain([(record::FILE, record::MARK), (PAGE, MARK)]) {
        output::check_ours(&folder.join(file), mark)?;
    }
    output::prepare(&folder.join("plots"))
}

/// Writes the tables and `run.json`. None replaces an older one until all are complete.
pub fn publish(
    folder: &Path,
    subject: Subject,
    timings: Timings,
    mut tables: Vec<Rows<'_>>,
) -> Result<()> {
    let forms = tables::forms(subject.command);
    let main: Vec<_> = tables[0].by_ref().collect();
    let summary = main.iter().map(|row| {
        forms[0]
            .columns()
            .map(str::to_owned)
            .zip(row.clone())
            .collect()
    });
    let record = Record::new(subject, timings, summary.collect());
    tables[0] = Box::new(main.into_iter());
    let mut drafts = Vec::new();
    for (&form, rows) in forms.iter().zip(tables) {
        drafts.push(
            Draft::new(&folder.join(form.file), sheet::MARK)?
                .fill(|out| sheet::write(out, form, rows))?,
        );
    }
    let draft = Draft::new(&folder.join(record::FILE), record::MARK)?;
    drafts.push(
        draft.fill(|out| {
            serde_json::to_writer_pretty(&mut *out, &record).map(|()| writeln!(out))?
        })?,
    );
    drafts.into_iter().try_for_each(Draft::commit)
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
        let further = |form, wanted: bool| {
            let detailed = |point: usize| {
                job == Job::Plan || point.is_multiple_of(stride) || point == rows[featured].point
            };
            let mut further = if wanted {
                sheet::read(folder, form, detailed)?
            } else {
                Vec::new()
            };
            further.sort_by_key(|row| row.point);
            Ok::<_, Error>(further)
        };
        let (series, sizes) = (
            further(tables::TIMESERIES, job == Job::Run)?,
            further(tables::SIZES, job == Job::Run)?,
        );
        let fibers = further(
            if job == Job::Plan {
                tables::BOTTLENECKS
            } else {
                tables::LINKS
            },
            job != Job::Study,
        )?;
        Ok(Self {
            record,
            rows,
            featured,
            series,
            sizes,
            fibers,
        })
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
            Overview::new(self).plain()
        )
    }

    /// Writes `plots/*.svg` and the page. Gives a warning for each plot whose name another file has.
    pub fn draw(&self, folder: &Path) -> Result<Vec<String>> {
        let (plots, figures) = (folder.join("plots"), figures::of_sweep(self));
        let details = figures::of_point(self, &self.rows[self.featured]);
        let job = self.record.subject.command;
        // The mark has the file's name, so a copy that a user keeps is not taken for a stale plot.
        let mark = |path: &Path| {
            format!(
                "{MARK} {job} as {} -->",
                path.file_name().unwrap_or_default().display()
            )
        };
        let (mut drawn, mut warnings) = (Vec::new(), Vec::new());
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
pub fn list_points<'a>(points: impl Iterator<Item = &'a crate::scenario::Labels>) -> String {
    let header = sheet::POINT_COLUMNS.map(str::to_owned).to_vec();
    let rows = points.map(|labels| {
        sheet::cells(labels, Vec::new())
            .iter()
            .map(sheet::text)
            .collect()
    });
    Overview([header].into_iter().chain(rows).collect()).plain()
}

/// One point's rows of a table that is in order of points.
fn of_point(rows: &[Row], point: usize) -> &[Row] {
    &rows[rows.partition_point(|row| row.point < point)
        ..rows.partition_point(|row| row.point <= point)]
}
