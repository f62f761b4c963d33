//! Streams the rows of a table separated by commas, semicolons, tabs or spaces.
//!
//! The `csv` crate cannot split on runs of spaces, nor see a quote after a stray space, and both are
//! common in typed files; so rows are split here.

use std::collections::VecDeque;

use super::number::Notation;
use super::text::Lines;
use super::words::{self, fold, trim};
use crate::error::{Error, Result, Warnings};
use crate::limits;

/// The separator and the notation of numbers are judged on this many lines, or bytes if fewer.
const SAMPLE: (usize, usize) = (2_000, 1 << 20);
/// A header is looked for among this many rows.
const TITLE_ROWS: usize = 20;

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

    /// The column headed by one of the folded `names`, with or without a unit in brackets.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.cells.iter().position(|cell| heading(cell) == *name))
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
        let fix = "put quotes around names and numbers that contain the separator";
        Err(Error::input(cause, fix).at_line(self.line))
    }
}

/// A column's name, folded and without its unit: `Length (km)` gives `length`.
pub fn heading(cell: &str) -> String {
    fold(cell.split(['(', '[']).next().unwrap_or(cell))
}

pub struct Table<'a> {
    lines: Lines<'a>,
    sample: VecDeque<(u32, String)>,
    ahead: VecDeque<Row>,
    separator: char,
    pub notation: Notation,
}

impl<'a> Table<'a> {
    pub fn new(mut lines: Lines<'a>) -> Result<Self> {
        let (mut sample, mut bytes) = (VecDeque::new(), 0);
        while sample.len() < SAMPLE.0 && bytes < SAMPLE.1 {
            let Some(line) = lines.next().transpose()? else {
                break;
            };
            bytes += line.1.len();
            sample.push_back(line);
        }
        let stated = sample
            .front()
            .and_then(|line| trim(&line.1).strip_prefix("sep=")?.chars().next());
        if stated.is_some() {
            sample.pop_front();
        }
        let separator = stated.unwrap_or_else(|| guess_separator(&sample));
        let mut notation = Notation::default();
        notation.semicolons = separator == ';';
        for (_, text) in sample.iter().filter(|line| !is_comment(&line.1)) {
            split(text, separator)
                .iter()
                .flatten()
                .for_each(|cell| notation.learn(cell));
        }
        Ok(Self {
            lines,
            sample,
            ahead: VecDeque::new(),
            separator,
            notation,
        })
    }

    /// The first rows, which stay to be read.
    pub fn head(&mut self) -> Result<&[Row]> {
        while self.ahead.len() < TITLE_ROWS {
            let Some(row) = self.read_row()? else { break };
            self.ahead.push_back(row);
        }
        Ok(self.ahead.make_contiguous())
    }

    /// Takes the first row that `is_header`, and skips the title above it.
    pub fn header(
        &mut self,
        is_header: impl Fn(&Row) -> bool,
        warnings: &mut Warnings,
    ) -> Result<Option<Row>> {
        let Some(position) = self.head()?.iter().position(is_header) else {
            return Ok(None);
        };
        self.skip_title(position, warnings);
        Ok(self.ahead.pop_front())
    }

    /// Skips the first `rows` of [`Table::head`], and says so.
    pub fn skip_title(&mut self, rows: usize, warnings: &mut Warnings) {
        for row in self.ahead.drain(..rows) {
            let title = words::quote(&row.cells.join(" "));
            warnings.push(format!(
                "line {}: {title} was taken as a title and skipped",
                row.line
            ));
        }
    }

    fn next_line(&mut self) -> Result<Option<(u32, String)>> {
        self.sample
            .pop_front()
            .map_or_else(|| self.lines.next().transpose(), |line| Ok(Some(line)))
    }

    fn read_row(&mut self) -> Result<Option<Row>> {
        while let Some((line, mut text)) = self.next_line()? {
            if is_comment(&text) {
                continue;
            }
            let mut cells = split(&text, self.separator);
            for _ in 0..TITLE_ROWS {
                if cells.is_some() || text.len() > limits::LINE_BYTES {
                    break;
                }
                let Some((_, more)) = self.next_line()? else {
                    break;
                };
                text = format!("{text} {more}");
                cells = split(&text, self.separator);
            }
            let unclosed =
                || Error::input("a quote is never closed", "close it, or remove it").at_line(line);
            let cells = cells.ok_or_else(unclosed)?;
            if !cells.is_empty() {
                return Ok(Some(Row { line, cells }));
            }
        }
        Ok(None)
    }
}

impl Iterator for Table<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.ahead
            .pop_front()
            .map(Ok)
            .or_else(|| self.read_row().transpose())
    }
}

fn is_comment(line: &str) -> bool {
    // A row that begins with a spreadsheet's error is a faulty row, and must not vanish.
    let errors = [
        "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
    ];
    trim(line).starts_with('#') && !errors.iter().any(|error| trim(line).starts_with(error))
}

/// The first separator that splits most lines. Commas come after tabs and semicolons, and give way to
/// spaces when they only stand inside numbers, because they may be decimal commas.
fn guess_separator(sample: &VecDeque<(u32, String)>) -> char {
    let lines = || {
        sample
            .iter()
            .map(|line| line.1.as_str())
            .filter(|line| !is_comment(line))
    };
    let splits = |separator: char| {
        let decimal = |line: &str| {
            let words: Vec<&str> = line.split_whitespace().collect();
            let whole = |word: &&str| !word.contains(',') || super::number::is_number(word);
            separator == ',' && words.len() > 2 && words.iter().all(whole)
        };
        lines()
            .filter(|line| {
                split(line, separator).is_some_and(|cells| cells.len() > 1) && !decimal(line)
            })
            .count()
    };
    let counts = ['\t', ';', ',', ' '].map(|separator| (separator, splits(separator)));
    let most = counts.iter().map(|count| count.1).max().unwrap_or(0);
    counts
        .into_iter()
        .find(|&(_, count)| count > 0 && count * 2 >= most)
        .map_or(',', |found| found.0)
}

/// The cells of a line, or `None` if it ends inside quotes.
fn split(line: &str, separator: char) -> Option<Vec<String>> {
    let (mut cells, mut cell) = (Vec::new(), String::new());
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        if c == separator || (separator == ' ' && c == '\t') {
            if separator != ' ' || !cell.is_empty() {
                cells.push(trim(&cell).to_owned());
            }
            cell.clear();
        } else if c == '"' && trim(&cell).is_empty() {
            loop {
                match chars.next()? {
                    '"' if chars.next_if_eq(&'"').is_none() => break,
                    quoted => cell.push(quoted),
                }
            }
        } else {
            cell.push(c);
        }
    }
    cells.push(trim(&cell).to_owned());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Some(cells)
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
