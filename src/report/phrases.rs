//! How numbers and points are worded for people.

use super::sheet::{POINT_COLUMNS, Row};
use crate::input::number::round;
use crate::scenario::Labels;

/// A number to `digits` significant digits, or to a whole number if that is finer. NaN is a dash.
pub fn brief(value: f64, digits: usize) -> String {
    match value.abs() {
        size if size.is_nan() => "-".to_owned(),
        size if size != 0.0 && !(1e-4..1e15).contains(&size) => format!("{value:.*e}", digits - 1),
        size if size >= 10f64.powi(digits as i32) => format!("{value:.0}"),
        _ => (round(value, digits) + 0.0).to_string(),
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(value: f64) -> String {
    let digits = format!("{value:.0}");
    let groups = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// The columns that can be swept, the plan's target among them.
pub fn settings() -> impl Iterator<Item = &'static str> {
    POINT_COLUMNS[1..]
        .iter()
        .copied()
        .chain(Labels::OPTIONAL.iter().copied())
        .chain(["target_blocking"])
}

/// The settings that have more than one value in `rows`. One that an algorithm ignores is no value.
pub fn swept<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> Vec<&'static str> {
    let differs = |column: &&str| {
        let mut values = rows
            .clone()
            .map(|row| row.text(column))
            .filter(|value| !value.is_empty());
        values
            .next()
            .is_some_and(|first| values.any(|value| value != first))
    };
    settings().filter(differs).collect()
}

fn setting(column: &str, value: &str) -> String {
    match column {
        "wavelengths" => format!("W = {value}"),
        "load" => format!("{value} Erlang"),
        "k" => format!("k = {value}"),
        "destinations" | "paths" if value == "1" => format!("1 {}", column.trim_end_matches('s')),
        "destinations" | "paths" | "fibers" => format!("{value} {column}"),
        "cost" => format!("cost by {value}"),
        "conversion" => format!("{} conversion", if value == "none" { "no" } else { value }),
        "ties" => format!("{value} ties"),
        "parallel" if value == "1" => "1 fiber a link".to_owned(),
        "parallel" => format!("{value} parallel fibers"),
        "transmitters" | "receivers" if value == "1" => {
            format!("1 {}", column.trim_end_matches('s'))
        }
        "transmitters" | "receivers" => format!("{value} {column}"),
        "mtbf" | "mttr" => format!("{} {value}", column.to_uppercase()),
        "recovery" | "cut" if value == "none" => format!("no {column}"),
        "cut" => format!("{value} cut"),
        "target_blocking" => format!("target {value}"),
        _ => value.to_owned(),
    }
}

/// The row's values in `columns`, such as `50 Erlang, kmtr, k = 4`.
pub fn describe(row: &Row, columns: &[&str]) -> String {
    let given =
        settings().filter(|column| columns.contains(column) && !row.text(column).is_empty());
    given
        .map(|column| setting(column, row.text(column)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The settings that all of `rows` share, but for the usual ones.
pub fn common<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> String {
    let swept = swept(rows.clone());
    let shared = settings()
        .filter(|column| !swept.contains(column))
        .filter_map(|column| {
            let value = rows
                .clone()
                .map(|row| row.text(column))
                .find(|value| !value.is_empty())?;
            let usual = [
                ("fibers", "per-direction"),
                ("cost", "length"),
                ("conversion", "none"),
                ("paths", "1"),
            ];
            (!usual.contains(&(column, value))).then(|| setting(column, value))
        });
    shared.collect::<Vec<_>>().join(", ")
}

/// The blocking of a row of `summary.csv`; a bound if nothing was blocked.
pub fn blocking(row: &Row) -> String {
    match row.interval("blocking") {
        Some((_, high)) if row.number("blocked") == 0.0 => format!("< {}", brief(high, 3)),
        _ => brief(row.number("blocking"), 3),
    }
}

/// The columns `<name>_low` and `<name>_high`, as `1.2 to 1.4`.
pub fn range(row: &Row, name: &str, digits: usize) -> String {
    let [low, high] = ["low", "high"].map(|end| row.number(&format!("{name}_{end}")));
    match (low.is_nan(), high.is_nan()) {
        (true, true) => "-".to_owned(),
        (true, _) => format!("up to {}", brief(high, digits)),
        (_, true) => format!("from {}", brief(low, digits)),
        _ => format!("{} to {}", brief(low, digits), brief(high, digits)),
    }
}

/// The fiber of a row with `from` and `to`.
pub fn fiber(row: &Row) -> String {
    fiber_model(row).name(row.text("from"), row.text("to"))
}

pub fn fiber_model(row: &Row) -> crate::network::FiberModel {
    row.text("fibers")
        .parse()
        .unwrap_or(crate::network::FiberModel::PerDirection)
}

/// The unit of costs. Only the built-in networks are known to be in km.
pub fn cost_unit(topology: &str, cost: &str) -> &'static str {
    match cost {
        "hops" => "hops",
        _ if crate::network::builtin::is_named(topology) => "km",
        _ => "length units",
    }
}
