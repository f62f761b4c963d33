//! From where to where the main result of each curve runs.

use super::{Finding, SENTENCES, under};
use crate::input::words::count;
use crate::report::Data;
use crate::report::figures::arrange::best_axis;
use crate::report::phrases::{self, Sought, brief, describe};
use crate::report::sheet::{Row, group};

pub struct Quantity<'a> {
    /// What it is called in a sentence.
    pub name: &'a str,
    pub column: &'a str,
    pub word: &'a dyn Fn(&Row) -> String,
}

pub fn of_run(data: &Data, rows: &[&Row]) -> Finding {
    let mut finding = Finding::new("Blocking");
    finding.sentences = sentences(
        rows,
        &Quantity {
            name: "blocking",
            column: "blocking",
            word: &phrases::blocking,
        },
    );
    if data.featured().has("bandwidth_blocking") {
        finding.sentences.extend(sentences(
            rows,
            &Quantity {
                name: "bandwidth blocking",
                column: "bandwidth_blocking",
                word: &|row| phrases::probability(row, "bandwidth_blocking"),
            },
        ));
    }
    finding
}

pub fn of_study(rows: &[&Row]) -> Finding {
    let mut finding = Finding::new("Cost");
    finding.sentences = sentences(
        rows,
        &Quantity {
            name: "the mean cost",
            column: "mean_cost",
            word: &|row| brief(row.number("mean_cost"), 4),
        },
    );
    finding
}

pub fn of_plan(data: &Data, rows: &[&Row]) -> Finding {
    let sought = Sought::of(data);
    let mut finding = Finding::new("The answer");
    finding.sentences = sentences(
        rows,
        &Quantity {
            name: if sought.more_is_better {
                "the highest load"
            } else {
                "the need"
            },
            column: "value",
            word: &|row| sought.answer(row),
        },
    );
    finding
}

/// One for each curve. Too many curves are told by topology and algorithm, or else all together.
pub fn sentences(rows: &[&Row], quantity: &Quantity) -> Vec<String> {
    let swept = phrases::swept(rows);
    let axis = best_axis(rows);
    let mut each = swept.clone();
    each.retain(|&column| column != axis || ["algorithm", "recovery"].contains(&column));
    let mut coarse = swept.clone();
    coarse.retain(|column| ["topology", "algorithm"].contains(column));
    let are_few = |by: &Vec<&str>| group(rows, |row| describe(row, by)).len() <= SENTENCES;
    let by = [each, coarse].into_iter().find(are_few).unwrap_or_default();
    let within = phrases::without(&swept, &by);
    let curves = group(rows, |row| describe(row, &by)).into_iter();
    curves
        .map(|curve| under(&curve.name, &statement(curve.rows, quantity, &within)))
        .collect()
}

fn statement(mut rows: Vec<&Row>, quantity: &Quantity, within: &[&str]) -> String {
    let Quantity { name, column, word } = quantity;
    let all = rows.len();
    rows.retain(|row| row.is_filled(column));
    rows.sort_by(|a, b| a.number(column).total_cmp(&b.number(column)));
    let at = |row: &Row| match describe(row, within).as_str() {
        "" => word(row),
        settings => format!("{} ({settings})", word(row)),
    };
    let found = match rows[..] {
        [] => return "there is no answer.".to_owned(),
        [only] => format!("{name} is {}", at(only)),
        [least, .., most] if word(least) == word(most) => {
            format!("{name} is {} throughout", word(least))
        }
        [least, .., most] => format!("{name} runs from {} to {}", at(least), at(most)),
    };
    match all - rows.len() {
        0 => format!("{found}."),
        missing => format!("{found}, with no answer at {}.", count(missing, "point")),
    }
}
