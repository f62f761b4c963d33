//! Tells the rows of a text from its comments.

use std::sync::Arc;

use super::row::Row;
use super::separator::split;
use super::text::Line;
use super::tree::Node;
use super::words::trim;
use super::{cell, json};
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
        Some(Row::new(list.line, cells[..=last].to_vec()))
    };
    json::parse(text)
        .ok()?
        .items()
        .ok()?
        .iter()
        .map(row)
        .collect()
}

/// The next row that holds something and is no comment. Rows that were commented out are added to
/// `commented`, up to a limit.
pub fn read_row(
    lines: &mut impl Iterator<Item = Result<Line>>,
    separator: char,
    commented: &mut Vec<u32>,
) -> Result<Option<Row>> {
    while let Some(Line { number, mut text }) = lines.next().transpose()? {
        if is_comment(&text) {
            if commented.len() < limits::VALUES && commented_row(&text, separator).is_some() {
                commented.push(number);
            }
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
            return Ok(Some(Row::new(number, cells)));
        }
    }
    Ok(None)
}

pub fn is_comment(line: &str) -> bool {
    // A row that begins with a spreadsheet's error is a faulty row, and must not vanish.
    let line = trim(line);
    let first_cell = || {
        line.split([',', ';', '\t', ' ', '|'])
            .next()
            .unwrap_or_default()
    };
    line.starts_with('#') && !cell::is_error(first_cell())
}

/// The cells of a comment such as `#A,B,120`, whose `#` may as well belong to a name.
pub fn commented_row(line: &str, separator: char) -> Option<Row> {
    let rest = trim(line).strip_prefix('#')?;
    let cells = split(rest, separator).filter(|cells| cells.len() > 1)?;
    (!rest.starts_with(' ') && (separator != ' ' || !rest.starts_with('#')))
        .then(|| Row::new(0, cells))
}

/// Above the first row, MATLAB's and C's marks start a comment too.
pub fn is_opening_comment(line: &str) -> bool {
    is_comment(line) || trim(line).starts_with('%') || trim(line).starts_with("//")
}
