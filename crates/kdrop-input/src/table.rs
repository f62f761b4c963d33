//! Streams the rows of a table, from text or from a sheet, and finds its header.

use std::collections::VecDeque;
use std::sync::Arc;

use super::number::Notation;
use super::row::Row;
use super::separator::{self, split};
use super::spaced;
use super::text::{Line, Lines};
use super::text_rows::{is_comment, is_opening_comment, read_row, rows_in_brackets};
use super::units::{self, Unit};
use super::words::{list, quote, trim};
use crate::error::{Result, Warnings};
use crate::limits;

/// The separator and the notation of numbers are judged on this many lines, or bytes if fewer.
const SAMPLE_LINES: usize = 2_000;
const SAMPLE_BYTES: usize = 1 << 20;
/// A header is looked for among this many rows.
pub const HEAD_ROWS: usize = 20;

pub struct Table<'a> {
    rows: Box<dyn Iterator<Item = Result<Row>> + Send + 'a>,
    ahead: VecDeque<Row>,
    /// The comments above the first row, without their marks.
    comments: Vec<Line>,
    /// The first lines as they were written.
    opening: Vec<Line>,
    /// The comments near the top, the name of the sheet, and the titles skipped so far.
    pub preamble: Vec<String>,
    /// None in a sheet.
    separator: Option<char>,
    /// What the table is, for a reading.
    pub form: String,
    pub notation: Notation,
}

impl<'a> Table<'a> {
    /// Separated text, or rows in brackets as JSON and Python write them.
    pub fn of_text(text: &'a str) -> Result<Self> {
        match rows_in_brackets(text) {
            Some(rows) => Ok(Self::of_rows("rows in brackets".to_owned(), rows)),
            None => Self::new(Lines::of_text(text)),
        }
    }

    pub fn new(mut lines: Lines<'a>) -> Result<Self> {
        let mut sample = VecDeque::new();
        let mut bytes = 0;
        while sample.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES {
            let Some(line) = lines.next().transpose()? else {
                break;
            };
            bytes += line.text.len();
            sample.push_back(line);
        }
        let stated = sample
            .front()
            .and_then(|line| trim(&line.text).strip_prefix("sep=")?.chars().next());
        if stated.is_some() {
            sample.pop_front();
        }
        let mut comments = Vec::new();
        while let Some(line) = sample.pop_front_if(|line| is_opening_comment(&line.text)) {
            let text = trim(&line.text)
                .trim_start_matches(['#', '%', '/'])
                .to_owned();
            comments.push(Line { text, ..line });
        }
        let texts: Vec<&str> = sample
            .iter()
            .map(|line| line.text.as_str())
            .filter(|text| !is_comment(text))
            .collect();
        let separator = stated.unwrap_or_else(|| separator::guess(&texts));
        let mut notation = Notation::default();
        notation.semicolons = separator == ';';
        for cell in texts
            .iter()
            .filter_map(|text| split(text, separator))
            .flatten()
        {
            notation.learn(&cell);
        }
        let remarks = sample.iter().filter(|line| is_comment(&line.text));
        let preamble = comments
            .iter()
            .chain(remarks)
            .map(|line| line.text.clone())
            .collect();
        let opening = sample.iter().take(HEAD_ROWS).cloned().collect();
        let mut lines = sample.into_iter().map(Ok).chain(lines);
        Ok(Self {
            rows: Box::new(std::iter::from_fn(move || {
                read_row(&mut lines, separator).transpose()
            })),
            ahead: VecDeque::new(),
            preamble,
            comments,
            opening,
            separator: Some(separator),
            form: format!("text separated by {}", separator::name(separator)),
            notation,
        })
    }

    pub fn of_rows(form: String, rows: Arc<[Row]>) -> Self {
        Self {
            rows: Box::new((0..rows.len()).map(move |index| Ok(rows[index].clone()))),
            ahead: VecDeque::new(),
            comments: Vec::new(),
            preamble: Vec::new(),
            opening: Vec::new(),
            separator: None,
            form,
            notation: Notation::default(),
        }
    }

