//! Tables of links: a link a row, with or without a header.

use std::collections::HashSet;

use super::{dict, headerless, square};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::{Heading, quoted};
use crate::input::row::{Row, is_numeric};
use crate::input::table::{HEAD_ROWS, Table};
use crate::input::units;
use crate::input::words::fold;
use crate::input::workbook::Sheet;
use crate::limits;
use crate::network::draft::{Draft, Layout, Record};
use crate::network::options::LINK_ROLES;
use crate::network::{sites, vocabulary};

/// Words in the name of a sheet of links, and of one of traffic.
const LINK_SHEETS: &[&str] = &[
    "link", "edge", "span", "fiber", "fibre", "topolog", "dist", "adjacen", "km",
];
const TRAFFIC_SHEETS: &[&str] = &["demand", "traffic", "erlang", "trace", "request", "service"];

/// How well a sheet fits as the links of a network; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns) -> u32 {
    let by_name = 1 + u32::from(sheet.is_called(LINK_SHEETS));
    let of_traffic = sheet.is_called(TRAFFIC_SHEETS);
    if square::find(&sheet.rows).is_some() {
        return if of_traffic { 0 } else { by_name };
    }
    let Ok(Some(header)) = header(&mut sheet.table(), columns, &mut Warnings::default()) else {
        return 0;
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
    if columns.is_header(LINK_ROLES, &header) {
        4 + u32::from(columns.taken(LINK_ROLES, &headings).is_ok())
    } else if headings.iter().any(is_equipment) && !of_traffic {
        3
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
    headerless::refuse_other_notation(table.head()?)?;
    let mut announced = None;
    let mut header = header(&mut table, columns, warnings)?;
    if header.is_none() {
        refuse_sites(table.head()?)?;
        let opening = headerless::skip_opening(&mut table, columns, warnings)?;
        announced = opening.announced_links;
        header = opening.header;
    }
    let mut rows = table.all()?.to_vec();
    rows.retain(|row| {
        header
            .as_ref()
            .is_none_or(|header| header.cells != row.cells)
    });
    limits::check(rows.len(), 2 * limits::LINKS, "listed links")?;
    let layout = match &header {
        Some(header) => named_layout(header, &rows, columns, warnings)
            .map_err(|error| error.at_line(header.line))?,
        None => headerless::layout(&rows, columns)?,
    };
    for total in rows.extract_if(.., |row| row.is_total(&layout.ends)) {
        total.warn_of_total(warnings);
    }
    let links = rows
        .into_iter()
        .map(|row| link(row, &layout))
        .collect::<Result<Vec<_>>>()?;
    if let Some(announced) =
        announced.filter(|&count| count != links.len() && count.saturating_mul(2) != links.len())
    {
        warnings.push(format!(
            "the file announces {announced} links but lists {}",
            links.len()
        ));
    }
    let header_line = header.map_or("with no header".to_owned(), |header| {
        format!("with the header on line {}", header.line)
    });
    Ok(Draft {
        format: format!("links, as {}, {header_line}", table.form),
        links,
        length_unit: units::length_stated_in(&table.preamble),
        notation: table.notation,
        layout: Some(layout),
        ..Draft::default()
    })
}

fn header(
    table: &mut Table<'_>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Row>> {
    let is_header = |row: &Row, below: &[Row]| {
        columns.is_header(LINK_ROLES, row)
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

fn named_layout(
    header: &Row,
    rows: &[Row],
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Layout> {
    let texts = distinct(&header.cells);
    let headings = Heading::all(&texts);
    let found = ends::find(&Heading::all(&header.cells));
    let ends = match columns.ends(&headings, found.first())? {
        Some(ends) => ends,
        None if found.is_empty() => first_two(header, &headings, rows, warnings)?,
        None => choose_ends(found, &headings, rows, warnings)?,
    };
    Ok(Layout {
        headings: texts,
        ends,
        length: None,
    })
}

/// Gives each empty or repeated heading its column's number.
fn distinct(headings: &[String]) -> Vec<String> {
    let mut seen = HashSet::new();
    let mut distinct = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        let mut text = if fold(heading).is_empty() {
            format!("column {}", index + 1)
        } else {
            heading.clone()
        };
        while !seen.insert(fold(&text)) {
            text = format!("{text} [column {}]", index + 1);
        }
        distinct.push(text);
    }
    distinct
}

fn names(rows: &[Row], column: usize) -> HashSet<&str> {
    rows.iter().map(|row| row.cell(column)).collect()
}

/// Whether some name stands at both ends, as in any network but a star.
fn shares_names(rows: &[Row], ends: &Ends) -> bool {
    !names(rows, ends.from).is_disjoint(&names(rows, ends.to))
}

/// Ends under unknown headings are accepted where nothing else could be them.
fn first_two(
    header: &Row,
    headings: &[Heading],
    rows: &[Row],
    warnings: &mut Warnings,
) -> Result<Ends> {
    let ends = Ends {
        from: 0,
        to: 1,
        evidence: Evidence::Alike,
    };
    let others_understood = headings
        .iter()
        .skip(2)
        .all(|heading| vocabulary::role(heading).is_some());
    let ends_understood = headings
        .iter()
        .take(2)
        .any(|heading| heading.is_identifier() || vocabulary::role(heading).is_some());
    let named_alike = shares_names(rows, &ends) && is_numeric(rows, 0) == is_numeric(rows, 1);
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

/// Of several pairs, such as sites and years, the one that makes a network.
fn choose_ends(
    mut found: Vec<Ends>,
    headings: &[Heading],
    rows: &[Row],
    warnings: &mut Warnings,
) -> Result<Ends> {
    if found.len() > 1 && found.iter().any(|ends| shares_names(rows, ends)) {
        found.retain(|ends| shares_names(rows, ends));
    }
    let best = found[0];
    let nodes = |ends: &Ends| names(rows, ends.from).union(&names(rows, ends.to)).count();
    let is_rival = |other: &&Ends| {
        let likelier = is_numeric(rows, best.from) && !is_numeric(rows, other.from);
        nodes(other) != nodes(&best) && (other.evidence == best.evidence || likelier)
    };
    let Some(rival) = found[1..].iter().find(is_rival) else {
        return Ok(best);
    };
    let pair = |ends: &Ends| quoted([&headings[ends.from], &headings[ends.to]]);
    if best.evidence == Evidence::Plain && !is_numeric(rows, best.from) {
        warnings.push(format!(
            "{} were taken as the two ends, not {}",
            pair(&best),
            pair(rival)
        ));
        return Ok(best);
    }
    let cause = format!("the ends could be {} or {}", pair(&best), pair(rival));
    Err(columns::doubt(
        &cause,
        "network",
        &[
            ("from", &headings[best.from].text),
            ("to", &headings[best.to].text),
        ],
    ))
}

fn link(mut row: Row, layout: &Layout) -> Result<Record> {
    let attributes = if row.cells.len() > 2 {
        row.cells.pop_if(|cell| dict::is_dict(cell))
    } else {
        None
    };
    row.check_width(layout.headings.len())?;
    let fields = layout.headings.iter().zip(&row.cells);
    let mut link = Record::new(
        row.line,
        fields.map(|(heading, cell)| (heading.as_str(), cell.as_str())),
    );
    if let Some(attributes) = attributes {
        dict::add_entries(&attributes, &mut link)
            .map_err(|error: Error| error.at_line(row.line))?;
    }
    Ok(link)
}
