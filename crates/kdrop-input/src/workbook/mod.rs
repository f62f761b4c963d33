//! Workbooks (`.xlsx`, `.xls`, `.ods`) as sheets of rows, and the choice of a sheet.

mod grid;
mod number_format;
mod ods;
mod unpacked;
pub mod write;
mod xls;
mod xlsx;

use std::sync::Arc;

use calamine::{Data, Range, SheetType};

use self::grid::{Appearance, Grid};
use self::unpacked::Zipped;
use crate::cell::{SAVE_FORMULAS, UNSAVED_FORMULA};
use crate::error::{Error, Result, Warnings};
use crate::limits;
use crate::location::Location;
use crate::row::Row;
use crate::table::Table;
use crate::words::{self, lines, list, quote};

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
    hidden_lines: Vec<u32>,
    hidden_columns: Vec<usize>,
    /// The lines with a formula whose saved 0 may only hold the place of its value.
    doubtful_lines: Vec<u32>,
    /// Without empty rows, and without empty columns at the left.
    pub rows: Arc<[Row]>,
}

/// Whether a file that starts with `head` is no text, but may be a workbook.
pub fn recognize(head: &[u8]) -> bool {
    head.starts_with(ZIP_MARK) || head.starts_with(XLS_MARK)
}

impl Workbook {
    pub fn parse(bytes: &[u8], location: &Location) -> Result<Self> {
        let sheets = if bytes.starts_with(XLS_MARK) {
            xls::read(bytes)?
        } else {
            match unpacked::check(bytes)? {
                Zipped::Excel => xlsx::read(bytes)?,
                Zipped::OpenDocument(content) => ods::read(bytes, &content)?,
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
                let called = |sheet: &Sheet| sheet.is_called(&[what.trim_end_matches('s')]);
                let others = filled.iter().filter(|other| other.name != sheet.name);
                for other in others.filter(|other| fit(other) > 0 || called(other)) {
                    let hidden = if other.hidden {
                        ", which is hidden"
                    } else {
                        ""
                    };
                    let name = format!("{}{hidden}", quote(&other.name));
                    if called(other) && !called(sheet) || other.hidden && fit(other) >= fit(sheet) {
                        warnings.push(format!(
                            "the {what} were read from the sheet {}, and not from {name}; `#` after the file's name picks a sheet",
                            quote(&sheet.name)
                        ));
                    }
                    warnings.understood("not chosen", name);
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

    /// The sheet with the highest `fit` above 0. A hidden sheet counts only if no visible one fits.
    pub fn best(&self, what: &str, fit: impl Fn(&Sheet) -> u32) -> Result<Option<&Sheet>> {
        let scored = self
            .sheets
            .iter()
            .map(|sheet| ((!sheet.hidden, fit(sheet)), sheet));
        let scored: Vec<_> = scored.filter(|((_, fit), _)| *fit > 0).collect();
        let highest = scored.iter().map(|&(score, _)| score).max();
        let best = scored.iter().filter(|&&(score, _)| Some(score) == highest);
        let best: Vec<&Sheet> = best.map(|&(_, sheet)| sheet).collect();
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
        table.hidden_columns.clone_from(&self.hidden_columns);
        if self.hidden {
            table
                .caveats
                .push(format!("the sheet {} is hidden", quote(&self.name)));
        }
        if !self.hidden_lines.is_empty() {
            table.caveats.push(format!(
                "rows that are hidden or filtered out in {} count like the others: {}",
                quote(&self.name),
                lines(&self.hidden_lines)
            ));
        }
        if !self.doubtful_lines.is_empty() {
            table.caveats.push(format!(
                "a formula on {} of {} was saved as 0, and may never have been computed; {SAVE_FORMULAS}",
                lines(&self.doubtful_lines),
                quote(&self.name)
            ));
        }
        table
    }

    /// Names the sheet in an error. A formula without a value can cause any error, so it is named too.
    pub fn blame(&self, error: Error) -> Error {
        let is_unsaved = |row: &&Row| row.cells.iter().any(|cell| cell == UNSAVED_FORMULA);
        let error = match self.rows.iter().find(is_unsaved) {
            Some(row) if !error.to_string().contains(SAVE_FORMULAS) => error.or_else(&format!(
                "line {} has a formula with no saved value: {SAVE_FORMULAS}",
                row.line
            )),
            _ => error,
        };
        error.in_file(&self.place)
    }

    /// Whether the sheet's name has one of the folded `parts`.
    pub fn is_called(&self, parts: &[&str]) -> bool {
        let name = words::fold(&self.name);
        parts.iter().any(|part| name.contains(part))
    }
}

/// Adds the `values` of a sheet, whose `appearance` lists only the formulas that have no value.
fn add_range(grid: &mut Grid, values: &Range<Data>, appearance: &Appearance) -> Result<()> {
    let (top, left) = values.start().unwrap_or_default();
    for (row, column, value) in values.used_cells() {
        let at = (
            top.saturating_add(row as u32),
            left.saturating_add(column as u32),
        );
        grid.add(at, value, appearance.units.get(&at))?;
    }
    let mut formulas = appearance.formulas.iter();
    formulas.try_for_each(|&at| grid.add_unsaved_formula(at))
}

fn worksheets(all: &[calamine::Sheet]) -> Result<Vec<calamine::Sheet>> {
    limits::check(all.len(), limits::SHEETS, "sheets")?;
    Ok(all
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect())
}