    /// The first rows, which stay to be read.
    pub fn head(&mut self) -> Result<&[Row]> {
        while self.ahead.len() < HEAD_ROWS {
            let Some(row) = self.rows.next() else { break };
            self.ahead.push_back(row?);
        }
        Ok(self.ahead.make_contiguous())
    }

    /// All the rows, which stay to be read. They may have at most [`limits::VALUES`] cells.
    pub fn all(&mut self) -> Result<&[Row]> {
        let mut cells = 0;
        for row in self.rows.by_ref() {
            let row = row?;
            cells += row.cells.len();
            limits::check(cells, limits::VALUES, "cells")?;
            self.ahead.push_back(row);
        }
        Ok(self.ahead.make_contiguous())
    }

    /// Takes the first row that `is_header`, given the rows below it, and skips the title above it.
    /// Failing that, a comment on top is the header if it is as wide as the table.
    pub fn header(
        &mut self,
        is_header: impl Fn(&Row, &[Row]) -> bool,
        warnings: &mut Warnings,
    ) -> Result<Option<Row>> {
        self.head()?;
        self.ahead.make_contiguous();
        let (rows, _) = self.ahead.as_slices();
        for (position, row) in rows.iter().enumerate().take(HEAD_ROWS) {
            let below = &rows[position + 1..];
            let mut header = self.as_header(row, below);
            if !continues(row, &rows[..position]) && is_header(&header, below) {
                self.skip_title(position, warnings);
                self.ahead.pop_front();
                self.add_units(&mut header);
                return Ok(Some(header));
            }
        }
        let comments = self.comments.iter().rev().take(HEAD_ROWS);
        let width = widest(rows);
        let mut commented = comments.flat_map(|comment| as_headers(comment, width));
        Ok(commented.find(|header| is_header(header, rows)))
    }

    fn as_header(&self, row: &Row, below: &[Row]) -> Row {
        let mut header = row.clone();
        if self.is_spaced() {
            let line = self.opening.iter().find(|line| line.number == row.line);
            let text = line.map_or("", |line| &line.text);
            let width = widest(&below[..below.len().min(HEAD_ROWS)]);
            header.cells = spaced::headings(header.cells, text, width);
        }
        header
    }

    /// Whether any sentence looks like a row.
    fn is_spaced(&self) -> bool {
        self.separator == Some(' ')
    }

    /// The last comment on top, if it is a header though its words are not understood: it has the
    /// table's separator, or else `is_telling`. One that only has a word for each column gets a warning.
    pub fn unknown_header_in_comment(
        &mut self,
        is_telling: impl Fn(&Row) -> bool,
        warnings: &mut Warnings,
    ) -> Result<Option<Row>> {
        let rows = self.head()?.to_vec();
        let Some(comment) = self.comments.last() else {
            return Ok(None);
        };
        let is_heading = |cell: &String| {
            cell.starts_with(char::is_alphabetic)
                && cell.split(' ').count() <= 3
                && !rows.iter().any(|row| row.cells.contains(cell))
        };
        let Some(header) = as_headers(comment, widest(&rows))
            .find(|header| header.cells.len() > 2 && header.cells.iter().all(is_heading))
        else {
            return Ok(None);
        };
        let is_separated = !self.is_spaced()
            && self
                .separator
                .is_some_and(|mark| comment.text.contains(mark));
        if is_separated || is_telling(&header) {
            return Ok(Some(header));
        }
        warnings.push(format!(
            "line {}: {} was taken as a comment, not as headings, so the columns go by position",
            comment.number,
            quote(trim(&comment.text))
        ));
        Ok(None)
    }

