//! Tables of links in which no header is understood. Columns go by position only if there is no header.

use std::collections::HashSet;

use super::dict::is_dict;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, PLACEHOLDER};
use crate::input::ends::{self, Ends};
use crate::input::heading::Heading;
use crate::input::number::{is_number, whole};
use crate::input::row::{Row, is_numeric};
use crate::input::table::Table;
use crate::input::units::is_measurement;
use crate::input::words::{list, quote};
use crate::network::vocabulary;

/// What stood above the first link.
#[derive(Default)]
pub struct Opening {
    pub announced_links: Option<usize>,
    /// Unknown headings, when `columns` gives the roles by number.
    pub header: Option<Row>,
}

/// Skips titles and counts, and refuses headings that are not understood.
pub fn skip_opening(
    table: &mut Table<'_>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Opening> {
    let head = table.head()?.to_vec();
    let measured = |row: &Row| {
        row.cells
            .iter()
            .skip(2)
            .any(|cell| is_measurement(cell) || is_dict(cell))
    };
    let has_length = |row: &Row| is_measurement(row.cell(2)) || is_dict(row.cell(2));
    let mostly = |holds: &dyn Fn(&Row) -> bool| {
        2 * head.iter().filter(|row| holds(row)).count() >= head.len()
    };
    let first_link = if mostly(&has_length) {
        head.iter().position(has_length)
    } else if mostly(&measured) {
        head.iter().position(measured)
    } else {
        head.iter()
            .position(|row| has_length(row) || row.cells.len() == 2)
    };
    let (above, links) = head.split_at(first_link.unwrap_or(0));
    let is_node = |cell: &String| {
        links
            .iter()
            .any(|link| link.cells.iter().take(2).any(|end| end == cell))
    };
    let by_number = columns.get("from").is_some();
    let mut opening = Opening::default();
    let mut counts: Vec<usize> = Vec::new();
    for row in above {
        let numbers: Option<Vec<usize>> = row.cells.iter().map(|cell| cell.parse().ok()).collect();
        let ends_in_number = is_number(row.cell(row.cells.len() - 1));
        if let Some(numbers) =
            numbers.filter(|numbers| numbers.len() == 1 || !row.cells.iter().all(is_node))
        {
            counts.extend(numbers);
            table.next();
        } else if (row.cells.len() > 1 && row.cells.iter().take(2).any(is_node))
            || (ends_in_number
                && row
                    .cells
                    .iter()
                    .any(|cell| !is_number(cell) && is_node(cell)))
        {
            // A faulty first link is left to be refused, not taken for a title.
            break;
        } else if !table.looks_like_header(row, &links[0]) && !names_equipment(row) {
            table.skip_title(1, warnings);
        } else if by_number {
            opening.header = table.next().transpose()?;
        } else {
            return Err(unknown_headings(row, links).at_line(row.line));
        }
    }
    opening.announced_links = counts.get(1).copied();
    if !by_number
        && let Some(header) = table.unknown_header_in_comment(ends_in_other_quantity, warnings)?
    {
        return Err(unknown_headings(&header, links).at_line(header.line));
    }
    Ok(opening)
}

/// Whether a title says that a column holds something other than lengths.
fn names_equipment(row: &Row) -> bool {
    let is_equipment =
        |cell: &String| vocabulary::role(&Heading::new(cell)).is_some_and(|role| role != "length");
    row.cells.len() > 2
        && !row.has_number()
        && (row.cells.iter().any(is_equipment) || ends_in_other_quantity(row))
}

fn ends_in_other_quantity(row: &Row) -> bool {
    let last = row.cells.iter().rfind(|cell| !cell.starts_with(['(', '[']));
    last.is_some_and(|cell| vocabulary::is_other_quantity(&Heading::new(cell)))
}

/// Whether `row` is `A,B` in a list whose other nodes are single letters too.
pub fn is_lettered_link(row: &Row, below: &[Row]) -> bool {
    let lettered = |row: &Row| {
        row.cells.len() == 2
            && row
                .cells
                .iter()
                .all(|cell| cell.len() == 1 && !is_number(cell))
    };
    let same_case = |other: &Row| {
        other.cell(0).starts_with(char::is_uppercase) == row.cell(0).starts_with(char::is_uppercase)
    };
    lettered(row)
        && below
            .iter()
            .all(|other| lettered(other) && same_case(other))
}

/// Refuses rows that cannot be from, to and length.
pub fn refuse_doubtful(rows: &[Row]) -> Result<()> {
    let width = rows.first().map_or(0, |row| {
        row.cells.iter().take_while(|cell| !is_dict(cell)).count()
    });
    let Some((first, below)) = rows.split_first() else {
        return Ok(());
    };
    let error = if width > 3 {
        let cause = format!(
            "nothing says what the columns of {} mean (a name with spaces needs quotes)",
            quote(&first.cells.join(" "))
        );
        let numbers: Vec<String> = (1..=width).map(|number| number.to_string()).collect();
        columns::doubt(&cause, "network", &[offer(&numbers, rows)])
    } else if is_unknown_header(first, below) {
        unknown_headings(first, below)
    } else if is_list_of_sites(rows) {
        sites_error()
    } else {
        return Ok(());
    };
    Err(error.at_line(first.line))
}

pub fn refuse_other_notation(rows: &[Row]) -> Result<()> {
    let starts_document = |row: &&Row| {
        ["{\"", "<?xml"]
            .iter()
            .any(|mark| row.cell(0).starts_with(mark))
    };
    if let Some(row) = rows.iter().find(starts_document) {
        let cause = "JSON or XML starts here, below other text";
        return Err(Error::input(cause, "remove the lines above it").at_line(row.line));
    }
    match rows.first().filter(|_| has_other_notation(rows)) {
        None => Ok(()),
        Some(first) => Err(Error::input(
            format!(
                "{} is not a link in a form that kdrop reads",
                quote(&first.cells.join(" "))
            ),
            "write a link a line, as from,to,length, under a header of those words",
        )
        .at_line(first.line)),
    }
}

