//! The opening of the report: what was run and what was found, in sentences.

use crate::input::words::{count, list};
use crate::report::Data;
use crate::report::figures::arrange::{best_axis, group};
use crate::report::phrases::{self, brief, describe, grouped};
use crate::report::sheet::Row;
use crate::scenario::Job;

/// At most this many curves get a sentence each.
const CURVES: usize = 8;

pub fn what_was_run(data: &Data) -> String {
    let rows: Vec<&Row> = data.rows.iter().collect();
    let total = |column: &str| grouped(rows.iter().map(|row| row.number(column)).sum());
    let points = count(group(&rows, |row| row.point.to_string()).len(), "point");
    let work = match data.record.subject.command {
        Job::Run => format!(
            "A simulation of {points}, with {} requests measured in {} replications",
            total("requests"),
            total("replications")
        ),
        Job::Study => format!(
            "A study of {points}, with {} random requests routed on an empty network",
            total("requests")
        ),
        Job::Plan if rows[0].text("find") == "load" => {
            format!("A search at {points} for the highest load that meets a blocking target")
        }
        Job::Plan => {
            format!("A search at {points} for the fewest wavelengths that meet a blocking target")
        }
    };
    let values = |column: &&str| {
        let values = group(&rows, |row| row.text(column).to_owned())
            .into_iter()
            .map(|group| group.0);
        format!(
            " Swept {}: {}.",
            column.replace('_', " "),
            list(values.filter(|value| !value.is_empty()), 12)
        )
    };
    let swept: String = phrases::swept(rows.iter().copied())
        .iter()
        .map(values)
        .collect();
    let common = phrases::common(rows.iter().copied());
    format!(
        "{work}{}{common}.{swept}",
        if common.is_empty() { "" } else { ": " }
    )
}

pub fn what_was_found(data: &Data) -> Vec<String> {
    let rows: Vec<&Row> = data.rows.iter().collect();
    let swept = phrases::swept(rows.iter().copied());
    let (quantity, column, word): (&str, &str, fn(&Row) -> String) =
        match data.record.subject.command {
            Job::Run => ("blocking", "blocking", phrases::blocking),
            Job::Study => ("the mean cost", "mean_cost", |row| {
                brief(row.number("mean_cost"), 4)
            }),
            Job::Plan if rows[0].text("find") == "load" => ("the highest load", "value", |row| {
                format!("{} Erlang", row.text("value"))
            }),
            Job::Plan => ("the need", "value", |row| {
                format!("{} wavelengths", row.text("value"))
            }),
        };
    // Too many curves for a sentence each are told by topology and algorithm, or else all together.
    let each: Vec<&str> = swept
        .iter()
        .copied()
        .filter(|column| *column != best_axis(&rows) || *column == "algorithm")
        .collect();
    let coarse: Vec<&str> = swept
        .iter()
        .copied()
        .filter(|column| ["topology", "algorithm"].contains(column))
        .collect();
    let by = [each, coarse]
        .into_iter()
        .find(|by| group(&rows, |row| describe(row, by)).len() <= CURVES)
        .unwrap_or_default();
    let within: Vec<&str> = swept
        .iter()
        .copied()
        .filter(|column| !by.contains(column))
        .collect();
    let sentence = |(name, mut rows): (String, Vec<&Row>)| {
        let all = rows.len();
        rows.retain(|row| !row.number(column).is_nan());
        rows.sort_by(|a, b| a.number(column).total_cmp(&b.number(column)));
        let at =
            |row: &Row| format!("{} ({})", word(row), describe(row, &within)).replace(" ()", "");
        let found = match rows[..] {
            [] => "there is no answer".to_owned(),
            [only] => format!("{quantity} is {}", at(only)),
            [least, .., most] => format!("{quantity} runs from {} to {}", at(least), at(most)),
        };
        let missing = if rows.len() < all && !rows.is_empty() {
            format!(", with no answer at {}", count(all - rows.len(), "point"))
        } else {
            String::new()
        };
        format!(
            "{} {found}{missing}.",
            if name.is_empty() {
                "Here".to_owned()
            } else {
                format!("With {name},")
            }
        )
    };
    group(&rows, |row| describe(row, &by))
        .into_iter()
        .map(sentence)
        .collect()
}
