//! One row of a table, from text or from a sheet.

use std::ops::Range;

use super::cell;
use super::heading::split_words;
use super::number::{Notation, is_number};
use super::units::{Measure, Measurement, Unit, is_measurement};
use crate::error::{Error, Result};

/// The trimmed cells of one row, without empty ones at its end.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u32,
    pub cells: Vec<String>,
    /// For each cell of a sheet, whether it was stored as a number, and so has no notation.
    pub(crate) stored_numbers: Vec<bool>,
}

impl Row {
    pub fn new(line: u32, cells: Vec<String>) -> Self {
        Self {
            line,
            cells,
            stored_numbers: Vec::new(),
        }
    }

    /// The row of only these columns.
    pub fn part(&self, columns: Range<usize>) -> Self {
        Self {
            line: self.line,
            cells: self.cells[columns.clone()].to_vec(),
            stored_numbers: self
                .stored_numbers
                .get(columns)
                .unwrap_or_default()
                .to_vec(),
        }
    }

    pub fn is_stored_number(&self, column: usize) -> bool {
        self.stored_numbers.get(column) == Some(&true)
    }

    /// How the cell is written, in a table whose texts have `notation`.
    pub fn notation(&self, column: usize, notation: Notation) -> Notation {
        if self.is_stored_number(column) {
            Notation::default()
        } else {
            notation
        }
    }

    /// The number of 0 or more in a cell, and any of `units` that follows it.
    pub fn measure(&self, column: usize, units: &[Unit], notation: Notation) -> Result<Measure> {
        let Measurement { number, unit } = Measurement::of(cell::check(self.cell(column))?, units);
        let value = self.notation(column, notation).non_negative(number)?;
        Ok(Measure { value, unit })
    }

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
