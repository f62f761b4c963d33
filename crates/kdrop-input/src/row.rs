//! One row of a table, from text or from a sheet.

use super::ends::Ends;
use super::heading::split_words;
use super::number::is_number;
use super::units::is_measurement;
use crate::error::{Error, Result, Warnings};

/// The trimmed cells of one row, without empty ones at its end.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u32,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The cells that hold something, between spaces.
    pub fn text(&self) -> String {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty());
        filled.cloned().collect::<Vec<_>>().join(" ")
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    /// Whether a cell is what no heading is: a number, with or without a unit, or a dict.
    pub fn has_value(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| is_measurement(cell) || cell.starts_with('{'))
    }

    /// Whether the cells are rather the words of a sentence than headings.
    pub fn is_sentence(&self) -> bool {
        const JOINING: &[&str] = &[
            "in", "of", "the", "for", "is", "are", "with", "by", "and", "on",
        ];
        self.cells
            .iter()
            .any(|cell| JOINING.contains(&cell.as_str()))
    }

    /// Whether the row sums up a list of pairs, and is no pair itself.
    pub fn is_total(&self, ends: &Ends) -> bool {
        let lacks_end = [ends.from, ends.to]
            .iter()
            .any(|&end| self.cell(end).is_empty());
        lacks_end && self.cells.iter().any(|cell| says_total(cell))
    }

    pub fn warn_of_total(&self, warnings: &mut Warnings) {
        warnings.push(format!("line {} is a total, and was left out", self.line));
    }

    /// The number of cells that hold something.
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Refuses cells beyond the `width` of the table: they would be lost.
    pub fn check_width(&self, width: usize) -> Result<()> {
        if self.cells.len() <= width {
            return Ok(());
        }
        let cause = format!(
            "the row has {} cells but the table has {width} columns",
            self.cells.len()
        );
        let fix = "give every column a heading, and put quotes around names and numbers that contain the separator";
        Err(Error::input(cause, fix).at_line(self.line))
    }
}

/// Whether `cell` is such a label as `Total`, `Sum:` or `Grand total (km)`.
pub fn says_total(cell: &str) -> bool {
    const TOTALS: &[&str] = &[
        "total",
        "totals",
        "subtotal",
        "grandtotal",
        "sum",
        "summe",
        "gesamt",
    ];
    const BESIDE: &[&str] = &[
        "grand", "sub", "km", "length", "demand", "traffic", "erlang",
    ];
    let mut words = split_words(cell);
    words.retain(|word| !BESIDE.contains(&word.as_str()));
    matches!(&words[..], [only] if TOTALS.contains(&only.as_str()))
}

/// Whether most of what `rows` have in `column` is numbers.
pub fn is_numeric(rows: &[Row], column: usize) -> bool {
    let cells = || {
        rows.iter()
            .map(|row| row.cell(column))
            .filter(|cell| !cell.is_empty())
    };
    2 * cells().filter(|cell| is_number(cell)).count() > cells().count()
}
