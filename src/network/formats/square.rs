//! Distance and adjacency matrices, with or without the nodes' names.

use std::collections::HashMap;

use crate::error::{Error, Result, Warnings};
use crate::input::heading::Heading;
use crate::input::number::{Notation, is_missing, is_number};
use crate::input::row::Row;
use crate::input::table::{HEAD_ROWS, Table};
use crate::input::units::{self, Measurement, Unit};
use crate::input::words::{count, lines, loose, quote};
use crate::input::{cell, ends};
use crate::limits;
use crate::network::draft::{Directions, Draft, Record};

/// A square of cells that was found in a table.
pub struct Square {
    /// The number of rows above it.
    titles: usize,
    /// The nodes of the columns, unless the matrix is bare.
    names: Option<Vec<String>>,
    /// What stands in the corner.
    corner: String,
    /// The cells of each node, in the order of the columns.
    rows: Vec<Row>,
}

impl Square {
    fn cell(&self, from: usize, to: usize) -> &str {
        self.rows[from].cell(to)
    }

    fn number(&self, from: usize, to: usize, notation: Notation) -> Option<f64> {
        self.rows[from]
            .notation(to, notation)
            .parse(self.cell(from, to))
            .ok()
    }

    /// An entry as a plain number, with any unit that it has.
    fn length(&self, from: usize, to: usize, notation: Notation) -> Result<String> {
        let row = &self.rows[from];
        let length = row.measure(to, units::LENGTH, notation);
        let length = length.map_err(|error| error.under("length").at_line(row.line))?;
        let Measurement { number, .. } = Measurement::of(row.cell(to), units::LENGTH);
        Ok(format!("{}{}", length.value, &row.cell(to)[number.len()..]))
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.rows.len();
        (0..size)
            .flat_map(move |from| (0..size).map(move |to| (from, to)))
            .filter(|(from, to)| from != to)
    }

    fn has_empty_diagonal(&self) -> bool {
        (0..self.rows.len()).all(|node| is_no_link(self.cell(node, node)))
    }

    fn is_adjacency(&self) -> bool {
        self.pairs()
            .map(|(from, to)| self.cell(from, to))
            .all(|cell| {
                is_no_link(cell) || cell.parse() == Ok(1.0) || cell.eq_ignore_ascii_case("true")
            })
    }

    fn is_triangular(&self) -> bool {
        let is_empty = |upper: bool| {
            self.pairs()
                .filter(|(from, to)| (from < to) == upper)
                .all(|(from, to)| is_no_link(self.cell(from, to)))
        };
        is_empty(true) || is_empty(false)
    }

    /// Three rows of three numbers could also be three links.
    fn could_be_links(&self) -> bool {
        let symmetric = self
            .pairs()
            .all(|(from, to)| self.cell(from, to) == self.cell(to, from));
        self.names.is_none()
            && self.rows.len() == 3
            && self.rows[0].line != self.rows[1].line
            && !symmetric
            && !self.is_triangular()
            && !self.is_adjacency()
    }
}

fn is_no_link(cell: &str) -> bool {
    let marks = [
        "", "inf", "+inf", "infinity", "∞", "x", "--", "–", "—", "-1", "false",
    ];
    marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
        || is_missing(cell)
        || cell
            .replace(',', ".")
            .parse()
            .is_ok_and(|value: f64| value == 0.0 || value == -1.0)
}

fn is_entry(cell: &str) -> bool {
    units::is_measurement(cell)
        || is_no_link(cell)
        || cell.eq_ignore_ascii_case("true")
        || cell::is_error(cell)
}

/// The matrix that `rows` hold below any titles, if they hold one.
pub fn find(rows: &[Row]) -> Option<Square> {
    for titles in 0..rows.len().min(HEAD_ROWS) {
        let rest = &rows[titles..];
        if let Some(square) = labeled(rest)
            .or_else(|| headed(rest))
            .or_else(|| bare(rest))
        {
            return Some(Square { titles, ..square });
        }
        if !could_be_title(&rows[titles], &rows[titles + 1..]) {
            break;
        }
    }
    None
}

/// Neither a link nor the header of a table of links is a title.
fn could_be_title(row: &Row, below: &[Row]) -> bool {
    let all_numbers =
        |cells: &[String]| cells.len() > 1 && cells.iter().all(|cell| is_number(cell));
    let is_as_wide = below
        .first()
        .is_some_and(|next| row.filled() >= next.cells.len());
    let heads_links = is_as_wide && !ends::in_header(row, below).is_empty();
    !(all_numbers(&row.cells) || all_numbers(&row.cells[1..]) || heads_links)
}

