//! Tables of links: a link a row, with or without a header.

use super::{dict, headerless, square};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::ends::{self, Ends};
use crate::input::heading::{Heading, quoted};
use crate::input::listing::Listing;
use crate::input::number::is_missing;
use crate::input::row::{Row, is_numeric};
use crate::input::table::{HEAD_ROWS, Table};
use crate::input::units;
use crate::input::words::fold;
use crate::input::workbook::Sheet;
use crate::network::draft::{DefaultLength, Draft, LinkTable, Record};
use crate::network::sites;
use crate::network::vocabulary::{self, LENGTH, LINKS};

/// Words in the name of a sheet of links, and of one of traffic.
const LINK_SHEETS: &[&str] = &[
    "link", "edge", "span", "fiber", "fibre", "topolog", "dist", "adjacen", "km",
];
const TRAFFIC_SHEETS: &[&str] = &["demand", "traffic", "erlang", "trace", "request", "service"];

/// How well a sheet fits as the links of a network; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns) -> u32 {
    let by_name = 1 + 2 * u32::from(sheet.is_called(LINK_SHEETS));
    let of_traffic = sheet.is_called(TRAFFIC_SHEETS);
    if square::find(&sheet.rows).is_some() {
        return if of_traffic { 0 } else { by_name };
    }
    let mut table = sheet.table();
    let header = split_off_sites(&mut table)
        .and_then(|_| header(&mut table, columns, &mut Warnings::default()));
    let Ok(Some(header)) = header else {
        // A sheet called `Links` goes before one that only has two ends, even if it is then refused.
        let is_called_links =
            ["links", "edges", "spans", "topology"].contains(&fold(&sheet.name).as_str());
        return 2 * u32::from(is_called_links && sheet.rows.iter().any(|row| row.filled() > 1));
    };
    let headings = Heading::all(&header.cells);
    let has_traffic = |heading: &Heading| {
        TRAFFIC_SHEETS
            .iter()
            .chain(&["holding"])
            .any(|word| heading.name.contains(word))
    };
    let is_equipment = |heading: &Heading| {
        heading.rank(&["weight", "cost"]).is_none() && vocabulary::role(heading).is_some()
    };
    if columns.is_header(&LINKS.keys(), &header) {
        5 + u32::from(columns.taken(&LINKS.keys(), &headings).is_ok())
    } else if headings.iter().any(is_equipment) && !of_traffic {
        4
    } else if of_traffic || headings.iter().any(has_traffic) {
        0
    } else {
        by_name
    }
}

pub fn read(mut table: Table<'_>, columns: &Columns, warnings: &mut Warnings) -> Result<Draft> {
    let matrix = square::find(table.all()?).filter(|_| columns.get("from").is_none());
    if let Some(matrix) = matrix {
        return square::read(table, &matrix, warnings);
    }
    let sites = split_off_sites(&mut table)?;
    headerless::refuse_other_notation(table.head()?)?;
    let mut announced = None;
    let mut header = header(&mut table, columns, warnings)?;
    if header.is_none() {
        refuse_sites(table.head()?)?;
        let opening = headerless::skip_opening(&mut table, columns, warnings)?;
        announced = opening.announced_links;
        header = opening.header;
    }
    let mut listing = listing(&mut table, header, columns, warnings)?;
    let ends = match listing.header.clone() {
        Some(header) => match listing.find_ends(None)? {
            Some(ends) => ends,
            None => first_two(&header, &listing, warnings)
                .map_err(|error| error.at_line(header.line))?,
        },
        None => columns
            .ends(&listing.headings, Some(&Ends::FIRST_TWO))?
            .unwrap_or(Ends::FIRST_TWO),
    };
    if listing.headings.len() < 2 {
        let cause = "no links were found: no row has two ends";
        return Err(
            Error::input(cause, "write a link a line, such as `A,B,120`")
                .at_line(listing.first_line()),
        );
    }
    let is_sites = |header: &Row| sites::has_coordinates(header) || sites::has_two_names(header);
    let sites = sites.or_else(|| listing.take_side_table(&[ends.from, ends.to], is_sites));
    listing.use_ends(&ends, warnings)?;
    if let Some(&second) = listing.further_destinations(&ends, None)?.first() {
        return Err(listing.rivals("to", &[ends.to, second]));
    }
    let links = listing.rows.len();
    if let Some(announced) =
        announced.filter(|&count| count != links && count.saturating_mul(2) != links)
    {
        warnings.push(format!(
            "the file announces {announced} links but lists {links}"
        ));
    }
    let gnpy = gnpy_distance(&listing);
    let is_unnamed = |column: usize| {
        listing
            .headings
            .get(column)
            .is_some_and(|heading| heading.name.is_empty())
    };
    let by_position = listing.header.is_none()
        && is_unnamed(2)
        && !is_unnamed(3)
        && !listing.cells(2).all(is_missing);
    if let Some(column) = gnpy.or(by_position.then_some(2)) {
        listing.presume(LENGTH.name, column);
    }
    Ok(Draft {
        length_unit: units::length_stated_in(&listing.preamble),
        default_length: gnpy.map(|_| DefaultLength::Gnpy),
        table: Some(LinkTable { listing, ends }),
        sites,
        ..Draft::default()
    })
}

