//! Excel's older `.xls`. calamine gives the values, and a pass over the records gives what is hidden
//! and the number formats.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xls, XlsOptions};

use super::grid::{Appearance, Grid};
use super::number_format::Shown;
use super::unpacked::damaged;
use super::{Sheet, add_range, worksheets};
use crate::error::Result;
use crate::limits;

// The types of records, as [MS-XLS] names them.
const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000a;
const COL_INFO: u16 = 0x007d;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00bd;
const XF: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::VALUES;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options).map_err(damaged)?;
    let mut appearances = appearances(&stream(bytes).unwrap_or_default());
    let mut grid = Grid::default();
    let mut sheets = Vec::new();
    for sheet in worksheets(book.sheets_metadata())? {
        let values = book.worksheet_range(&sheet.name).map_err(damaged)?;
        let mut appearance = appearances.remove(&sheet.name).unwrap_or_default();
        appearance.merged = book
            .merge_cells_by_sheet_name(&sheet.name)
            .map_err(damaged)?;
        // The format has no mark for a missing value, so programs save an empty text. A formula that
        // really gives one has it between quotes.
        let formulas = book.worksheet_formula(&sheet.name).unwrap_or_default();
        appearance.formulas.retain(|&at| {
            let is_blank = values.get_value(at).is_none_or(|value| match value {
                Data::String(text) => text.is_empty(),
                other => *other == Data::Empty,
            });
            is_blank
                && formulas
                    .get_value(at)
                    .is_none_or(|text| !text.contains('"'))
        });
        add_range(&mut grid, &values, &appearance)?;
        sheets.push(grid.finish(&sheet, &appearance)?);
    }
    Ok(sheets)
}

/// The records of Excel 97 and later. Older files have none under this name.
fn stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let mut records = Vec::new();
    let stream = file.open_stream("Workbook").ok()?;
    stream
        .take(bytes.len() as u64)
        .read_to_end(&mut records)
        .ok()?;
    Some(records)
}

/// The type and the data of each record, up to the end of the workbook's own part or of a sheet.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(rest, 0).filter(|&kind| kind != EOF)?;
        let data;
        (data, rest) = rest.get(4..)?.split_at_checked(word(rest, 2)?.into())?;
        Some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?))
}

/// A text that fills the rest of a record, after a byte that says how wide its characters are.
fn text(data: &[u8], at: usize) -> Option<String> {
    let (flags, characters) = data.get(at..)?.split_first()?;
    let units: Vec<u16> = if flags & 1 == 0 {
        characters.iter().map(|&byte| byte.into()).collect()
    } else {
        characters
            .chunks(2)
            .filter_map(|pair| word(pair, 0))
            .collect()
    };
    Some(String::from_utf16_lossy(&units))
}

fn appearances(stream: &[u8]) -> HashMap<String, Appearance> {
    let mut formats = HashMap::new();
    let mut styles = Vec::new();
    let mut starts = Vec::new();
    for (kind, data) in records(stream) {
        match kind {
            FORMAT => formats.extend(word(data, 0).zip(text(data, 4))),
            XF => styles.push(word(data, 2)),
            BOUND_SHEET => {
                let start = data.first_chunk().map(|&start| u32::from_le_bytes(start));
                starts.extend(text(data, 7).zip(start));
            }
            _ => {}
        }
    }
    let unit = |format: Option<u16>| Shown::of_code(formats.get(&format?)?);
    let units: Vec<Option<Shown>> = styles.into_iter().map(unit).collect();
    let sheet = |(name, start): (String, u32)| {
        let mut appearance = Appearance::default();
        for (kind, data) in records(stream.get(start as usize..).unwrap_or_default()) {
            note(kind, data, &units, &mut appearance);
        }
        (name, appearance)
    };
    starts.into_iter().take(limits::SHEETS).map(sheet).collect()
}

/// Adds what one record of a sheet says. `units` has the unit of each style.
fn note(kind: u16, data: &[u8], units: &[Option<Shown>], found: &mut Appearance) -> Option<()> {
    let (first, second) = (u32::from(word(data, 0)?), u32::from(word(data, 2)?));
    match kind {
        ROW if word(data, 12)? & 0x20 != 0 => found.hidden_rows.push(first..=first),
        COL_INFO if word(data, 8)? & 1 != 0 => found.hidden_columns.push(first..=second),
        NUMBER | RK | MUL_RK | FORMULA => {
            if kind == FORMULA {
                found.formulas.insert((first, second));
            }
            let cells = if kind == MUL_RK {
                (data.len() - 4) / 6
            } else {
                1
            };
            for cell in 0..cells {
                let unit = units.get(usize::from(word(data, 4 + 6 * cell)?))?.clone();
                let at = (first, second + cell as u32);
                found.units.extend(unit.map(|unit| (at, unit)));
            }
        }
        _ => {}
    }
    Some(())
}
