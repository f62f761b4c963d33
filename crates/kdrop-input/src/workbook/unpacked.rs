//! Bounds what a zipped workbook unpacks to, before any of it is held in memory.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::limits;
use crate::xml::Element;

/// The two kinds of workbook that are zip archives.
pub enum Zipped {
    Excel,
    /// With the text of its `content.xml`.
    OpenDocument(String),
}

pub fn check(bytes: &[u8]) -> Result<Zipped> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // The sizes that an archive states may be false, so its parts are unpacked and counted.
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let room = limits::UNPACKED_BYTES - total;
        total += io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        check_bytes(total)?;
    }
    let Ok(mut part) = archive.by_name("content.xml") else {
        return Ok(Zipped::Excel);
    };
    let mut content = String::new();
    part.read_to_string(&mut content).map_err(damaged)?;
    Ok(Zipped::OpenDocument(content))
}

/// OpenDocument writes equal rows, cells and spaces once, with a count.
pub fn repeats(element: Element<'_>, attribute: &str) -> u32 {
    let count = element.attribute(attribute);
    count.and_then(|count| count.parse().ok()).unwrap_or(1)
}

/// Refuses counts of repeats that would pass the limits.
pub fn check_repeats(root: Element<'_>) -> Result<()> {
    let repeats =
        |element: Element<'_>, attribute: &str| u128::from(repeats(element, attribute).max(1));
    let mut area = 0;
    let mut bytes = 0;
    for sheet in root.all("table") {
        let mut rows = 0;
        let mut height = 0;
        let mut width = 0;
        for row in sheet.all("table-row") {
            let copies = repeats(row, "number-rows-repeated");
            rows += copies;
            let mut columns = 0;
            for cell in row.children() {
                let across = repeats(cell, "number-columns-repeated");
                columns += across;
                let has_value = cell
                    .attributes()
                    .any(|(name, _)| name.contains("value") || name == "formula");
                if has_value || cell.children().next().is_some() {
                    let spaces: u128 = cell.all("s").map(|spaces| repeats(spaces, "c")).sum();
                    bytes = (copies * across)
                        .saturating_mul(cell.size() as u128 + spaces)
                        .saturating_add(bytes);
                    height = rows;
                    width = width.max(columns);
                }
            }
        }
        area += height * width;
    }
    limits::check(
        area.try_into().unwrap_or(usize::MAX),
        limits::VALUES,
        "cells",
    )?;
    check_bytes(bytes.try_into().unwrap_or(u64::MAX))
}

pub fn check_bytes(bytes: u64) -> Result<()> {
    if bytes <= limits::UNPACKED_BYTES {
        return Ok(());
    }
    let cause = format!(
        "the workbook unpacks to more than the limit of {} MiB",
        limits::UNPACKED_BYTES >> 20
    );
    Err(Error::input(
        cause,
        "save only the sheets that kdrop needs, or save them as CSV",
    ))
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(
        format!("this is neither text nor a sound workbook: {cause}"),
        "unpack it, or save it again as .xlsx, .xls, .ods or CSV, without a password",
    )
}
