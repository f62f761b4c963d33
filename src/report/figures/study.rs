//! For each network, cost and wavelengths against k and against destinations, as in the paper.

use kdrop_draw::Axis;

use super::Figure;
use super::arrange::best_axis;
use super::marks::measured;
use super::plot::{Plot, Quantity};
use crate::report::phrases::{self, describe};
use crate::report::sheet::{Row, group};

const NETWORKS: usize = 12;

pub fn figures(rows: &[&Row]) -> Vec<Figure> {
    let mut figures = Vec::new();
    let mut stems = Vec::new();
    let networks = group(rows, |row| describe(row, &["topology", "cost"]));
    for network in networks.iter().take(NETWORKS) {
        let first = network.rows[0];
        let stem = file_stem(first.text("topology"), &stems);
        let unit = phrases::cost_unit(first.text("topology"), first.text("cost"));
        for column in axes(&network.rows) {
            let plot = Plot::new(&slice(&network.rows, column), column);
            figures.extend(plot.draw(Quantity::new(
                &format!("cost-vs-{column}-{stem}"),
                "Cost",
                Axis::linear(&format!("Mean cost of a request ({unit})")),
                &|row| measured(row, "mean_cost", "cost"),
            )));
            figures.extend(plot.draw(Quantity::new(
                &format!("wavelengths-vs-{column}-{stem}"),
                "Wavelengths",
                Axis::linear("Mean wavelengths per request"),
                &|row| measured(row, "mean_wavelengths", "wavelengths"),
            )));
        }
        stems.push(stem);
    }
    figures
}

/// A plain name for the files of a network, which is none of those that are `taken`.
fn file_stem(topology: &str, taken: &[String]) -> String {
    let words: Vec<&str> = topology
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let mut stem = words.join("-").to_lowercase();
    stem.truncate(40);
    if stem.is_empty() || taken.contains(&stem) {
        stem += &format!("_{}", taken.len() + 1);
    }
    stem
}

fn axes(rows: &[&Row]) -> Vec<&'static str> {
    let swept = phrases::swept(rows);
    let mut columns = vec!["k", "destinations"];
    columns.retain(|column| swept.contains(column));
    if columns.is_empty() {
        columns.push(best_axis(rows));
    }
    columns
}

/// The rows to draw against `axis`: against k, those at the middle and the largest request size; against
/// the size, those at k = 4 or else at the middle k.
fn slice<'a>(rows: &[&'a Row], axis: &str) -> Vec<&'a Row> {
    let other = match axis {
        "k" => "destinations",
        "destinations" => "k",
        _ => return rows.to_vec(),
    };
    let mut values: Vec<f64> = rows.iter().map(|row| row.number(other)).collect();
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    values.dedup();
    let count = values.len();
    let kept = if count <= 2 {
        values
    } else if axis == "k" {
        vec![values[(count - 1) / 2], values[count - 1]]
    } else if values.contains(&4.0) {
        vec![4.0]
    } else {
        vec![values[count / 2]]
    };
    let mut rows = rows.to_vec();
    rows.retain(|row| row.number(other).is_nan() || kept.contains(&row.number(other)));
    rows
}
