//! Excel's `.xlsx`. calamine gives the values, and a pass of our own gives what it leaves out.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use calamine::{Data, Dimensions, Reader, Xlsx};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::grid::{Appearance, Grid, Position};
use super::number_format::Shown;
use super::unpacked::damaged;
use super::{Sheet, worksheets};
use crate::error::Result;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Streams the cells, because a stray one in a far corner makes a sheet's range huge.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let contents = Contents::read(&mut archive)?;
    let mut grid = Grid::default();
    let mut sheets = Vec::new();
    for sheet in worksheets(book.sheets_metadata())? {
        let part = contents.parts.get(&sheet.name).map_or("", String::as_str);
        let appearance = appearance(&mut archive, part)?;
        let mut reader = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| &style.number_format);
        let units: Vec<Option<Shown>> = formats
            .map(|format| Shown::of_code(&format.as_ref()?.format_code))
            .collect();
        let mut zeros: Vec<Position> = Vec::new();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let at = cell.get_position();
            let value: Data = cell.get_value().clone().into();
            let is_formula = appearance.formulas.contains(&at);
            if is_formula && value == Data::Empty {
                grid.add_unsaved_formula(at)?;
                continue;
            }
            if is_formula && contents.awaits_calculation && is_zero(&value) {
                zeros.push(at);
            }
            grid.add(at, &value, units.get(style).and_then(Option::as_ref))?;
        }
        // Programs that write workbooks save 0 for each formula, unless they are told its value.
        if zeros.len() == appearance.formulas.len() {
            for at in zeros.drain(..) {
                grid.add_unsaved_formula(at)?;
            }
        }
        let mut sheet = grid.finish(&sheet, &appearance)?;
        sheet.doubtful_lines = zeros.iter().map(|(row, _)| row + 1).collect();
        sheet.doubtful_lines.dedup();
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn is_zero(value: &Data) -> bool {
    match value {
        Data::Float(number) => *number == 0.0,
        Data::DateTime(time) => time.as_f64() == 0.0,
        _ => false,
    }
}

#[derive(Default)]
struct Contents {
    /// The part of the archive that holds each sheet.
    parts: HashMap<String, String>,
    /// Whether the workbook asks to be calculated when it is opened.
    awaits_calculation: bool,
}

impl Contents {
    fn read(archive: &mut Archive<'_>) -> Result<Self> {
        let mut main = String::from("xl/workbook.xml");
        scan(archive, "_rels/.rels", |_, tag| {
            if attribute(tag, "Type").is_some_and(|kind| kind.ends_with("/officeDocument")) {
                main = attribute(tag, "Target").unwrap_or_default();
            }
        })?;
        let (folder, file) = main.rsplit_once('/').unwrap_or(("", &main));
        let mut targets = HashMap::new();
        scan(archive, &format!("{folder}/_rels/{file}.rels"), |_, tag| {
            targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
        })?;
        let mut contents = Self::default();
        scan(archive, &main, |name, tag| match name {
            "sheet" => {
                let target = attribute(tag, "id").and_then(|id| targets.get(&id));
                let part = target.map(|target| match target.starts_with(['/', '\\']) {
                    false if !target.starts_with("xl/") => format!("{folder}/{target}"),
                    _ => target.clone(),
                });
                contents.parts.extend(attribute(tag, "name").zip(part));
            }
            "calcPr" => contents.awaits_calculation = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        Ok(contents)
    }
}

fn appearance(archive: &mut Archive<'_>, part: &str) -> Result<Appearance> {
    let mut found = Appearance::default();
    // Rows and cells that state no position follow the one before.
    let mut next_row = 0u32;
    let mut next_column = 0u32;
    let mut cell: Position = (0, 0);
    let index =
        |tag: &BytesStart<'_>, name| attribute(tag, name)?.parse::<u32>().ok()?.checked_sub(1);
    let is_hidden = |tag: &BytesStart<'_>, size| {
        is_set(tag, "hidden") || attribute(tag, size).is_some_and(|size| size.parse() == Ok(0.0))
    };
    scan(archive, part, |name, tag| match name {
        "col" if is_hidden(tag, "width") => {
            let range = index(tag, "min").zip(index(tag, "max"));
            found
                .hidden_columns
                .extend(range.map(|(first, last)| first..=last));
        }
        "row" => {
            let row = index(tag, "r").unwrap_or(next_row);
            if is_hidden(tag, "ht") {
                found.hidden_rows.push(row..=row);
            }
            cell.0 = row;
            next_row = row.saturating_add(1);
            next_column = 0;
        }
        "c" => {
            let stated = attribute(tag, "r").and_then(|name| position(&name));
            cell = stated.unwrap_or((cell.0, next_column));
            next_column = cell.1.saturating_add(1);
        }
        "f" if tag
            .name()
            .prefix()
            .is_none_or(|prefix| prefix.as_ref() != "xm") =>
        {
            found.formulas.insert(cell);
        }
        "mergeCell" => {
            let range = attribute(tag, "ref").and_then(|range| {
                let (start, end) = range.split_once(':')?;
                Some(Dimensions::new(position(start)?, position(end)?))
            });
            found.merged.extend(range);
        }
        _ => {}
    })?;
    Ok(found)
}

/// The position of a cell such as `C12`.
fn position(name: &str) -> Option<Position> {
    let (letters, row) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let column = letters.bytes().take(4).fold(0u32, |column, letter| {
        26 * column + u32::from(letter.to_ascii_uppercase() - b'A') + 1
    });
    let row: u32 = row.parse().ok()?;
    Some((row.checked_sub(1)?, column.checked_sub(1)?))
}

/// Gives each opening tag of a part to `visit`, with its name. A part that is absent has none.
fn scan(
    archive: &mut Archive<'_>,
    part: &str,
    mut visit: impl FnMut(&str, &BytesStart<'_>),
) -> Result<()> {
    let plain = |name: &str| {
        name.replace('\\', "/")
            .trim_start_matches('/')
            .to_lowercase()
    };
    for index in 0..archive.len() {
        let file = archive.by_index(index).map_err(damaged)?;
        if plain(&String::from_utf8_lossy(file.name_raw())) != plain(part) {
            continue;
        }
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(file));
        reader.config_mut().check_end_names = false;
        let mut buffer = Vec::new();
        loop {
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().as_ref(), &tag),
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }
    Ok(())
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut all = attributes.with_checks(false).map_while(Result::ok);
    let found = all.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    let value = found.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.into_owned())
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}
