//! Which figures a job gets, and what they show.

pub mod arrange;
pub mod point;

pub use point::figures as of_point;

use self::arrange::group;
use super::Data;
use super::draw::Axis;
use super::draw::chart::{Chart, Mark};
use super::phrases::{self, brief, describe, range};
use super::sheet::Row;
use crate::scenario::Job;

/// A figure has at most this many panels, and goes on for at most this many files.
const PANELS: usize = 18;
const FILES: usize = 6;

pub struct Figure {
    /// The file's stem.
    pub name: String,
    pub svg: String,
}

/// One quantity against one setting.
struct Plot<'a> {
    name: String,
    title: String,
    rows: &'a [&'a Row],
    column: &'a str,
    y: Axis,
}

impl Plot<'_> {
    fn draw(self, mark: &dyn Fn(&Row) -> Mark) -> Vec<Figure> {
        let x = arrange::axis(self.rows, self.column);
        let mut panels = arrange::panels(self.rows, self.column, &x, mark);
        let (all, common) = (panels.len(), phrases::common(self.rows.iter().copied()));
        let title = format!("{} against {}", self.title, self.column.replace('_', " "));
        let file = |file: usize| {
            let panels: Vec<_> = panels.drain(..PANELS.min(panels.len())).collect();
            let part = format!(
                ", panels {} to {} of {all}",
                file * PANELS + 1,
                file * PANELS + panels.len()
            );
            let note = format!("{common}{}", if all > PANELS { &part } else { "" });
            let chart = Chart {
                title: title.clone(),
                note,
                x: x.clone(),
                y: self.y.clone(),
                panels,
                ..Chart::default()
            };
            Figure {
                name: if file == 0 {
                    self.name.clone()
                } else {
                    format!("{}-{}", self.name, file + 1)
                },
                svg: chart.draw(),
            }
        };
        (0..all.div_ceil(PANELS).min(FILES)).map(file).collect()
    }
}

/// The mark of `column`, with the interval in the columns named after `stem`.
fn measured(row: &Row, column: &str, stem: &str) -> Mark {
    let interval = row.interval(stem);
    let within = interval
        .map(|_| format!(" ({})", range(row, stem, 5)))
        .unwrap_or_default();
    let tip = format!(
        "{} {}{within}",
        column.replace('_', " "),
        brief(row.number(column), 6)
    );
    Mark {
        y: row.number(column),
        interval,
        tip,
        ..Mark::default()
    }
}

fn blocking(row: &Row) -> Mark {
    if row.number("blocked") != 0.0 {
        return measured(row, "blocking", "blocking");
    }
    let (y, bound) = match row.interval("blocking") {
        Some((_, high)) => (high, "blocking is below"),
        None => (
            1.0 / row.number("requests"),
            "no interval; drawn at one blocked request,",
        ),
    };
    let tip = format!(
        "none of {} requests blocked; {bound} {}",
        row.text("requests"),
        brief(y, 3)
    );
    Mark {
        y,
        interval: row.interval("blocking"),
        bound: true,
        tip,
        ..Mark::default()
    }
}

/// The figures that compare points.
pub fn of_sweep(data: &Data) -> Vec<Figure> {
    let rows: &[&Row] = &data.rows.iter().collect::<Vec<_>>();
    let plot = |name: &str, title: &str, y| Plot {
        name: name.to_owned(),
        title: title.to_owned(),
        rows,
        column: arrange::best_axis(rows),
        y,
    };
    let value = |row: &Row| measured(row, "value", "value");
    match data.record.subject.command {
        Job::Run => {
            let mut figures = plot(
                "blocking",
                "Blocking",
                Axis::logarithmic("Blocking probability"),
            )
            .draw(&blocking);
            let utilization = plot(
                "utilization",
                "Utilization",
                Axis::linear("Utilization (share of wavelengths busy)"),
            );
            figures.extend(utilization.draw(&|row| measured(row, "utilization", "utilization")));
            figures
        }
        Job::Plan if rows[0].text("find") == "load" => plot(
            "plan",
            "Highest load",
            Axis::linear("Highest load (Erlang)"),
        )
        .draw(&value),
        Job::Plan => plot(
            "plan",
            "Wavelengths needed",
            Axis {
                whole: true,
                ..Axis::linear("Wavelengths needed per fiber")
            },
        )
        .draw(&value),
        Job::Study => study(rows),
    }
}

/// For each network, cost and wavelengths against k and against destinations, as in the paper.
fn study(rows: &[&Row]) -> Vec<Figure> {
    let mut figures = Vec::new();
    let networks = group(rows, |row| describe(row, &["topology", "cost"]));
    let mut stems: Vec<String> = Vec::new();
    for (_, rows) in networks.iter().take(12) {
        let (topology, swept) = (
            rows[0].text("topology"),
            phrases::swept(rows.iter().copied()),
        );
        let words = topology
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        let stem: String = words
            .collect::<Vec<_>>()
            .join("-")
            .to_lowercase()
            .chars()
            .take(40)
            .collect();
        let stem = if stem.is_empty() || stems.contains(&stem) {
            format!("{stem}_{}", stems.len() + 1)
        } else {
            stem
        };
        let mut columns: Vec<&str> = ["k", "destinations"]
            .into_iter()
            .filter(|column| swept.contains(column))
            .collect();
        columns.extend(columns.is_empty().then(|| arrange::best_axis(rows)));
        for column in columns {
            let rows = &match column {
                "k" => slice(rows, "destinations", |values| {
                    vec![values[(values.len() - 1) / 2], values[values.len() - 1]]
                }),
                "destinations" => slice(rows, "k", |values| {
                    vec![if values.contains(&4.0) {
                        4.0
                    } else {
                        values[values.len() / 2]
                    }]
                }),
                _ => rows.clone(),
            };
            let plot = |title: &str, y: String| {
                let name = format!("{}-vs-{column}-{stem}", title.to_lowercase());
                Plot {
                    name,
                    title: title.to_owned(),
                    rows,
                    column,
                    y: Axis::linear(&y),
                }
            };
            let unit = phrases::cost_unit(topology, rows[0].text("cost"));
            figures.extend(
                plot("Cost", format!("Mean cost of a request ({unit})"))
                    .draw(&|row| measured(row, "mean_cost", "cost")),
            );
            let wavelengths = plot("Wavelengths", "Mean wavelengths per request".to_owned());
            figures
                .extend(wavelengths.draw(&|row| measured(row, "mean_wavelengths", "wavelengths")));
        }
        stems.push(stem);
    }
    figures
}

/// If `column` has many values, only the rows at those that `pick` takes from them, in order.
fn slice<'a>(rows: &[&'a Row], column: &str, pick: fn(&[f64]) -> Vec<f64>) -> Vec<&'a Row> {
    let mut values: Vec<f64> = rows
        .iter()
        .map(|row| row.number(column))
        .filter(|value| value.is_finite())
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let kept = if values.len() > 2 {
        pick(&values)
    } else {
        values
    };
    rows.iter()
        .copied()
        .filter(|row| row.number(column).is_nan() || kept.contains(&row.number(column)))
        .collect()
}
