//! Tables of multicast groups: a source, its destinations and perhaps a weight a row.

use super::list::{self, Rows};
use super::roles::{GROUPS, WEIGHT};
use super::scale::Scale;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::content::Content;
use crate::input::listing::Listing;
use crate::input::table::Table;
use crate::input::words::count;
use crate::input::workbook::Sheet;
use crate::network::{DemandUnit, Directory, Group};

pub fn read(
    content: &Content,
    directory: &Directory,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Vec<Group>> {
    let book = match content {
        Content::Text(text) => {
            return of_table(Table::of_text(text)?, directory, columns, warnings);
        }
        Content::Workbook(book) => book,
    };
    let fit = |sheet: &Sheet| {
        let header = list::header(
            &mut sheet.table(),
            directory,
            columns,
            &mut Warnings::default(),
        );
        u32::from(matches!(header, Ok(Some(_))))
            + u32::from(sheet.is_called(&["group", "feed", "multicast"]))
    };
    let sheet = book.choose("groups", fit, warnings)?;
    of_table(sheet.table(), directory, columns, warnings).map_err(|error| sheet.blame(error))
}

fn of_table(
    mut table: Table<'_>,
    directory: &Directory,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Vec<Group>> {
    let header = list::header(&mut table, directory, columns, warnings)?;
    let rows = table.all()?.to_vec();
    let listing = Listing::of_table(&GROUPS, columns, &table, header, rows, warnings)?;
    let mut rows = Rows::new(listing, directory, warnings)?;
    rows.use_further_destinations(warnings);
    let weight = rows.listing.bind(&WEIGHT)?;
    match &weight {
        Some(weight) => rows.listing.explain(weight, "", warnings),
        None => warnings.understood(WEIGHT.name, "none, so the groups are equally likely"),
    }
    rows.listing
        .report("; `traffic.columns.demand` picks the weight", warnings);
    let mut scale = Scale::new(DemandUnit::Plain, None)?;
    let mut groups = rows.read(weight.as_ref(), &mut scale)?;
    groups.retain(|group| group.amount > 0.0);
    if groups.is_empty() {
        let fix = "add rows of source,destinations,weight";
        return Err(Error::input("no group has a weight above 0", fix));
    }
    warnings.understood("total", count(groups.len(), "group"));
    Ok(groups)
}
