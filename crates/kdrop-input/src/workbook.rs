//! Workbooks (`.xlsx`, `.xls`, `.ods`) as sheets of rows, and the choice of a sheet.

use std::io::Cursor;
use std::sync::Arc;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::location::Location;
use super::row::Row;
use super::table::Table;
use super::unpacked::{self, Zipped, damaged};
use super::words::{self, list, quote, trim};
use crate::error::{Error, Result, Warnings};
use crate::limits;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const XLS_MARK: &[u8] = b"\xd0\xcf\x11\xe0";

#[derive(Debug)]
pub struct Workbook {
    location: Location,
    pub sheets: Vec<Sheet>,
}

#[derive(Clone, Debug)]
pub struct Sheet {
    pub name: String,
    /// `book.xlsx#Links`, for messages.
    pub place: String,
    hidden: bool,
    /// Without empty rows, and without empty columns at the left.
    pub rows: Arc<[Row]>,
}

/// Whether a file that starts with `head` is no text, but may be a workbook.
pub fn recognize(head: &[u8]) -> bool {
    head.starts_with(ZIP_MARK) || head.starts_with(XLS_MARK)
}

impl Workbook {
    pub fn parse(bytes: &[u8], location: &Location) -> Result<Self> {
        let mut cells = Cells::default();
        let source = Cursor::new(bytes);
        let sheets = if bytes.starts_with(XLS_MARK) {
            let mut options = XlsOptions::default();
            options.max_cells = limits::VALUES;
            read_ranges(
                Xls::new_with_options(source, options).map_err(damaged)?,
                &mut cells,
            )?
        } else {
            match unpacked::check(bytes)? {
                Zipped::Excel => read_excel(Xlsx::new(source).map_err(damaged)?, &mut cells)?,
                Zipped::OpenDocument => {
                    read_ranges(Ods::new(source).map_err(damaged)?, &mut cells)?
                }
            }
        };
        let placed = sheets.into_iter().map(|sheet| Sheet {
            place: format!("{}#{}", location.path.display(), sheet.name),
            ..sheet
        });
        Ok(Self {
            location: location.clone(),
            sheets: placed.collect(),
        })
    }

    /// The sheet that the path names, or else the one that fits best, or else the only one.
    pub fn choose(
        &self,
        what: &str,
        fit: impl Fn(&Sheet) -> u32,
        warnings: &mut Warnings,
    ) -> Result<&Sheet> {
        let names: Vec<&str> = self.sheets.iter().map(|sheet| &*sheet.name).collect();
        if let Some(wanted) = &self.location.sheet {
            let index = match names.iter().position(|name| name == wanted) {
                Some(index) => index,
                None => words::choose("sheet", wanted, &names)?,
            };
            return Ok(&self.sheets[index]);
        }
        let filled: Vec<&Sheet> = self
            .sheets
            .iter()
            .filter(|sheet| !sheet.rows.is_empty())
            .collect();
        match (self.best(what, &fit)?, &filled[..]) {
            (Some(sheet), _) => {
                let others = filled
                    .iter()
                    .filter(|other| other.name != sheet.name && fit(other) > 0);
                let others = list(others.map(|other| quote(&other.name)), 8);
                if !others.is_empty() {
                    warnings.understood(
                        "not chosen",
                        format!("{others}, whose headings fit less well"),
                    );
                }
                Ok(sheet)
            }
            (None, [only]) => Ok(only),
            (None, []) => Err(Error::input(
                "the workbook is empty",
                "check that it is the right file",
            )),
            (None, _) => {
                Err(self.undecided(format!("no sheet has the headings of {what}"), &filled))
            }
        }
    }

    /// The sheet with the highest `fit` above 0. A hidden sheet yields to one that fits as well.
    pub fn best(&self, what: &str, fit: impl Fn(&Sheet) -> u32) -> Result<Option<&Sheet>> {
        let score = |sheet: &Sheet| match fit(sheet) {
            0 => 0,
            fit => 2 * fit - u32::from(sheet.hidden),
        };
        let highest = self.sheets.iter().map(score).max().unwrap_or(0);
        let best: Vec<&Sheet> = self
            .sheets
            .iter()
            .filter(|sheet| highest > 0 && score(sheet) == highest)
            .collect();
        if best.len() > 1 {
            return Err(self.undecided(format!("several sheets could hold the {what}"), &best));
        }
        Ok(best.first().copied())
    }

