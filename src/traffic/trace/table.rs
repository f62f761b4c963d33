//! Traces as tables of `time,holding,source,destinations`, in any order and in people's own words.

use std::sync::Arc;

use super::entry::{Entries, Fields};
use super::layout::Layout;
use super::quantity::ROLES;
use crate::error::{Result, Warnings};
use crate::input::columns::Columns;
use crate::input::ends::{self, Evidence};
use crate::input::heading::Heading;
use crate::input::number::is_number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::workbook::Sheet;
use crate::network::Directory;

/// How well a sheet fits as a list of requests; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns, fields: Fields) -> u32 {
    match layout(
        &mut sheet.table(),
        columns,
        fields,
        &mut Warnings::default(),
    ) {
        Ok(layout) if layout.header.is_some() => {
            1 + u32::from(fields == Fields::Ends && sheet.is_called(&["request", "trace"]))
        }
        _ => 0,
    }
}

pub fn entries<'a>(
    mut table: Table<'a>,
    directory: Arc<Directory>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Entries<'a>> {
    let layout = layout(&mut table, columns, fields, warnings)?;
    let notation = table.notation;
    let header = layout.header.as_ref().map(|header| header.cells.clone());
    let repeats_header = move |row: &Row| header.as_ref() == Some(&row.cells);
    let rows = table.filter(move |row| !row.as_ref().is_ok_and(&repeats_header));
    Ok(Box::new(rows.map(move |row| {
        let row = row?;
        layout
            .entry(&row, notation, &directory)
            .map_err(|error| error.at_line(row.line))
    })))
}

fn layout(
    table: &mut Table<'_>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Layout> {
    let timed = fields != Fields::Ends;
    let is_header = |row: &Row, below: &[Row]| {
        let has_ends = ends::in_header(row, below)
            .iter()
            .any(|ends| timed || ends.evidence <= Evidence::Worded);
        // A row of words above times is a header, whether or not its words are known.
        let heads_times = timed
            && !row.has_number()
            && row.filled() >= 4
            && below
                .first()
                .is_some_and(|first| first.cells.len() == row.cells.len() && first.has_number());
        columns.is_header(ROLES, row) || has_ends || heads_times
    };
    let mut header = table.header(is_header, warnings)?;
    if header.is_none() && timed {
        let titles = table
            .head()?
            .iter()
            .position(|row| row.cells.len() >= 4 && is_number(row.cell(0)));
        let only_words = table
            .head()?
            .iter()
            .take_while(|row| !row.has_number() && row.cells.len() < 4)
            .count();
        table.skip_title(titles.unwrap_or(0).min(only_words), warnings);
        if columns.get("from").is_none() {
            header = table.unknown_header_in_comment(|_| false, warnings)?;
        }
    }
    let form = table.form.clone();
    let rows = table.head()?;
    let texts = match &header {
        Some(header) => header.cells.clone(),
        None if columns.get("from").is_some() => {
            (1..=rows.first().map_or(0, |row| row.cells.len()))
                .map(|number| format!("column {number}"))
                .collect()
        }
        None => ["time", "holding", "source", "destinations"][if timed { 0 } else { 2 }..]
            .iter()
            .map(|name| (*name).to_owned())
            .collect(),
    };
    let headings = Heading::all(&texts);
    let line = header.as_ref().or(rows.first()).map_or(1, |row| row.line);
    let layout = Layout::new(header, &headings, rows, columns, fields)
        .map_err(|error| error.at_line(line))?;
    let how = if layout.header.is_some() {
        ""
    } else {
        ", with no header"
    };
    warnings.understood("format", format!("requests, as {form}{how}"));
    layout.report(&headings, rows, warnings);
    Ok(layout)
}
