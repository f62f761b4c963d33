//! Turns the cells of a sheet into the rows that its user sees.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::RangeInclusive;

use calamine::{Data, Dimensions, SheetVisible};

use super::number_format::Shown;
use super::{Sheet, unpacked};
use crate::cell::UNSAVED_FORMULA;
use crate::error::Result;
use crate::limits;
use crate::row::Row;
use crate::words::trim;

/// A cell's row and column, from 0.
pub type Position = (u32, u32);

/// What a file says about a sheet beside its values.
#[derive(Default)]
pub struct Appearance {
    pub merged: Vec<Dimensions>,
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    pub formulas: HashSet<Position>,
    /// The cells whose number format shows a unit.
    pub units: HashMap<Position, Shown>,
}

/// Gathers the cells of one sheet after another, within the limits for the whole workbook.
#[derive(Default)]
pub struct Grid {
    rows: BTreeMap<u32, Row>,
    cells: usize,
    bytes: u64,
}

impl Grid {
    pub fn add(&mut self, at: Position, value: &Data, shown: Option<&Shown>) -> Result<()> {
        let number = match *value {
            Data::Float(number) => Some(number),
            Data::Int(number) => Some(number as f64),
            _ => None,
        };
        let text = match (number, shown) {
            (Some(number), Some(shown)) => shown.text(number),
            _ => cell_text(value),
        };
        self.put(at, text, number.is_some())
    }

    pub fn add_unsaved_formula(&mut self, at: Position) -> Result<()> {
        self.put(at, UNSAVED_FORMULA.to_owned(), false)
    }

    fn put(&mut self, (row, column): Position, text: String, is_number: bool) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let new = || Row::new(row.saturating_add(1), Vec::new());
        let row = self.rows.entry(row).or_insert_with(new);
        let column = column as usize;
        let width = row.cells.len().max(column + 1);
        self.cells += width - row.cells.len();
        self.bytes += text.len() as u64;
        limits::check(self.cells, limits::VALUES, "cells")?;
        unpacked::check_bytes(self.bytes)?;
        row.cells.resize(width, String::new());
        row.stored_numbers.resize(width, false);
        row.cells[column] = text;
        row.stored_numbers[column] = is_number;
        Ok(())
    }

    /// Gives a merged cell's value to each cell that it covers. A title alone in its row stays one cell,
    /// and no row is added.
    fn spread(&mut self, merged: &Dimensions) -> Result<()> {
        let (top, left) = merged.start;
        let (bottom, right) = merged.end;
        let Some(first) = self.rows.get(&top).filter(|_| top <= bottom) else {
            return Ok(());
        };
        let text = first.cell(left as usize).to_owned();
        let is_number = first.is_stored_number(left as usize);
        let covered = self.rows.range(top..=bottom).map(|(&row, _)| row);
        let covered: Vec<u32> = covered.collect();
        if text.is_empty() || (first.filled() == 1 && covered.len() == 1) {
            return Ok(());
        }
        for row in covered {
            for column in left..=right {
                self.put((row, column), text.clone(), is_number)?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, sheet: &calamine::Sheet, appearance: &Appearance) -> Result<Sheet> {
        for merged in &appearance.merged {
            self.spread(merged)?;
        }
        let mut hidden_lines: Vec<u32> = Vec::new();
        for hidden in &appearance.hidden_rows {
            hidden_lines.extend(self.rows.range(hidden.clone()).map(|(_, row)| row.line));
        }
        let mut rows: Vec<Row> = std::mem::take(&mut self.rows).into_values().collect();
        let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        // A title may stand further left than the table.
        let tabular = rows.iter().filter(|row| row.filled() > 1);
        let margin = tabular.map(indent).min().unwrap_or(0);
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        for row in rows.iter_mut().filter(|_| margin > 0) {
            *row = row.part(margin.min(indent(row))..row.cells.len());
        }
        let is_hidden = |column: &usize| {
            let mut hidden = appearance.hidden_columns.iter();
            hidden.any(|range| range.contains(&((column + margin) as u32)))
        };
        Ok(Sheet {
            name: sheet.name.clone(),
            place: String::new(),
            hidden: sheet.visible != SheetVisible::Visible,
            hidden_lines,
            hidden_columns: (0..width - margin).filter(is_hidden).collect(),
            doubtful_lines: Vec::new(),
            rows: rows.into(),
        })
    }
}

/// A date is written out, so that its serial number is never taken for a length or a time.
fn cell_text(value: &Data) -> String {
    match value {
        Data::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + f64::from(second);
            let time = clock_text(seconds + f64::from(milli) / 1e3);
            format!("{year}-{month:02}-{day:02} {time}")
        }
        Data::DateTime(time) => clock_text(time.as_f64() * 86_400.0),
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| text.clone(), clock_text),
        Data::String(text) => trim(text).replace(['\r', '\n'], " "),
        other => other.to_string(),
    }
}

fn clock_text(seconds: f64) -> String {
    let sign = if seconds < 0.0 { "-" } else { "" };
    let millis = (seconds.abs() * 1e3).round() as u64;
    let (hours, minutes, whole) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    let time = format!("{sign}{hours:02}:{minutes:02}:{whole:02}");
    match millis % 1000 {
        0 => time,
        rest => format!("{time}.{rest:03}"),
    }
}

/// OpenDocument writes a time as `PT08H30M00S`.
fn iso_seconds(text: &str) -> Option<f64> {
    let (hours, rest) = text.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|part| part.parse::<f64>().ok());
    Some(hours? * 3600.0 + minutes? * 60.0 + seconds?)
}