    fn undecided(&self, cause: String, sheets: &[&Sheet]) -> Error {
        let file = self
            .location
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        Error::input(
            format!(
                "{cause}: {}",
                list(sheets.iter().map(|sheet| quote(&sheet.name)), 16)
            ),
            format!("name the sheet, as in `{file}#{}`", sheets[0].name),
        )
    }
}

impl Sheet {
    pub fn table(&self) -> Table<'static> {
        let hidden = if self.hidden { "hidden " } else { "" };
        let form = format!("{hidden}sheet {} of a workbook", quote(&self.name));
        let mut table = Table::of_rows(form, self.rows.clone());
        table.preamble.push(self.name.clone());
        table
    }

    /// Whether the sheet's name has one of the folded `parts`.
    pub fn is_called(&self, parts: &[&str]) -> bool {
        let name = words::fold(&self.name);
        parts.iter().any(|part| name.contains(part))
    }
}

/// Streams the cells, because a stray one in a far corner makes a sheet's range huge.
fn read_excel(mut book: Xlsx<Cursor<&[u8]>>, cells: &mut Cells) -> Result<Vec<Sheet>> {
    let mut sheets = Vec::new();
    for sheet in worksheets(book.sheets_metadata())? {
        let mut reader = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            cells.add(row, column as usize, &cell.get_value().clone().into())?;
        }
        sheets.push(cells.finish(sheet));
    }
    Ok(sheets)
}

fn read_ranges<'a, R>(mut book: R, cells: &mut Cells) -> Result<Vec<Sheet>>
where
    R: Reader<Cursor<&'a [u8]>, Error: std::fmt::Display>,
{
    let mut sheets = Vec::new();
    for sheet in worksheets(book.sheets_metadata())? {
        let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
        let (top, _) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            cells.add(top.saturating_add(row as u32), column, value)?;
        }
        sheets.push(cells.finish(sheet));
    }
    Ok(sheets)
}

fn worksheets(all: &[calamine::Sheet]) -> Result<Vec<calamine::Sheet>> {
    limits::check(all.len(), limits::SHEETS, "sheets")?;
    Ok(all
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect())
}

/// Gathers the cells of one sheet after another, within the limits for the whole workbook.
#[derive(Default)]
struct Cells {
    rows: Vec<Row>,
    count: usize,
    bytes: u64,
}

impl Cells {
    fn add(&mut self, row: u32, column: usize, value: &Data) -> Result<()> {
        let text = cell_text(value);
        if text.is_empty() {
            return Ok(());
        }
        let line = row.saturating_add(1);
        if self.rows.last().is_none_or(|last| last.line != line) {
            self.rows.push(Row {
                line,
                cells: Vec::new(),
            });
        }
        let cells = &mut self.rows.last_mut().expect("a row was just added").cells;
        let width = cells.len().max(column + 1);
        self.count += width - cells.len();
        self.bytes += text.len() as u64;
        limits::check(self.count, limits::VALUES, "cells")?;
        unpacked::check_bytes(self.bytes)?;
        cells.resize(width, String::new());
        cells[column] = text;
        Ok(())
    }

    fn finish(&mut self, sheet: calamine::Sheet) -> Sheet {
        let mut rows = std::mem::take(&mut self.rows);
        let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        // A title may stand further left than the table.
        let margin = rows
            .iter()
            .filter(|row| row.filled() > 1)
            .map(indent)
            .min()
            .unwrap_or(0);
        for row in &mut rows {
            row.cells.drain(..margin.min(indent(row)));
        }
        Sheet {
            place: String::new(),
            name: sheet.name,
            hidden: sheet.visible != SheetVisible::Visible,
            rows: rows.into(),
        }
    }
}

/// A date is written out, so that its serial number is never taken for a length or a time.
fn cell_text(value: &Data) -> String {
    match value {
        Data::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        Data::DateTime(time) => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            format!(
                "{}:{:02}:{:02}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60
            )
        }
        Data::String(text) => trim(text).replace(['\r', '\n'], " "),
        other => other.to_string(),
    }
}
