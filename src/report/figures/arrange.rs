//! Arranges the rows of a sweep as an axis, curves and panels.

use std::collections::HashMap;

use crate::report::draw::Axis;
use crate::report::draw::chart::{Curve, Mark, Panel};
use crate::report::draw::style::{STYLES, Style};
use crate::report::phrases::{describe, swept};
use crate::report::sheet::Row;

/// Numeric settings, the best for an axis first, with their titles.
const AXES: [(&str, &str); 11] = [
    ("load", "Offered load (Erlang)"),
    ("wavelengths", "Wavelengths per fiber, W"),
    ("k", "Drops per light-tree, k"),
    ("destinations", "Destinations per request"),
    ("paths", "Routes tried per lightpath"),
    ("parallel", "Parallel fibers per link"),
    ("transmitters", "Transmitters per node"),
    ("receivers", "Receivers per node"),
    ("mtbf", "Mean time between failures"),
    ("mttr", "Mean time to repair"),
    ("target_blocking", "Target blocking probability"),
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

/// `rows` by the name that `key` gives them, in order of first appearance.
pub fn group<'a>(rows: &[&'a Row], key: impl Fn(&Row) -> String) -> Vec<(String, Vec<&'a Row>)> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for &row in rows {
        let at = *places.entry(key(row)).or_insert_with_key(|name| {
            groups.push((name.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[at].1.push(row);
    }
    groups
}

pub fn is_numeric(rows: &[&Row], column: &str) -> bool {
    rows.iter()
        .all(|row| row.text(column).is_empty() || row.number(column).is_finite())
}

/// The setting for the horizontal axis: the load if it is swept, or else whatever is.
pub fn best_axis(rows: &[&Row]) -> &'static str {
    let swept = swept(rows.iter().copied());
    let numeric = AXES
        .iter()
        .map(|axis| axis.0)
        .find(|column| swept.contains(column) && is_numeric(rows, column));
    let named = PANEL_ORDER
        .into_iter()
        .rev()
        .find(|column| swept.contains(column));
    numeric
        .or(named)
        .unwrap_or(if rows[0].text("load").is_empty() {
            "algorithm"
        } else {
            "load"
        })
}

pub fn axis(rows: &[&Row], column: &str) -> Axis {
    let known = AXES.iter().find(|axis| axis.0 == column);
    let title = known.map_or_else(
        || column[..1].to_uppercase() + &column[1..],
        |axis| axis.1.to_owned(),
    );
    let values = group(rows, |row| row.text(column).to_owned())
        .into_iter()
        .map(|group| group.0)
        .filter(|value| !value.is_empty());
    if known.is_none() || !is_numeric(rows, column) {
        return Axis {
            title,
            categories: values.collect(),
            ..Axis::default()
        };
    }
    let mut numbers: Vec<f64> = values.filter_map(|value| value.parse().ok()).collect();
    numbers.sort_by(f64::total_cmp);
    // Values that grow by factors would crowd the left end of an even axis.
    let log = matches!(numbers[..], [least, .., most] if most >= 50.0 * least && numbers[(numbers.len() - 1) / 2] < most / 6.0);
    Axis {
        title,
        log,
        whole: !["load", "mtbf", "mttr", "target_blocking"].contains(&column),
        categories: Vec::new(),
    }
}

/// Panels of at most [`STYLES`] curves along `column`. `mark` gives all of a mark but its x.
pub fn panels(rows: &[&Row], column: &str, axis: &Axis, mark: &dyn Fn(&Row) -> Mark) -> Vec<Panel> {
    let swept = swept(rows.iter().copied());
    let mut legend: Vec<&str> = PANEL_ORDER
        .into_iter()
        .filter(|other| swept.contains(other) && *other != column)
        .collect();
    let mut split = Vec::new();
    while legend.len() > 1 && group(rows, |row| describe(row, &legend)).len() > STYLES {
        split.push(legend.remove(0));
    }
    let styles = styles(rows, &legend);
    let curve = |(name, rows): &(String, Vec<&Row>)| {
        let place = |row: &Row| match axis
            .categories
            .iter()
            .position(|name| name == row.text(column))
        {
            Some(at) => at as f64,
            None => row.number(column),
        };
        let placed = rows.iter().map(|row| {
            let mark = mark(row);
            let tip = format!(
                "Point {}: {}\n{}",
                row.point,
                describe(row, &[&swept[..], &[column]].concat()),
                mark.tip
            );
            Mark {
                x: place(row),
                tip,
                ..mark
            }
        });
        let mut marks: Vec<Mark> = placed.collect();
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        Curve {
            name: name.clone(),
            style: styles[name],
            marks,
        }
    };
    let mut panels = Vec::new();
    for (title, members) in facets(rows, &split) {
        let mut curves = group(&members, |row| describe(row, &legend));
        curves.sort_by_key(|(name, _)| (styles[name].number, styles[name].dashed));
        let pages =
            curves.chunk_by(|a, b| styles[&a.0].number / STYLES == styles[&b.0].number / STYLES);
        panels.extend(pages.map(|curves| Panel {
            title: title.clone(),
            curves: curves.iter().map(curve).collect(),
        }));
    }
    panels
}

/// The rows by their values in `columns`. Those of an algorithm that ignores one of the columns stand
/// in every panel that they fit, for comparison.
fn facets<'a>(rows: &[&'a Row], columns: &[&str]) -> Vec<(String, Vec<&'a Row>)> {
    let groups = group(rows, |row| describe(row, columns));
    let (mut facets, partial): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| {
        columns
            .iter()
            .all(|column| !group.1[0].text(column).is_empty())
    });
    for (title, members) in partial {
        let fits = |other: &Row| {
            columns
                .iter()
                .all(|column| ["", other.text(column)].contains(&members[0].text(column)))
        };
        let homes = facets
            .iter_mut()
            .filter(|facet| fits(facet.1[0]))
            .map(|facet| facet.1.extend(&members))
            .count();
        facets.extend((homes == 0).then_some((title, members)));
    }
    facets
}

/// Each curve's style. A setting with two values is told by dashes, so that colors keep their meaning.
fn styles(rows: &[&Row], legend: &[&str]) -> HashMap<String, Style> {
    let values = |column: &str| group(rows, |row| row.text(column).to_owned());
    let paired = legend
        .iter()
        .copied()
        .find(|column| legend.len() > 1 && values(column).len() == 2);
    let colored: Vec<&str> = legend
        .iter()
        .copied()
        .filter(|column| Some(*column) != paired)
        .collect();
    let mut styles = HashMap::new();
    for (number, (_, members)) in group(rows, |row| describe(row, &colored))
        .into_iter()
        .enumerate()
    {
        for row in members {
            let dashed = paired.is_some_and(|column| row.text(column) != rows[0].text(column));
            styles.insert(
                describe(row, legend),
                Style {
                    number,
                    shape: None,
                    dashed,
                },
            );
        }
    }
    styles
}
