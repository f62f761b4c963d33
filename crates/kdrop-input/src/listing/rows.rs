//! Tells the rows that count from totals, notes, lookup tables and those that `where` leaves out.

use std::ops::Range;

use super::{Listing, Origin};
use crate::cell::UNSAVED_FORMULA;
use crate::columns::{self, Condition};
use crate::ends::{self, Evidence};
use crate::error::{Error, Result, Warnings};
use crate::heading::{Heading, split_words};
use crate::row::{Row, says_total};
use crate::table::Table;
use crate::words::{self, count, lines, list, loose, quote};

/// A condition of `where`, with its column.
pub(super) struct Selector {
    column: usize,
    values: Vec<String>,
}

/// Whether a cell has the `wanted` value, in any letter case, or as another spelling of the number.
fn has_value(cell: &str, wanted: &str) -> bool {
    loose(cell) == loose(wanted)
        || cell
            .parse::<f64>()
            .is_ok_and(|number| wanted.parse() == Ok(number))
}

impl Listing {
    /// Keeps the rows that are data, and notes the others. Every row of data fills the columns `keys`.
    pub fn keep_data(&mut self, keys: &[usize], warnings: &mut Warnings) -> Result<()> {
        for &key in keys {
            self.states[key].used = true;
        }
        if self.is_document() {
            return Ok(());
        }
        self.set_lookups_aside(keys);
        let mut rows = std::mem::take(&mut self.rows);
        rows.retain(|row| !self.is_blank_or_header(row));
        // The end of a stream is not known here, so its totals and notes are refused as requests.
        if self.origin == Origin::Table {
            let mut notes = Vec::new();
            while let Some(note) = rows.pop_if(|row| self.is_note(row)) {
                notes.push(note);
            }
            let sums = self
                .has_sums_last(&rows, keys)
                .then(|| rows.pop())
                .flatten();
            for total in rows.extract_if(.., |row| is_total(row, keys)).chain(sums) {
                warnings.understood("left out", format!("line {}, a total", total.line));
            }
            for note in notes.iter().rev() {
                self.preamble.push(note.text());
                warnings.understood(
                    "left out",
                    format!("line {}, the note {}", note.line, quote(&note.text())),
                );
            }
        }
        if let Some(row) = rows.iter().find(|row| self.starts_another_table(row, keys)) {
            let cause = format!(
                "the file has two tables, and {} heads the second",
                quote(&row.text())
            );
            return Err(
                Error::input(cause, "give each table a file or a sheet of its own")
                    .at_line(row.line),
            );
        }
        self.rows = rows;
        Ok(())
    }

    /// The runs of columns between empty ones. Cells beyond the last heading are a run of their own.
    fn blocks(&self) -> Vec<Range<usize>> {
        let is_gap = |column: usize| {
            self.headings[column].name.is_empty() && self.cells(column).next().is_none()
        };
        let headed = self.header.as_ref().map_or(0, |header| header.cells.len());
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for column in (0..self.headings.len()).filter(|&column| !is_gap(column)) {
            match blocks.last_mut() {
                Some(block) if block.end == column && column != headed => block.end += 1,
                _ => blocks.push(column..column + 1),
            }
        }
        blocks
    }