/// The rows below the header. The entries of a dict that ends a row become columns.
fn listing(
    table: &mut Table<'_>,
    header: Option<Row>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Listing> {
    let mut rows = table.all()?.to_vec();
    let by_position = header.is_none() && columns.get("from").is_none();
    if by_position {
        headerless::refuse_doubtful(&rows)?;
    }
    let mut dicts = Vec::new();
    for (index, row) in rows.iter_mut().enumerate() {
        if row.cells.len() > 2
            && let Some(text) = row.cells.pop_if(|cell| dict::is_dict(cell))
        {
            let mut entries = Record::new(row.line, []);
            dict::add_entries(&text, &mut entries).map_err(|error| error.at_line(row.line))?;
            dicts.push((index, entries));
        }
        if by_position {
            row.check_width(3)?;
        }
    }
    let mut columns = columns.clone();
    // The third column of `from,to,length` answers to that name.
    if header.is_none()
        && dicts.is_empty()
        && columns
            .get(LENGTH.name)
            .is_some_and(|name| fold(name) == "length")
    {
        columns.set(LENGTH.name, Some(&"3".to_owned()));
    }
    let mut listing = Listing::of_table(&LINKS, &columns, table, header, rows, warnings)?;
    for (index, entries) in dicts {
        entries.put(&mut listing, index)?;
    }
    Ok(listing)
}

/// The eastward distance, if this is the sheet of links of a GNPy workbook.
fn gnpy_distance(listing: &Listing) -> Option<usize> {
    let all = |name: &'static str| {
        (0..listing.headings.len()).filter(move |&column| listing.headings[column].name == name)
    };
    let has = |name| all(name).next().is_some();
    let runs_east = listing
        .preamble
        .iter()
        .any(|title| title.to_lowercase().starts_with("east"));
    let is_gnpy = has("nodea")
        && has("nodez")
        && (runs_east || has("lineicatt") || all("distance").count() == 2);
    all("distance").next().filter(|_| is_gnpy)
}