    /// Moves a row that has only units into the header above it.
    fn add_units(&mut self, header: &mut Row) {
        let is_unit = |cell: &String| {
            [units::LENGTH, units::TIME, units::BITRATE]
                .iter()
                .any(|units| Unit::named(cell, units).is_some())
        };
        // A dash stands for no unit.
        let is_stated = |cell: &String| !cell.is_empty() && cell != "-";
        let only_units = |row: &mut Row| {
            let stated: Vec<&String> = row.cells.iter().filter(|cell| is_stated(cell)).collect();
            !stated.is_empty()
                && stated.len() + 2 <= header.cells.len()
                && stated.into_iter().all(is_unit)
        };
        let Some(row) = self.ahead.pop_front_if(only_units) else {
            return;
        };
        for (heading, unit) in header.cells.iter_mut().zip(&row.cells) {
            if is_stated(unit) {
                *heading = format!("{heading} ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
    }

    /// Skips the first `rows` of [`Table::head`], and says so.
    pub fn skip_title(&mut self, rows: usize, warnings: &mut Warnings) {
        let titles: Vec<Row> = self.ahead.drain(..rows).collect();
        self.preamble.extend(titles.iter().map(Row::text));
        match &titles[..] {
            [] => {}
            [only] => warnings.push(format!(
                "line {}: {} was taken as a title and skipped",
                only.line,
                quote(&only.text())
            )),
            [first, .., last] => warnings.push(format!(
                "lines {} to {} were taken as a title and skipped: {}",
                first.line,
                last.line,
                list(titles.iter().map(|row| quote(&row.text())), HEAD_ROWS)
            )),
        }
    }

    /// Whether `row`, which is no data, is rather a header than a title for the `data` below it.
    pub fn looks_like_header(&self, row: &Row, data: &Row) -> bool {
        if self.is_spaced() {
            let is_capitalized = |cell: &String| cell.starts_with(char::is_uppercase);
            let in_sentence_case = is_capitalized(&row.cells[0])
                && row.cells[1..]
                    .iter()
                    .all(|cell| cell.starts_with(char::is_lowercase));
            let is_title = row.is_sentence() || in_sentence_case;
            row.cells.len() == data.cells.len() && data.line == row.line + 1 && !is_title
        } else {
            row.filled() > 1 && row.cells.len() >= data.cells.len()
        }
    }
}

impl Iterator for Table<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.ahead.pop_front().map(Ok).or_else(|| self.rows.next())
    }
}

/// Whether `row` starts with a name from a row of its own width `above`, and so is data like it.
fn continues(row: &Row, above: &[Row]) -> bool {
    let alike = above
        .iter()
        .filter(|other| other.cells.len() == row.cells.len());
    let mut names = alike.flat_map(|other| other.cells.iter().take(2));
    names.any(|name| !name.is_empty() && row.cells.iter().take(2).any(|own| own == name))
}

fn widest(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
}

/// The headers of `width` that a comment could be, such as `src dst km` or `Format: src, dst, km`.
fn as_headers(comment: &Line, width: usize) -> impl Iterator<Item = Row> {
    let text = comment
        .text
        .split_once(':')
        .map_or(comment.text.as_str(), |(_, rest)| rest);
    separator::split_every_way(text)
        .map(move |cells| Row {
            line: comment.number,
            cells: spaced::headings(cells, text, width),
        })
        .filter(move |header| header.cells.len() == width && !header.is_sentence())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_separator_gives_the_same_cells() {
        for text in [
            "São Paulo,B,1.5\n\n,,\nB,C,2\n",
            "sep=;\nSão Paulo;B;1,5;;\nB;C;2",
            "# a comment, with commas\nSão Paulo\tB\t1,5\nB\tC\t2\n",
            "  \"São Paulo\"   B 1,5\nB C 2\n",
            "\"São Paulo\" , \"B\",\"1,5\"\nB, C ,2\n",
        ] {
            let table = Table::new(Lines::of_text(text)).unwrap();
            let notation = table.notation;
            let rows: Vec<Row> = table.map(Result::unwrap).collect();
            assert_eq!(rows.len(), 2, "{text}");
            assert_eq!(rows[0].cells[..2], ["São Paulo", "B"], "{text}");
            assert_eq!(notation.parse(rows[0].cell(2)).unwrap(), 1.5, "{text}");
            assert_eq!(rows[1].cells, ["B", "C", "2"], "{text}");
        }
    }

    #[test]
    fn an_open_quote_names_its_line() {
        let error = Table::new(Lines::of_text("a,b\n\nc,\"d\ne,f\n"))
            .unwrap()
            .find_map(Result::err)
            .unwrap();
        assert!(error.to_string().starts_with("line 3: a quote"));
    }
}
