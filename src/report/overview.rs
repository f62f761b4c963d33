//! The main table as people read it, in the terminal and in the report.

use super::Data;
use super::data::of_answer;
use super::figures::capacity::{self, ShoppingList};
use super::phrases::{self, Sought, brief, range};
use super::sheet::Row;
use crate::scenario::{Job, Labels};

struct Column<'a> {
    title: String,
    cell: Box<dyn Fn(&Row) -> String + 'a>,
}

impl<'a> Column<'a> {
    fn new(title: &str, cell: impl Fn(&Row) -> String + 'a) -> Self {
        Self {
            title: title.to_owned(),
            cell: Box::new(cell),
        }
    }

    fn rounded(title: &str, column: &'static str, digits: usize) -> Self {
        Self::new(title, move |row| brief(row.number(column), digits))
    }

    /// The cells of `column` as they are, and `missing` for empty ones.
    fn or_else(title: &str, column: &'static str, missing: &'static str) -> Self {
        Self::new(title, move |row| match row.text(column) {
            "" => missing.to_owned(),
            text => text.to_owned(),
        })
    }

    fn verbatim(column: &'static str) -> Self {
        Self::or_else(column, column, "-")
    }
}

fn is_filled(data: &Data, column: &str) -> bool {
    data.main.rows.iter().any(|row| row.is_filled(column))
}

/// The columns that tell the rows apart, and those that are always worth seeing.
fn settings(data: &Data) -> Vec<Column<'_>> {
    let swept = &data.swept;
    let is_always_shown = |column: &&str| {
        ["load", "algorithm", "target_blocking"].contains(column)
            || (Labels::OPTIONAL.contains(column) && *column != "cut")
    };
    let shown = phrases::settings().filter(|column| {
        swept.contains(column) || (is_always_shown(column) && is_filled(data, column))
    });
    let column = |name: &'static str| match name {
        "wavelengths" => Column::or_else(phrases::noun(data.featured(), name), name, "-"),
        _ => Column::verbatim(name),
    };
    ["point"].into_iter().chain(shown).map(column).collect()
}

fn measures(data: &Data) -> Vec<Column<'_>> {
    match data.job() {
        Job::Run => run_measures(data),
        Job::Study => vec![
            Column::rounded("mean cost", "mean_cost", 4),
            Column::new("95% interval", |row| range(row, "cost", 4)),
            Column::rounded("mean wavelengths", "mean_wavelengths", 3),
            Column::rounded("mean trees", "mean_trees", 3),
        ],
        Job::Plan => plan_measures(data),
    }
}

fn run_measures(data: &Data) -> Vec<Column<'_>> {
    let mut columns = vec![
        Column::new("blocking", phrases::blocking),
        Column::new("95% interval", |row| range(row, "blocking", 3)),
        Column::verbatim("blocked"),
        Column::verbatim("requests"),
        Column::rounded("utilization", "utilization", 3),
        Column::rounded("mean cost", "mean_cost", 4),
    ];
    if is_filled(data, "bandwidth_blocking") {
        columns.push(Column::new("bandwidth blocking", |row| {
            phrases::probability(row, "bandwidth_blocking")
        }));
    }
    if data.has_random_failures() {
        columns.push(Column::new("dropping", |row| {
            phrases::probability(row, "dropping")
        }));
        columns.push(Column::new("availability", |row| {
            phrases::nines(row.number("availability"))
        }));
    }
    if !data.further.bounds.rows.is_empty() {
        columns.push(Column::new("lower bound", |row| {
            let bound = data.further.bounds.of(row.point).first();
            brief(bound.map_or(f64::NAN, |bound| bound.number("bound")), 3)
        }));
    }
    for column in ["precision_met", "estimator"] {
        if is_filled(data, column) {
            columns.push(Column::verbatim(column));
        }
    }
    columns
}

fn plan_measures(data: &Data) -> Vec<Column<'_>> {
    let mut columns = vec![
        Column::or_else(&Sought::of(data).title, "value", "unreachable"),
        Column::new("range", |row| range(row, "value", 4)),
    ];
    if is_filled(data, "cut") {
        columns.push(Column::or_else("worst cut", "cut", "-"));
    }
    columns.push(Column::new("bottleneck fibers (utilization)", |row| {
        bottlenecks(data, row)
    }));
    columns
}

/// A header, and at most `most` rows.
pub fn lines(data: &Data, most: usize) -> Vec<Vec<String>> {
    let mut columns = settings(data);
    columns.extend(measures(data));
    let mut lines = vec![columns.iter().map(|column| column.title.clone()).collect()];
    for row in data.main.rows.iter().take(most) {
        lines.push(columns.iter().map(|column| (column.cell)(row)).collect());
    }
    lines
}

/// `lines` with aligned columns, and no character that a terminal would act on.
pub fn aligned(lines: &[Vec<String>]) -> String {
    let mut widths = vec![0; lines[0].len()];
    for line in lines {
        for (width, cell) in widths.iter_mut().zip(line) {
            *width = cell.chars().count().max(*width);
        }
    }
    let mut text = String::new();
    for line in lines {
        let cells = line.iter().zip(&widths);
        let padded: String = cells
            .map(|(cell, &width)| format!("{cell:width$}  "))
            .collect();
        text += &padded.trim_end().replace(char::is_control, " ");
        text.push('\n');
    }
    text
}

fn bottlenecks(data: &Data, answer: &Row) -> String {
    let each = of_answer(&data.further.fibers, answer)
        .into_iter()
        .map(|fiber| {
            format!(
                "{} ({:.0}%)",
                phrases::fiber(fiber),
                100.0 * fiber.number("utilization")
            )
        });
    each.collect::<Vec<_>>().join(", ")
}

/// What each answer of a plan adds, to follow the main table in a terminal.
pub fn shopping(data: &Data) -> String {
    let swept = &data.swept;
    let mut text = String::new();
    for list in ShoppingList::all(data) {
        let heading = phrases::under(&phrases::describe(list.answer, swept), &list.advice());
        text += &format!("\n{}\n", heading.replace(char::is_control, " "));
        if !list.additions().is_empty() {
            let mut lines = vec![capacity::HEADER.map(str::to_owned).to_vec()];
            lines.extend(list.additions().iter().map(|link| capacity::line(link)));
            text += &aligned(&lines);
        }
    }
    text
}