/// Takes out a table of sites that stands above or below the links. Each must have a header.
fn split_off_sites(table: &mut Table<'_>) -> Result<Option<Table<'static>>> {
    let rows = table.all()?;
    // A header has only words, and something sets it off from the row above.
    let is_header = |at: &usize| {
        let has_numbers = |at: usize| rows.get(at).is_some_and(Row::has_number);
        let follows_title = *at == 0
            || rows[at - 1].cells.len() != rows[*at].cells.len()
            || rows[at - 1].line + 1 < rows[*at].line;
        rows[*at].filled() > 1 && (follows_title || has_numbers(at - 1)) && !has_numbers(*at)
    };
    let headers: Vec<usize> = (0..rows.len()).filter(is_header).take(HEAD_ROWS).collect();
    let heads_links = |&&at: &&usize| {
        !ends::in_header(&rows[at], &rows[at + 1..rows.len().min(at + HEAD_ROWS)]).is_empty()
    };
    let heads_sites = |&&at: &&usize| {
        // One name is enough at the very top, over at least two sites.
        let is_full = |row: &Row| row.cells.len() == rows[at].cells.len();
        let is_listed = at == headers[0]
            && sites::names(&rows[at]) > 0
            && rows[at + 1..].iter().take(2).all(is_full);
        (sites::has_coordinates(&rows[at]) || sites::has_two_names(&rows[at]) || is_listed)
            && !heads_links(&&at)
    };
    let (Some(&links), Some(&sites)) = (
        headers.iter().find(heads_links),
        headers.iter().find(heads_sites),
    ) else {
        return Ok(None);
    };
    // The second table starts with its titles, which are narrower than a site or a link.
    let second = links.max(sites);
    let first = links.min(sites);
    let is_title = |row: &&Row| {
        row.filled() == 1
            || row.filled() == 2
                && rows[first].filled() > 2
                && row.cell(1).parse::<u32>().is_ok()
                && row.line + 1 == rows[second].line
    };
    let start = second
        - rows[first + 1..second]
            .iter()
            .rev()
            .take_while(is_title)
            .count();
    let range = if sites < links {
        sites..start
    } else {
        start..rows.len()
    };
    let has_rows = start > first + 1 && second + 1 < rows.len();
    Ok(has_rows.then(|| table.split_off(range)))
}

fn header(
    table: &mut Table<'_>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Row>> {
    let is_header = |row: &Row, below: &[Row]| {
        columns.is_header(&LINKS.keys(), row)
            || (!ends::in_header(row, below).is_empty()
                && !headerless::is_lettered_link(row, below))
            || (names_only_attributes(row, below) && !sites::has_coordinates(row))
    };
    table.header(is_header, warnings)
}

/// Whether `row` heads a column of lengths or wavelengths, though it may name the ends in other words.
fn names_only_attributes(row: &Row, below: &[Row]) -> bool {
    let head = &below[..below.len().min(HEAD_ROWS)];
    let width = head.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let heads = |column: usize| {
        vocabulary::role(&Heading::new(row.cell(column))).is_some() && is_numeric(head, column)
    };
    let has_header_below = head
        .iter()
        .enumerate()
        .any(|(at, row)| !ends::in_header(row, &head[at + 1..]).is_empty() && !row.has_number());
    row.cells.len() == width
        && row.filled() > 2
        && !row.has_value()
        && !row.is_sentence()
        && (2..width).any(heads)
        && !has_header_below
}

fn refuse_sites(head: &[Row]) -> Result<()> {
    match head.iter().find(|row| sites::has_coordinates(row)) {
        Some(header) => Err(headerless::sites_error().at_line(header.line)),
        None => Ok(()),
    }
}

/// Ends under unknown headings are accepted where nothing else could be them.
fn first_two(header: &Row, listing: &Listing, warnings: &mut Warnings) -> Result<Ends> {
    let ends = Ends::FIRST_TWO;
    let (headings, rows) = (&listing.headings[..header.cells.len()], &listing.rows);
    let others_understood = headings
        .iter()
        .skip(2)
        .all(|heading| vocabulary::role(heading).is_some());
    let ends_understood = headings
        .iter()
        .take(2)
        .any(|heading| heading.is_identifier() || vocabulary::role(heading).is_some());
    let named_alike = listing.shares_names(&ends) && is_numeric(rows, 0) == is_numeric(rows, 1);
    // Whatever `NSFNET link lengths` calls them, the two columns beside a length are its ends.
    let only_length = matches!(headings, [_, _, last] if vocabulary::role(last) == Some("length"));
    let is_clear =
        (only_length && named_alike) || (!ends_understood && (others_understood || named_alike));
    if headings.len() < 3 || !is_clear {
        return Err(headerless::unknown_headings(header, rows));
    }
    warnings.push(format!(
        "{} were taken as the two ends; `network.columns` picks others",
        quoted(&headings[..2])
    ));
    Ok(ends)
}
