//! Arranges the rows of a sweep as an axis, curves and panels.

use std::collections::HashMap;

use kdrop_draw::Axis;
use kdrop_draw::style::{STYLES, Style};

use crate::report::phrases::{self, capitalized, describe, swept, value};
use crate::report::sheet::{Group, Row, group};

/// The settings that can be numbers, the best for an axis first.
const NUMERIC: [&str; 11] = [
    "load",
    "wavelengths",
    "k",
    "destinations",
    "paths",
    "parallel",
    "transmitters",
    "receivers",
    "mtbf",
    "mttr",
    "target_blocking",
];
/// The order in which settings leave the legend for panels of their own.
const PANEL_ORDER: [&str; 20] = [
    "topology",
    "cost",
    "fibers",
    "conversion",
    "target_blocking",
    "destinations",
    "mttr",
    "mtbf",
    "receivers",
    "transmitters",
    "parallel",
    "wavelengths",
    "load",
    "cut",
    "recovery",
    "ties",
    "assignment",
    "paths",
    "k",
    "algorithm",
];

fn is_numeric(rows: &[&Row], column: &str) -> bool {
    let is_number = |row: &&Row| !row.is_filled(column) || row.number(column).is_finite();
    NUMERIC.contains(&column) && rows.iter().all(is_number)
}

/// The best of `columns` for a horizontal axis: the load, or else a number, or else a name.
pub fn best_of(rows: &[&Row], columns: &[&str]) -> Option<&'static str> {
    let numeric = NUMERIC
        .into_iter()
        .filter(|column| columns.contains(column))
        .find(|column| is_numeric(rows, column));
    let mut named = PANEL_ORDER.into_iter().rev();
    numeric.or_else(|| named.find(|column| columns.contains(column)))
}

pub fn best_axis(rows: &[&Row]) -> &'static str {
    match best_of(rows, &swept(rows)) {
        Some(column) => column,
        None if rows[0].is_filled("load") => "load",
        None => "algorithm",
    }
}

fn axis_title(row: &Row, column: &str) -> String {
    let title = match column {
        "load" => "offered load (Erlang)",
        "wavelengths" if row.counts_slots() => "slots per fiber",
        "wavelengths" => "wavelengths per fiber, W",
        "k" => "drops per light-tree, k",
        "destinations" => "destinations per request",
        "paths" => "routes tried per lightpath",
        "parallel" => "parallel fibers per link",
        "transmitters" => "transmitters per node",
        "receivers" => "receivers per node",
        "mtbf" => "mean time between failures",
        "mttr" => "mean time to repair",
        "target_blocking" => "target blocking probability",
        _ => column,
    };
    capitalized(title)
}

pub fn axis(rows: &[&Row], column: &str) -> Axis {
    let mut axis = Axis::linear(&axis_title(rows[0], column));
    let values = phrases::values(rows, column);
    if !is_numeric(rows, column) {
        axis.categories = values;
        return axis;
    }
    let mut numbers: Vec<f64> = values.iter().flat_map(|value| value.parse()).collect();
    numbers.sort_by(f64::total_cmp);
    // Values that grow by factors would crowd the left end of an even axis.
    if let [least, .., most] = numbers[..] {
        let median = numbers[(numbers.len() - 1) / 2];
        axis.log = least > 0.0 && most >= 50.0 * least && median < most / 6.0;
    }
    axis.whole = !["load", "mtbf", "mttr", "target_blocking"].contains(&column);
    axis
}

/// Where `row` stands on the `axis` of `column`. NaN if the point ignores that setting.
pub fn place(row: &Row, column: &str, axis: &Axis) -> f64 {
    let mut categories = axis.categories.iter();
    match categories.position(|name| name == value(row, column)) {
        Some(at) => at as f64,
        None => row.number(column),
    }
}

/// The rows of one curve.
pub struct Series<'a> {
    pub name: String,
    pub style: Style,
    pub rows: Vec<&'a Row>,
}

/// The rows of one panel.
pub struct Facet<'a> {
    pub title: String,
    pub series: Vec<Series<'a>>,
}

/// Panels of at most [`STYLES`] curves along `column`.
pub fn facets<'a>(rows: &[&'a Row], column: &str) -> Vec<Facet<'a>> {
    let swept = swept(rows);
    let mut legend: Vec<&str> = PANEL_ORDER
        .into_iter()
        .filter(|other| swept.contains(other) && *other != column)
        .collect();
    let mut split = Vec::new();
    while legend.len() > 1 && group(rows, |row| describe(row, &legend)).len() > STYLES {
        split.push(legend.remove(0));
    }
    let styles = styles(rows, &legend);
    let mut facets: Vec<Facet> = Vec::new();
    for panel in split_by(rows, &split) {
        let mut curves = group(&panel.rows, |row| describe(row, &legend));
        curves.sort_by_key(|curve| {
            let style = styles[&curve.name];
            2 * style.number + usize::from(style.dashed)
        });
        // Where the colors run out, the panel goes on in another.
        let mut round_of_colors = None;
        for Group { name, rows } in curves {
            let style = styles[&name];
            if round_of_colors != Some(style.number / STYLES) {
                round_of_colors = Some(style.number / STYLES);
                facets.push(Facet {
                    title: panel.name.clone(),
                    series: Vec::new(),
                });
            }
            let last = facets.len() - 1;
            facets[last].series.push(Series { name, style, rows });
        }
    }
    facets
}

/// The rows by their values in `columns`. Those of an algorithm that ignores one of the columns stand
/// in every panel that they fit, for comparison.
fn split_by<'a>(rows: &[&'a Row], columns: &[&str]) -> Vec<Group<'a>> {
    let mut panels = Vec::new();
    let mut guests = Vec::new();
    for group in group(rows, |row| describe(row, columns)) {
        let is_given = |column: &&str| !value(group.rows[0], column).is_empty();
        if columns.iter().all(is_given) {
            panels.push(group);
        } else {
            guests.push(group);
        }
    }
    for guest in guests {
        let mut has_home = false;
        for panel in &mut panels {
            let agrees = |column: &&str| {
                ["", value(panel.rows[0], column)].contains(&value(guest.rows[0], column))
            };
            if columns.iter().all(agrees) {
                panel.rows.extend(&guest.rows);
                has_home = true;
            }
        }
        if !has_home {
            panels.push(guest);
        }
    }
    panels
}

/// Each curve's style. A setting with two values is told by dashes, so that colors keep their meaning.
fn styles(rows: &[&Row], legend: &[&'static str]) -> HashMap<String, Style> {
    let has_two_values = |column: &&str| group(rows, |row| row.text(column).to_owned()).len() == 2;
    let paired = match legend {
        [_, _, ..] => legend.iter().copied().find(has_two_values),
        _ => None,
    };
    let colored = phrases::without(legend, paired.as_slice());
    let mut styles = HashMap::new();
    let colors = group(rows, |row| describe(row, &colored));
    for (number, color) in colors.iter().enumerate() {
        for row in &color.rows {
            let style = Style {
                dashed: paired.is_some_and(|column| row.text(column) != rows[0].text(column)),
                ..Style::numbered(number)
            };
            styles.insert(describe(row, legend), style);
        }
    }
    styles
}
