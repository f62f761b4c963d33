//! OpenDocument's `.ods`. calamine gives the values, and the document itself gives the rest.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Dimensions, Ods, Reader};

use super::grid::{Appearance, Grid, Position};
use super::number_format::Shown;
use super::unpacked::{self, damaged, repeats};
use super::{Sheet, add_range, worksheets};
use crate::error::Result;
use crate::xml::{self, Element};

/// `content` is the text of the archive's `content.xml`.
pub fn read(bytes: &[u8], content: &str) -> Result<Vec<Sheet>> {
    let mut appearances: HashMap<String, Appearance> = xml::parse(content, |root| {
        unpacked::check_repeats(root)?;
        let named = |sheet: Element<'_>| Some((sheet.attribute("name")?.into(), appearance(sheet)));
        Ok(root.all("table").filter_map(named).collect())
    })?;
    let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut grid = Grid::default();
    let mut sheets = Vec::new();
    for sheet in worksheets(book.sheets_metadata())? {
        let values = book.worksheet_range(&sheet.name).map_err(damaged)?;
        let appearance = appearances.remove(&sheet.name).unwrap_or_default();
        add_range(&mut grid, &values, &appearance)?;
        sheets.push(grid.finish(&sheet, &appearance)?);
    }
    Ok(sheets)
}

/// Each of `elements` with the first and the last of the rows or columns that it stands for.
fn numbered<'a>(
    elements: impl Iterator<Item = Element<'a>>,
    repeated: &'static str,
) -> impl Iterator<Item = (Element<'a>, u32, u32)> {
    elements.scan(0u32, move |next, element| {
        let first = *next;
        *next = first.saturating_add(repeats(element, repeated).max(1));
        Some((element, first, first.max(*next - 1)))
    })
}

fn appearance(sheet: Element<'_>) -> Appearance {
    let mut found = Appearance::default();
    let is_hidden = |element: Element<'_>| {
        matches!(element.attribute("visibility"), Some("collapse" | "filter"))
    };
    for (column, first, last) in numbered(sheet.all("table-column"), "number-columns-repeated") {
        found
            .hidden_columns
            .extend(is_hidden(column).then_some(first..=last));
    }
    for (row, top, bottom) in numbered(sheet.all("table-row"), "number-rows-repeated") {
        found
            .hidden_rows
            .extend(is_hidden(row).then_some(top..=bottom));
        for (cell, left, right) in numbered(row.children(), "number-columns-repeated") {
            let copies = (top..=bottom).flat_map(|row| (left..=right).map(move |at| (row, at)));
            note(cell, (top, left), copies, &mut found);
        }
    }
    found
}

fn note(
    cell: Element<'_>,
    start: Position,
    copies: impl Iterator<Item = Position>,
    found: &mut Appearance,
) {
    let last = |first: u32, spanned| first.saturating_add(repeats(cell, spanned).saturating_sub(1));
    let end = (
        last(start.0, "number-rows-spanned"),
        last(start.1, "number-columns-spanned"),
    );
    if end != start {
        found.merged.push(Dimensions::new(start, end));
    }
    let text = cell.children().find(|child| child.name() == "p");
    let has_value = text.is_some() || cell.attributes().any(|(name, _)| name.ends_with("value"));
    let number = cell.attribute("value").and_then(|value| value.parse().ok());
    if cell.attribute("formula").is_some() && !has_value {
        found.formulas.extend(copies);
    } else if let Some((text, number)) = text.zip(number)
        && let Some(shown) = Shown::of_text(&text.all_text(), number)
    {
        found.units.extend(copies.map(|at| (at, shown.clone())));
    }
}
