//! Traces as tables of `time,holding,source,destinations`, in any order and in people's own words.

use std::sync::Arc;

use super::entry::{Entries, Fields};
use super::layout::Layout;
use super::roles::{DEPARTURE, HOLDING, REQUESTS, TIME};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::ends::{self, Evidence};
use crate::input::heading::Heading;
use crate::input::listing::Listing;
use crate::input::number::is_number;
use crate::input::role::Role;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::words::quote;
use crate::input::workbook::Sheet;
use crate::network::Directory;

/// How well a sheet fits as a list of requests; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns, fields: Fields) -> u32 {
    let Ok(Some(header)) = header(
        &mut sheet.table(),
        columns,
        fields,
        &mut Warnings::default(),
    ) else {
        return 0;
    };
    let headings = Heading::all(&header.cells);
    let has = |role: &Role| match columns.get(role.name) {
        Some(_) => columns.find(role.name, &headings).is_ok(),
        None => headings.iter().any(|heading| (role.fit)(heading).is_some()),
    };
    let has_ends = columns.get("from").is_some() || !ends::find(&headings).is_empty();
    let has_times = fields == Fields::Ends || has(&TIME) && (has(&HOLDING) || has(&DEPARTURE));
    let by_name = u32::from(sheet.is_called(&["request", "trace"]));
    u32::from(has_ends && has_times) * (1 + by_name)
}

pub fn entries<'a>(
    mut table: Table<'a>,
    directory: Arc<Directory>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Entries<'a>> {
    let mut header = header(&mut table, columns, fields, warnings)?;
    if table.head()?.is_empty() {
        return Ok(Box::new(std::iter::empty()));
    }
    let by_position = header.is_none() && columns.get("from").is_none();
    if by_position {
        let usual = ["time", "holding", "source", "destinations"].map(str::to_owned);
        let first = if fields == Fields::Ends { 2 } else { 0 };
        let usual = Row::new(0, usual[first..].to_vec());
        if let Some(row) = table
            .head()?
            .first()
            .filter(|row| row.cells.len() < usual.cells.len())
        {
            let cause = format!(
                "{} is neither a request nor a header with a source and destinations",
                quote(&row.text())
            );
            let fix = format!("write rows of {}", usual.cells.join(","));
            return Err(Error::input(cause, fix).at_line(row.line));
        }
        header = Some(usual);
    }
    let listing = Listing::of_stream(&REQUESTS, columns, &mut table, header, warnings)?;
    let layout = Layout::new(listing, &directory, fields, warnings)?;
    Ok(Box::new(table.filter_map(move |row| {
        let entry = |row: Row| {
            let counts = layout.listing.admits(&row)?;
            let entry = counts.then(|| layout.entry(&row, &directory)).transpose();
            entry.map_err(|error: Error| error.at_line(row.line))
        };
        row.and_then(entry).transpose()
    })))
}

/// Takes the header and any titles off the table.
fn header(
    table: &mut Table<'_>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Option<Row>> {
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
        columns.is_header(&REQUESTS.keys(), row) || has_ends || heads_times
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
    Ok(header)
}