    /// Takes out a table that stands beside the columns `keys`, if `is_wanted` accepts its header.
    pub fn take_side_table(
        &mut self,
        keys: &[usize],
        is_wanted: impl Fn(&Row) -> bool,
    ) -> Option<Table<'static>> {
        let header = self.header.as_ref()?;
        let part = |row: &Row, block: &Range<usize>| {
            let last = block
                .clone()
                .rfind(|&column| !row.cell(column).is_empty())?;
            Some(row.part(block.start..last + 1))
        };
        let block = self.blocks().into_iter().find(|block| {
            !keys.iter().any(|key| block.contains(key))
                && part(header, block).is_some_and(|header| is_wanted(&header))
        })?;
        let rows = std::iter::once(header)
            .chain(&self.rows)
            .filter_map(|row| part(row, &block))
            .collect();
        let form = format!(
            "columns {} to {} beside the {}",
            block.start + 1,
            block.end,
            self.kind.rows
        );
        for state in &mut self.states[block] {
            state.aside = true;
            state.used = true;
        }
        Some(Table::of_rows(form, rows))
    }

    /// Columns beside the table's own are a lookup table, if they have no headings or fill other rows.
    fn set_lookups_aside(&mut self, keys: &[usize]) {
        let blocks = self.blocks();
        let fills = |row: &Row, block: &Range<usize>| {
            block.clone().any(|column| !row.cell(column).is_empty())
        };
        let (own, others): (Vec<_>, Vec<_>) = blocks
            .into_iter()
            .partition(|block| keys.iter().any(|key| block.contains(key)));
        let is_ours = |row: &Row| own.iter().any(|block| fills(row, block));
        for block in others.into_iter().filter(|_| self.header.is_some()) {
            let is_unheaded = block
                .clone()
                .all(|column| self.headings[column].name.is_empty());
            let is_longer = self
                .rows
                .iter()
                .any(|row| fills(row, &block) && !is_ours(row));
            let mut below = self
                .rows
                .iter()
                .skip_while(|row| fills(row, &block))
                .peekable();
            let is_shorter = below
                .peek()
                .is_some_and(|row| keys.iter().all(|&key| !row.cell(key).is_empty()))
                && below.all(|row| !fills(row, &block));
            // Unheaded cells that touch the table may be further destinations.
            let touches = own.iter().any(|own| own.end == block.start);
            if (is_unheaded && !touches) || is_longer || (is_shorter && block.len() > 1) {
                self.states[block]
                    .iter_mut()
                    .for_each(|state| state.aside = true);
            }
        }
    }

    /// The cells of `row` that belong to this table and hold something.
    fn own_cells<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a String> {
        let cells = row.cells.iter().zip(&self.states);
        cells
            .filter(|(cell, state)| !cell.is_empty() && !state.aside)
            .map(|(cell, _)| cell)
    }

    /// Whether only a lookup table fills the row, or it repeats the header.
    fn is_blank_or_header(&self, row: &Row) -> bool {
        self.own_cells(row).next().is_none()
            || self
                .header
                .as_ref()
                .is_some_and(|header| header.cells == row.cells)
    }

    /// Whether the row is one sentence, such as `Source: survey of May`.
    fn is_note(&self, row: &Row) -> bool {
        let cells: Vec<&String> = self.own_cells(row).collect();
        matches!(cells[..], [text] if text.split_whitespace().count() > 3 || text.contains(": ") || text.starts_with('*'))
    }

    /// Whether the last row has no label, and only the sums of the rows above it.
    fn has_sums_last(&self, rows: &[Row], keys: &[usize]) -> bool {
        let Some((last, above @ [_, _, ..])) = rows.split_last() else {
            return false;
        };
        let number = |row: &Row, column| self.notation(row, column).parse(row.cell(column)).ok();
        let is_sum = |column: usize| {
            let sum: f64 = above.iter().filter_map(|row| number(row, column)).sum();
            number(last, column).is_some_and(|total| (total - sum).abs() <= 1e-3 * sum)
        };
        let mut own = (0..last.cells.len()).filter(|&column| !self.states[column].aside);
        keys.iter().all(|&key| last.cell(key).is_empty())
            && own
                .all(|column| ["", UNSAVED_FORMULA].contains(&last.cell(column)) || is_sum(column))
    }

    fn starts_another_table(&self, row: &Row, keys: &[usize]) -> bool {
        // Few rows have a word for an end, so the dear test is seldom made.
        let could_head = |&key: &usize| {
            ends::is_source(&words::fold(row.cell(key))) || row.cell(key) == self.headings[key].text
        };
        let heads = |found: &ends::Ends| {
            found.evidence <= Evidence::Worded
                || row.cell(found.from) == self.headings[keys[0]].text
        };
        self.header.is_some()
            && keys.len() > 1
            && keys.iter().any(could_head)
            && !row.has_number()
            && ends::find(&Heading::all(&row.cells)).iter().any(heads)
    }

    /// Keeps the rows that the scenario's `where` selects.
    pub fn select(&mut self, warnings: &mut Warnings) -> Result<()> {
        let key = format!("`{}.where`", self.kind.section);
        for Condition { heading, values } in &self.columns.conditions {
            let column = columns::position(heading, &self.headings).ok_or_else(|| {
                let known: Vec<&str> = self.headings.iter().map(|heading| &*heading.text).collect();
                words::unknown(&format!("column for {key}:"), heading, &known)
            })?;
            let is_absent = |value: &&String| {
                !self
                    .rows
                    .iter()
                    .any(|row| has_value(row.cell(column), value))
            };
            // A value may first appear further down in a stream.
            for value in values
                .iter()
                .filter(is_absent)
                .filter(|_| self.origin != Origin::Stream)
            {
                let mut known: Vec<&str> = self.cells(column).collect();
                known.sort_unstable();
                known.dedup();
                let cause = format!(
                    "{key} asks for {} under {}, which no row has",
                    quote(value),
                    self.name(column)
                );
                let fix = format!("use some of {}", list(known.into_iter().map(quote), 16));
                if values.iter().all(|value| is_absent(&value)) {
                    return Err(Error::input(cause, fix));
                }
                warnings.push(cause);
            }
            self.selectors.push(Selector {
                column,
                values: values.clone(),
            });
        }
        if self.selectors.is_empty() {
            return Ok(());
        }
        let describe = |selector: &Selector| {
            let values: Vec<String> = selector.values.iter().map(|value| quote(value)).collect();
            format!("{} is {}", self.name(selector.column), values.join(" or "))
        };
        let conditions: Vec<String> = self.selectors.iter().map(describe).collect();
        warnings.understood("where", conditions.join(", and "));
        if self.origin == Origin::Stream {
            return Ok(());
        }
        let mut left_out = Vec::new();
        for row in std::mem::take(&mut self.rows) {
            if self.is_selected(&row)? {
                self.rows.push(row);
            } else {
                left_out.push(row.line);
            }
        }
        if self.rows.is_empty() {
            let cause = format!("no row meets all the conditions of {key}");
            return Err(Error::input(cause, "remove one, or allow more values"));
        }
        if !left_out.is_empty() {
            let rows = count(left_out.len(), "row");
            warnings.understood("left out", format!("{rows} by {key}: {}", lines(&left_out)));
        }
        Ok(())
    }

    /// Whether `where` has a condition on the column.
    pub fn selects_by(&self, column: usize) -> bool {
        self.selectors
            .iter()
            .any(|selector| selector.column == column)
    }

    fn is_selected(&self, row: &Row) -> Result<bool> {
        for Selector { column, values } in &self.selectors {
            let cell = self.text(row, *column)?;
            if !values.iter().any(|value| has_value(cell, value)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a row of a stream counts. One with a cell in a column that was not reported is refused.
    pub fn admits(&self, row: &Row) -> Result<bool> {
        row.check_width(self.headings.len())?;
        Ok(!self.is_blank_or_header(row) && self.is_selected(row)?)
    }
}

/// Whether the row sums up the others. `Total` may be merged across the `keys`.
fn is_total(row: &Row, keys: &[usize]) -> bool {
    let starts_total = |cell: &String| {
        says_total(cell)
            || split_words(cell)
                .first()
                .is_some_and(|word| says_total(word))
    };
    let lacks_key = keys.iter().any(|&key| row.cell(key).is_empty());
    let is_merged = keys.len() > 1 && keys.iter().all(|&key| row.cell(key) == row.cell(keys[0]));
    (lacks_key || is_merged && row.cells.get(keys[0]).is_some_and(starts_total))
        && row.cells.iter().any(starts_total)
}