/// Whether the marks of `1 -> 2`, `(1, 2)`, `1: 2 3` or `A-B 120` would become parts of names.
fn has_other_notation(rows: &[Row]) -> bool {
    let is_arrow = |row: &Row| {
        row.cells.len() > 2
            && row.cell(1).contains(['-', '>'])
            && !row.cell(1).contains(char::is_alphanumeric)
    };
    let is_bracketed =
        |row: &Row| row.cell(0).starts_with(['(', '[']) && !row.cell(0).contains([')', ']']);
    let lists_neighbors = |row: &Row| row.cell(0).ends_with(':');
    let joins_ends = |row: &Row| {
        row.cells.len() == 2
            && row.cell(0).contains(['-', '>'])
            && !is_number(row.cell(0))
            && is_number(row.cell(1))
    };
    let is_star = rows.iter().all(|row| row.cell(0) == rows[0].cell(0));
    rows.iter().all(is_arrow)
        || rows.iter().all(is_bracketed)
        || rows.iter().all(lists_neighbors)
        || (rows.iter().all(joins_ends) && !is_star)
}

/// Whether the first row has two words that are no nodes elsewhere, and that look unlike the nodes.
fn is_unknown_header(first: &Row, below: &[Row]) -> bool {
    let shape = |name: &str| name.chars().filter(|c| !c.is_ascii_digit()).count();
    let mut names = below.iter().flat_map(|row| [row.cell(0), row.cell(1)]);
    let unlike = names.any(|name| shape(name) != shape(first.cell(0)));
    let enough = below.len() > 1 || below.iter().any(Row::has_number);
    let has_dict = first.cells.iter().any(|cell| is_dict(cell));
    first.cells.len() > 1
        && !first.cells.iter().any(|cell| is_measurement(cell))
        && !has_dict
        && unlike
        && enough
        && !ends::recurs(first, &Ends::FIRST_TWO, below)
}

/// Whether each row has a name of its own, and then what look like coordinates.
fn is_list_of_sites(rows: &[Row]) -> bool {
    let distinct = |column: usize| {
        rows.iter()
            .map(|row| row.cell(column))
            .collect::<HashSet<_>>()
    };
    let names = distinct(0);
    let seconds = distinct(1);
    let numeric = rows
        .iter()
        .all(|row| is_number(row.cell(1)) && is_number(row.cell(2)));
    let fractional = seconds.iter().any(|second| whole(second).is_none());
    let named =
        !is_numeric(rows, 0) || names.iter().all(|name| whole(name).is_some()) && fractional;
    rows.len() > 1
        && numeric
        && named
        && names.len() == rows.len()
        && 2 * seconds.len() > rows.len()
        && names.is_disjoint(&seconds)
}

pub fn sites_error() -> Error {
    Error::input(
        "this is a list of sites with coordinates, and has no links",
        "give a table of links such as from,to,length as the topology, and this file as `network.nodes`",
    )
}

pub fn unknown_headings(header: &Row, rows: &[Row]) -> Error {
    let cause = format!(
        "the headings {} are not understood",
        list(header.cells.iter().map(|cell| quote(cell)), 8)
    );
    let mut error = columns::doubt(&cause, "network", &[offer(&header.cells, rows)]);
    if header.cells.len() == 2 {
        error = error.or_else("if this line is a link, put a header `from,to` above it");
    }
    error
}

/// The roles that the cells leave only one column for, with what that assumes. The others stay open.
fn offer<'a>(headings: &'a [String], rows: &[Row]) -> (String, Vec<(&'static str, &'a str)>) {
    let parsed = Heading::all(headings);
    let role = |column: usize| vocabulary::role(&parsed[column]);
    let is_open =
        |&column: &usize| role(column).is_none() && !vocabulary::is_other_quantity(&parsed[column]);
    let open: Vec<usize> = (0..headings.len().min(32)).filter(is_open).collect();
    let names = |column: usize| {
        rows.iter()
            .map(|row| row.cell(column))
            .collect::<HashSet<_>>()
    };
    let worded: Vec<usize> = open
        .iter()
        .copied()
        .filter(|&column| !is_numeric(rows, column))
        .collect();
    let eligible = if worded.len() < 2 { &open } else { &worded };
    let mut pairs = Vec::new();
    for (at, &from) in eligible.iter().enumerate() {
        let shares_names =
            |&&to: &&usize| eligible.len() == 2 || !names(from).is_disjoint(&names(to));
        pairs.extend(
            eligible[at + 1..]
                .iter()
                .filter(shares_names)
                .map(|&to| [from, to]),
        );
    }
    let [[from, to]] = pairs[..] else {
        let choices = ["from", "to", "length"].map(|role| (role, PLACEHOLDER));
        return ("to say which is which".to_owned(), choices.to_vec());
    };
    let describe = |column: usize| columns::describe(&headings[column]);
    let mut condition = format!("if {} and {} are the ends", describe(from), describe(to));
    let mut choices = vec![("from", &*headings[from]), ("to", &*headings[to])];
    if !(0..headings.len()).any(|column| role(column) == Some("length")) {
        let could_be_length = |&column: &usize| {
            column > to && is_numeric(rows, column) && !parsed[column].is_identifier()
        };
        match open
            .iter()
            .copied()
            .filter(could_be_length)
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [only] => {
                condition += &format!(" and {} is the length", describe(only));
                choices.push(("length", &headings[only]));
            }
            _ => choices.push(("length", PLACEHOLDER)),
        }
    }
    (condition, choices)
}
