//! What was found, in sentences. Each question has a file.

mod bottleneck;
mod bound;
mod carried;
mod contest;
mod crossing;
mod failures;
mod methods;
mod plan;
mod ranges;

use kdrop_draw::escape;

use super::markup;
use crate::report::Data;
use crate::report::phrases::{self, METHOD, describe, under};
use crate::report::sheet::Row;
use crate::scenario::Job;

/// A finding has at most this many sentences of one kind.
const SENTENCES: usize = 8;
/// A table with more rows starts folded, and one with still more is cut short.
const OPEN_ROWS: usize = 10;
const MOST_ROWS: usize = 300;

/// The answer to one question. One without sentences is not shown.
#[derive(Default)]
struct Finding {
    heading: &'static str,
    sentences: Vec<String>,
    /// A header and its rows, or nothing.
    table: Vec<Vec<String>>,
    /// Whether the table is the answer itself, and so is never folded.
    is_table_open: bool,
    /// How to read it.
    note: &'static str,
}

impl Finding {
    fn new(heading: &'static str) -> Self {
        Self {
            heading,
            ..Self::default()
        }
    }

    fn add_header(&mut self, titles: &[&str]) {
        self.table
            .push(titles.iter().map(|&title| title.to_owned()).collect());
    }

    fn write(&self) -> String {
        let heading = escape(self.heading);
        let sentences = markup::items(&self.sentences);
        let note = markup::note(self.note);
        format!(
            "<h3>{heading}</h3><ul>{sentences}</ul>{}{note}\n",
            self.write_table()
        )
    }

    fn write_table(&self) -> String {
        let count = self.table.len().saturating_sub(1);
        if count == 0 {
            return String::new();
        }
        let rows = markup::rows(&self.table[..=count.min(MOST_ROWS)]);
        let table = format!(r#"<div class="scroll"><table>{rows}</table></div>"#);
        let summary = match count {
            ..=OPEN_ROWS => return table,
            ..=MOST_ROWS if self.is_table_open => return table,
            _ if count <= MOST_ROWS => format!("All {count} rows"),
            _ => format!("The first {MOST_ROWS} of {count} rows"),
        };
        format!("<details><summary>{summary}</summary>{table}</details>")
    }
}

pub fn write(data: &Data) -> String {
    let rows = data.compared_rows();
    let findings = match data.job() {
        Job::Run => vec![
            methods::find(data, &rows),
            ranges::of_run(data, &rows),
            carried::find(&rows),
            bound::find(data),
            bottleneck::find(data),
            bottleneck::worst_pairs(data),
            failures::single_cuts(data),
            failures::dropping(data, &rows),
        ],
        Job::Plan => vec![
            ranges::of_plan(data, &rows),
            plan::best_method(data, &rows),
            plan::shopping(data),
            plan::achieved(data),
            plan::bottleneck(data),
        ],
        Job::Study => vec![ranges::of_study(&rows)],
    };
    let shown = findings
        .iter()
        .filter(|finding| !finding.sentences.is_empty());
    shown.map(Finding::write).collect()
}

/// `At point 3 (50 Erlang, kmtr), ` and then `statement`, unless it is the only point.
fn at_point(data: &Data, row: &Row, statement: &str) -> String {
    match describe(row, &data.swept).as_str() {
        "" => phrases::capitalized(statement),
        settings => format!("At point {} ({settings}), {statement}", row.point),
    }
}

/// A method by those of its settings that are `swept`, such as `kmtr (k = 4, first-fit)`.
fn method_name(row: &Row, swept: &[&str]) -> String {
    let mut columns = METHOD.to_vec();
    columns.retain(|column| swept.contains(column) && row.is_filled(column));
    match &columns[..] {
        [] => row.text("algorithm").to_owned(),
        [only] => describe(row, &[only]),
        [first, rest @ ..] => format!("{} ({})", describe(row, &[first]), describe(row, rest)),
    }
}
