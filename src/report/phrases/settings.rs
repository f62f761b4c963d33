//! The columns that say which point a row is about, and their wording.

use crate::report::sheet::{POINT_COLUMNS, Row, group};
use crate::scenario::Labels;

/// The settings that make up a method: those in which the points of `comparisons.csv` differ.
pub const METHOD: [&str; 5] = ["algorithm", "k", "paths", "assignment", "ties"];
/// The `cut` of a row that stands for all single cuts. No link has such a name.
pub const WORST_CUT: &str = "worst";

/// The columns that can be swept, the plan's target among them.
pub fn settings() -> impl Iterator<Item = &'static str> {
    let labels = POINT_COLUMNS[1..].iter().chain(Labels::OPTIONAL);
    labels.copied().chain(["target_blocking"])
}

pub fn without(columns: &[&'static str], unwanted: &[&str]) -> Vec<&'static str> {
    let mut columns = columns.to_vec();
    columns.retain(|column| !unwanted.contains(column));
    columns
}

/// The row's value of a setting; empty if the point ignores it.
pub fn value<'a>(row: &'a Row, column: &str) -> &'a str {
    match row.text(column) {
        // In a plan, the column names the worst cut, which is a result.
        _ if column == "cut" && row.has("target_blocking") => "",
        "" if column == "cut" && row.has("cut") => "none",
        text => text,
    }
}

/// The different values of a setting, in order of first appearance.
pub fn values(rows: &[&Row], column: &str) -> Vec<String> {
    let groups = group(rows, |row| value(row, column).to_owned());
    let names = groups.into_iter().map(|group| group.name);
    names.filter(|name| !name.is_empty()).collect()
}

fn given<'a>(rows: &'a [&Row], column: &'a str) -> impl Iterator<Item = &'a str> {
    let has_column = rows.first().is_some_and(|row| row.has(column));
    let rows = if has_column { rows } else { &[] };
    let values = rows.iter().map(move |row| value(row, column));
    values.filter(|value| !value.is_empty())
}

/// The settings that have more than one value in `rows`.
pub fn swept(rows: &[&Row]) -> Vec<&'static str> {
    let differs = |column: &&str| {
        let mut values = given(rows, column);
        let first = values.next();
        values.any(|value| Some(value) != first)
    };
    settings().filter(differs).collect()
}

/// What a setting is called in a sentence.
pub fn noun<'a>(row: &Row, column: &'a str) -> &'a str {
    match column {
        "wavelengths" if row.counts_slots() => "slots",
        "parallel" => "parallel fibers",
        "mtbf" => "MTBF",
        "mttr" => "MTTR",
        "target_blocking" => "target blocking",
        _ => column,
    }
}

fn phrase(row: &Row, column: &str) -> String {
    let value = value(row, column);
    let noun = noun(row, column);
    match column {
        "wavelengths" if !row.counts_slots() => format!("W = {value}"),
        "parallel" if value == "1" => "1 fiber a link".to_owned(),
        "transmitters" | "receivers" if row.number(column).is_nan() => format!("{noun} {value}"),
        "wavelengths" | "destinations" | "paths" | "transmitters" | "receivers" if value == "1" => {
            format!("1 {}", noun.trim_end_matches('s'))
        }
        "conversion" | "recovery" | "cut" if value == "none" => format!("no {noun}"),
        "cut" if value == WORST_CUT => "the worst single cut".to_owned(),
        "load" => format!("{value} Erlang"),
        "k" => format!("k = {value}"),
        "cost" => format!("cost by {value}"),
        "mtbf" | "mttr" => format!("{noun} {value}"),
        "target_blocking" => format!("target {value}"),
        "topology" | "algorithm" | "assignment" | "recovery" => value.to_owned(),
        _ => format!("{value} {noun}"),
    }
}

/// The row's values in `columns`, such as `50 Erlang, kmtr, k = 4`.
pub fn describe(row: &Row, columns: &[&str]) -> String {
    let shown = settings().filter(|column| columns.contains(column));
    let phrases: Vec<String> = shown
        .filter(|column| !value(row, column).is_empty())
        .map(|column| phrase(row, column))
        .collect();
    phrases.join(", ")
}

fn goes_without_saying(row: &Row, column: &str) -> bool {
    let usual = match column {
        "fibers" => "per-direction",
        "cost" => "length",
        "conversion" => "none",
        "paths" => "1",
        _ => return false,
    };
    value(row, column) == usual
}

/// The settings that all of `rows` share, but for the usual ones.
pub fn common(rows: &[&Row]) -> String {
    let mut phrases = Vec::new();
    let swept = swept(rows);
    for column in settings().filter(|column| !swept.contains(column)) {
        if let Some(row) = rows.iter().find(|row| !value(row, column).is_empty())
            && !goes_without_saying(row, column)
        {
            phrases.push(phrase(row, column));
        }
    }
    phrases.join(", ")
}
