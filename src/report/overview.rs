//! The main table as people read it, in the terminal and in the report.

use super::Data;
use super::phrases::{self, brief, range};
use super::sheet::Row;
use crate::scenario::Job;

/// A header and rows of text.
pub struct Overview(pub Vec<Vec<String>>);

type Column<'a> = (&'static str, Box<dyn Fn(&Row) -> String + 'a>);

fn rounded(title: &'static str, column: &'static str, digits: usize) -> Column<'static> {
    (
        title,
        Box::new(move |row| brief(row.number(column), digits)),
    )
}

fn verbatim(column: &'static str) -> Column<'static> {
    (
        column,
        Box::new(move |row| {
            Some(row.text(column))
                .filter(|text| !text.is_empty())
                .unwrap_or("-")
                .to_owned()
        }),
    )
}

impl Overview {
    pub fn new(data: &Data) -> Self {
        let (rows, swept) = (&data.rows, phrases::swept(data.rows.iter()));
        let filled = |column: &str| rows.iter().any(|row| !row.text(column).is_empty());
        let always = |column: &str| {
            ["load", "algorithm", "target_blocking"].contains(&column) && filled(column)
        };
        let shown = phrases::settings().filter(|column| swept.contains(column) || always(column));
        let mut columns: Vec<Column<'_>> =
            ["point"].into_iter().chain(shown).map(verbatim).collect();
        match data.record.subject.command {
            Job::Run => {
                columns.push(("blocking", Box::new(phrases::blocking)));
                columns.push(("95% interval", Box::new(|row| range(row, "blocking", 3))));
                columns.extend([verbatim("blocked"), verbatim("requests")]);
                columns.extend([
                    rounded("utilization", "utilization", 3),
                    rounded("mean cost", "mean_cost", 4),
                ]);
                columns.extend(filled("precision_met").then(|| verbatim("precision_met")));
            }
            Job::Study => {
                columns.push(rounded("mean cost", "mean_cost", 4));
                columns.push(("95% interval", Box::new(|row| range(row, "cost", 4))));
                columns.extend([
                    rounded("mean wavelengths", "mean_wavelengths", 3),
                    rounded("mean trees", "mean_trees", 3),
                ]);
            }
            Job::Plan => {
                let title = if rows[0].text("find") == "load" {
                    "highest load"
                } else {
                    "wavelengths needed"
                };
                let answer = |row: &Row| {
                    if row.text("value").is_empty() {
                        "unreachable"
                    } else {
                        row.text("value")
                    }
                    .to_owned()
                };
                columns.push((title, Box::new(answer)));
                columns.push(("range", Box::new(|row| range(row, "value", 4))));
                columns.push((
                    "bottleneck fibers (utilization)",
                    Box::new(|row| bottlenecks(data, row)),
                ));
            }
        }
        let header = columns.iter().map(|column| column.0.to_owned()).collect();
        let cells = rows
            .iter()
            .map(|row| columns.iter().map(|column| column.1(row)).collect());
        Self([header].into_iter().chain(cells).collect())
    }

    /// With aligned columns, and no character that a terminal would act on.
    pub fn plain(&self) -> String {
        let width = |at: usize| {
            self.0
                .iter()
                .map(|row| row[at].chars().count())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:width$}  "));
            format!(
                "{}\n",
                cells
                    .collect::<String>()
                    .trim_end()
                    .replace(char::is_control, " ")
            )
        };
        self.0.iter().map(line).collect()
    }
}

fn bottlenecks(data: &Data, answer: &Row) -> String {
    let fibers = super::of_point(&data.fibers, answer.point).iter();
    let own =
        fibers.filter(|fiber| fiber.text("target_blocking") == answer.text("target_blocking"));
    let each = own.map(|fiber| {
        format!(
            "{} ({:.0}%)",
            phrases::fiber(fiber),
            100.0 * fiber.number("utilization")
        )
    });
    each.collect::<Vec<_>>().join(", ")
}
