//! Tables of links in which no header is understood. Columns go by position only if there is no header.

use std::collections::HashSet;

use super::dict::is_dict;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::Heading;
use crate::input::number::{is_number, whole};
use crate::input::row::{Row, is_numeric};
use crate::input::table::Table;
use crate::input::units::is_measurement;
use crate::input::words::{list, quote};
use crate::network::draft::Layout;
use crate::network::vocabulary;

const FIRST_TWO: Ends = Ends {
    from: 0,
    to: 1,
    evidence: Evidence::Plain,
};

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

/// From, to and length, unless `columns` says otherwise.
pub fn layout(rows: &[Row], columns: &Columns) -> Result<Layout> {
    let width = |row: &Row| row.cells.iter().take_while(|cell| !is_dict(cell)).count();
    let by_number = columns.get("from").is_some();
    let first_width = rows.first().map_or(0, width);
    if !by_number {
        refuse_doubtful(rows, first_width)?;
    }
    let count = if by_number {
        rows.iter().map(width).max().unwrap_or(0).max(3)
    } else {
        3
    };
    let mut headings: Vec<String> = (1..=count)
        .map(|number| format!("column {number}"))
        .collect();
    if count == 3
        && columns
            .get("length")
            .is_some_and(|name| name.eq_ignore_ascii_case("length"))
    {
        headings[2] = "length".to_owned();
    }
    let ends = columns
        .ends(&Heading::all(&headings), Some(&FIRST_TWO))?
        .unwrap_or(FIRST_TWO);
    Ok(Layout {
        headings,
        ends,
        length: (count == 3).then_some(2),
    })
}

fn refuse_doubtful(rows: &[Row], width: usize) -> Result<()> {
    let Some((first, below)) = rows.split_first() else {
        return Ok(());
    };
    let error = if width > 3 {
        let cause = format!(
            "nothing says what the columns of {} mean (a name with spaces needs quotes)",
            quote(&first.cells.join(" "))
        );
        let numbers: Vec<String> = (1..=width).map(|number| number.to_string()).collect();
        columns::doubt(&cause, "network", &guess(&numbers, rows))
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
        && !ends::recurs(first, &FIRST_TWO, below)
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
    let mut error = columns::doubt(&cause, "network", &guess(&header.cells, rows));
    if header.cells.len() == 2 {
        error = error.or_else("if this line is a link, put a header `from,to` above it");
    }
    error
}

/// The likeliest heading for each role.
fn guess<'a>(headings: &'a [String], rows: &[Row]) -> Vec<(&'static str, &'a str)> {
    let role = |column: usize| vocabulary::role(&Heading::new(&headings[column]));
    let open = || (0..headings.len()).filter(|&column| role(column).is_none());
    let mut ends: Vec<usize> = open()
        .filter(|&column| !is_numeric(rows, column))
        .take(2)
        .collect();
    if ends.len() < 2 {
        ends = open()
            .filter(|&column| !Heading::new(&headings[column]).is_identifier())
            .take(2)
            .collect();
    }
    let mut guess: Vec<(&str, &str)> = ["from", "to"]
        .into_iter()
        .zip(ends.iter().map(|&column| &*headings[column]))
        .collect();
    for wanted in ["length", "wavelengths"] {
        let after_ends = || {
            open().find(|&column| {
                wanted == "length" && ends.last() < Some(&column) && is_numeric(rows, column)
            })
        };
        let column = (0..headings.len())
            .find(|&column| role(column) == Some(wanted))
            .or_else(after_ends);
        guess.extend(column.map(|column| (wanted, &*headings[column])));
    }
    guess
}