fn without_label(row: &Row) -> Row {
    row.part(1..row.cells.len())
}

/// Names along the top and the left, in any order. A row may be missing.
fn labeled(rows: &[Row]) -> Option<Square> {
    let (top, body) = rows.split_first()?;
    let starts_row = body.iter().any(|row| row.cell(0) == top.cell(0));
    let has_corner = !starts_row && (!is_number(top.cell(0)) || top.cells.len() > body.len());
    let names = &top.cells[usize::from(has_corner)..];
    let corner = if has_corner { top.cell(0) } else { "" };
    let positions: HashMap<String, usize> = names.iter().map(|name| loose(name)).zip(0..).collect();
    // A link or a row of a bare matrix must not pass for names.
    let is_header = !top.has_number()
        || (has_corner && !is_number(corner) && body.len() == names.len())
        || body
            .iter()
            .all(|row| row.cells.len() == top.cells.len() + 1);
    if !is_header
        || names.len() < 2
        || positions.len() < names.len()
        || body.is_empty()
        || body.len() + 1 < names.len()
    {
        return None;
    }
    let mut ordered = vec![None; names.len()];
    for row in body {
        let position = *positions.get(&loose(row.cell(0)))?;
        let is_name = |cell: &str| !is_entry(cell);
        let has_ends = is_name(row.cell(1))
            && (names.len() < 4 || positions.contains_key(&loose(row.cell(1))));
        if has_ends
            || row.cells.len() > names.len() + 1
            || ordered[position].replace(without_label(row)).is_some()
        {
            return None;
        }
    }
    let empty = Row::new(top.line, Vec::new());
    let rows = ordered
        .into_iter()
        .map(|row| row.unwrap_or_else(|| empty.clone()))
        .collect();
    let square = Square {
        titles: 0,
        names: Some(names.to_vec()),
        corner: corner.to_owned(),
        rows,
    };
    (!top.has_number() || corner.is_empty() || square.has_empty_diagonal()).then_some(square)
}

/// Names only along the top, or only at the left.
fn headed(rows: &[Row]) -> Option<Square> {
    let (top, body) = rows.split_first()?;
    let size = top.cells.len();
    let full = |row: &Row, skip: usize| {
        row.cells.len() == size && row.cells[skip..].iter().all(|cell| is_entry(cell))
    };
    let counts_up = top
        .cells
        .iter()
        .zip(0..)
        .all(|(cell, number)| cell.parse() == Ok(number));
    let (names, rows) = if size == body.len()
        && (!top.has_number() || counts_up)
        && body.iter().all(|row| full(row, 0))
    {
        (top.cells.clone(), body.to_vec())
    } else if size == rows.len() + 1
        && rows
            .iter()
            .all(|row| full(row, 1) && !is_number(row.cell(0)))
    {
        (
            rows.iter().map(|row| row.cells[0].clone()).collect(),
            rows.iter().map(without_label).collect(),
        )
    } else {
        return None;
    };
    let square = Square {
        titles: 0,
        names: Some(names),
        corner: String::new(),
        rows,
    };
    let names_ends = size == 3
        && !ends::find(&Heading::all(&top.cells))
            .iter()
            .all(|ends| top.cell(ends.from).len() == 1);
    (square.rows.len() > 2 && square.has_empty_diagonal() && !names_ends).then_some(square)
}

/// N rows of N numbers, or one row of them all.
fn bare(rows: &[Row]) -> Option<Square> {
    let rows = match rows {
        [only] if only.cells.len() > 4 && only.cells.len().isqrt().pow(2) == only.cells.len() => {
            let size = only.cells.len().isqrt();
            (0..size)
                .map(|node| only.part(node * size..(node + 1) * size))
                .collect()
        }
        [first, _, ..]
            if first.cells.len() == rows.len()
                && rows.iter().all(|row| row.cells.len() <= rows.len()) =>
        {
            rows.to_vec()
        }
        _ => return None,
    };
    let square = Square {
        titles: 0,
        names: None,
        corner: String::new(),
        rows,
    };
    let entries = square
        .rows
        .iter()
        .flat_map(|row| &row.cells)
        .all(|cell| is_entry(cell));
    let is_bit = |node: usize| matches!(square.cell(node, node).parse(), Ok(0.0 | 1.0));
    let size = square.rows.len();
    let has_loops = size > 2 && square.is_adjacency() && (0..size).all(is_bit);
    let fits = entries && square.rows[0].has_number() && (square.has_empty_diagonal() || has_loops);
    fits.then_some(square)
}

