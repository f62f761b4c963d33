//! Tells the rows of a text from its comments.

use std::sync::Arc;

use super::json;
use super::row::Row;
use super::separator::split;
use super::text::Line;
use super::tree::Node;
use super::words::trim;
use crate::error::{Error, Result};
use crate::limits;

/// The further lines that a quoted cell may run over.
const CELL_LINES: usize = 20;

/// The rows of `[[0, 5], [5, 0]]`.
pub fn rows_in_brackets(text: &str) -> Option<Arc<[Row]>> {
    if !trim(text).starts_with('[') {
        return None;
    }
    let row = |list: &Node| {
        let cells = list
            .items()
            .ok()?
            .iter()
            .map(|cell| cell.as_text().map(str::to_owned));
        let cells: Vec<String> = cells.collect::<Option<_>>()?;
        let last = cells.iter().rposition(|cell| !cell.is_empty())?;
        Some(Row {
            line: list.line,
            cells: cells[..=last].to_vec(),
        })
    };
    json::parse(text)
        .ok()?
        .items()
        .ok()?
        .iter()
        .map(row)
        .collect()
}

/// The next row that holds something and is no comment.
pub fn read_row(
    lines: &mut impl Iterator<Item = Result<Line>>,
    separator: char,
) -> Result<Option<Row>> {
    while let Some(Line { number, mut text }) = lines.next().transpose()? {
        if is_comment(&text) {
            continue;
        }
        // A quoted cell may run over several lines.
        let mut cells = split(&text, separator);
        for _ in 0..CELL_LINES {
            if cells.is_some() || text.len() > limits::LINE_BYTES {
                break;
            }
            let Some(more) = lines.next().transpose()? else {
                break;
            };
            text = format!("{text} {}", more.text);
            cells = split(&text, separator);
        }
        let unclosed =
            || Error::input("a quote is never closed", "close it, or remove it").at_line(number);
        let cells = cells.ok_or_else(unclosed)?;
        if !cells.is_empty() {
            return Ok(Some(Row {
                line: number,
                cells,
            }));
        }
    }
    Ok(None)
}

pub fn is_comment(line: &str) -> bool {
    // A row that begins with a spreadsheet's error is a faulty row, and must not vanish.
    let errors = [
        "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
    ];
    trim(line).starts_with('#') && !errors.iter().any(|error| trim(line).starts_with(error))
}

/// Above the first row, MATLAB's and C's marks start a comment too.
pub fn is_opening_comment(line: &str) -> bool {
    is_comment(line) || trim(line).starts_with('%') || trim(line).starts_with("//")
}