pub fn read(mut table: Table<'_>, square: &Square, warnings: &mut Warnings) -> Result<Draft> {
    if square.could_be_links() {
        let fix = "add a header: from,to,length for links, or the names of the nodes for a matrix";
        return Err(
            Error::input("this could be a distance matrix or three links", fix)
                .at_line(square.rows[0].line),
        );
    }
    table.skip_title(square.titles, warnings);
    table.warn(warnings);
    let size = square.rows.len();
    limits::check(size, limits::NODES, "nodes")?;
    let names = square.names.clone().unwrap_or_else(|| {
        warnings.push(format!(
            "this is a matrix that names no nodes, so they are numbered from 0 to {}",
            size - 1
        ));
        (0..size).map(|node| node.to_string()).collect()
    });
    let adjacency = square.is_adjacency();
    for name in &names {
        cell::check(name).map_err(|error| error.at_line(square.rows[0].line))?;
    }
    let mut notation = table.notation();
    for row in &square.rows {
        notation.learn_from(row, 0..size);
    }
    let stand_in = stand_in_for_no_link(square, notation);
    let mut links = Vec::new();
    let mut left_out = 0usize;
    for (from, to) in square.pairs() {
        let cell = square.cell(from, to);
        if stand_in.is_some() && square.number(from, to, notation) == stand_in {
            left_out += 1;
        } else if !is_no_link(cell) {
            limits::check(links.len(), 2 * limits::LINKS, "listed links")?;
            let length = if adjacency {
                String::new()
            } else {
                square.length(from, to, notation)?
            };
            links.push(Record::new(
                square.rows[from].line,
                [
                    ("from", &*names[from]),
                    ("to", &names[to]),
                    ("length", &length),
                ],
            ));
        }
    }
    let is_loop = |&node: &usize| {
        !is_no_link(square.cell(node, node))
            && stand_in.is_none_or(|value| square.number(node, node, notation) != Some(value))
    };
    let loops: Vec<u32> = (0..size)
        .filter(is_loop)
        .map(|node| square.rows[node].line)
        .collect();
    if !loops.is_empty() {
        warnings.push(format!(
            "the entry from a node to itself was ignored on {}",
            lines(&loops)
        ));
    }
    if let Some(value) = stand_in {
        warnings.push(format!(
            "{} taken to mean no link, in {}",
            quote(&value.to_string()),
            count(left_out, "cell")
        ));
    }
    if size > 3 && links.len() == size * (size - 1) {
        warnings.push(
            "the matrix links every node to every other; where there is no fiber, write 0 or Inf",
        );
    }
    let kind = if adjacency {
        "an adjacency matrix"
    } else {
        "a distance matrix"
    };
    Ok(Draft {
        format: format!("{kind}, as {}", table.form),
        nodes: names
            .iter()
            .zip(&square.rows)
            .map(|(name, row)| Record::new(row.line, [("id", name.as_str())]))
            .collect(),
        links,
        directions: Directions::stated(!square.is_triangular()),
        length_unit: Unit::named(&square.corner, units::LENGTH)
            .or_else(|| Unit::of(&Heading::new(&square.corner), units::LENGTH))
            .or_else(|| units::length_stated_in(&table.preamble)),
        ..Draft::default()
    })
}

/// A number such as 99999 that stands for infinity: the largest, and either all nines or far above the rest.
fn stand_in_for_no_link(square: &Square, notation: Notation) -> Option<f64> {
    let values = || {
        square
            .pairs()
            .filter_map(|(from, to)| square.number(from, to, notation))
    };
    let largest = values().fold(0.0, f64::max);
    let next = values()
        .filter(|&value| value < largest)
        .fold(0.0, f64::max);
    let nines = largest >= 999.0 && largest.to_string().bytes().all(|digit| digit == b'9');
    (next > 0.0 && ((nines && largest > 2.0 * next) || (largest >= 1e5 && largest > 100.0 * next)))
        .then_some(largest)
}
