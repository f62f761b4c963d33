//! Matrices in square form: with the nodes' names, bare, or as one run of N² numbers.

use std::collections::HashSet;

use super::order;
use crate::error::{Error, Result, Warnings};
use crate::input::ends::{is_destination, is_source};
use crate::input::heading::split_words;
use crate::input::number::{Notation, is_missing, is_number};
use crate::input::row::{Row, says_total};
use crate::input::table::{HEAD_ROWS, Table};
use crate::input::words::{count, fold, quote};
use crate::network::{Demand, Directory, Network, NodeId};

pub fn read(
    mut table: Table<'_>,
    network: &Network,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let directory = network.directory();
    let nodes = directory.len();
    let is_node = |cell: &String| directory.get(cell).is_some();
    let is_data = |row: &Row| {
        row.cells
            .iter()
            .skip(1)
            .any(|cell| is_node(cell) || is_number(cell))
    };
    let head = table.head()?.to_vec();
    let in_one_column = head.len() > 3
        && head
            .iter()
            .all(|row| row.cells.len() == 1 && row.has_number());
    let first = if in_one_column {
        Some(0)
    } else {
        head.iter().position(is_data)
    }
    .ok_or_else(unknown_form)?;
    table.skip_title(first, warnings);
    let rows = &head[first..];
    let top = &rows[0];
    let is_numbers = |row: &Row| row.cells.iter().all(|cell| is_number(cell) || cell == "-");
    let named: HashSet<NodeId> = top
        .cells
        .iter()
        .filter_map(|cell| directory.get(cell))
        .collect();
    let names_all = named.len() == nodes && top.cells.len() == nodes;
    let is_whole = head.len() < HEAD_ROWS;
    if in_one_column || (is_numbers(top) && rows.len() == 1 && named.len() < top.cells.len()) {
        warnings.understood(
            "format",
            format!("a run of numbers, row after row, as {}", table.form),
        );
        return read_run(table, &order::unnamed(network, warnings));
    }
    let is_bare = rows
        .iter()
        .all(|row| is_numbers(row) && row.cells.len() == nodes)
        && (!names_all || (is_whole && rows.len() == nodes));
    if is_bare {
        warnings.understood(
            "format",
            format!(
                "a bare square, from each row to each column, as {}",
                table.form
            ),
        );
        let columns: Vec<Option<NodeId>> = order::unnamed(network, warnings)
            .into_iter()
            .map(Some)
            .collect();
        return read_rows(table, &columns, None);
    }
    if is_numbers(top) && (!top.cells[1..].iter().all(is_node) || top.cells.len() > named.len() + 1)
    {
        let is_whole_row = |row: &Row| is_numbers(row) && row.cells.len() == nodes;
        if let Some(row) = rows.iter().find(|row| !is_whole_row(row))
            && is_whole_row(top)
        {
            let cause = format!(
                "this row is not {}, one for each node",
                count(nodes, "number")
            );
            return Err(Error::input(cause, "write 0 where there is no demand").at_line(row.line));
        }
        let cause = format!(
            "the matrix names no nodes and has {}, but the network has {}",
            count(top.cells.len(), "column"),
            count(nodes, "node")
        );
        return Err(
            Error::input(cause, "give it a row and a column for each node").at_line(top.line),
        );
    }
    let starts_with_name = |row: &Row| is_node(&row.cells[0]) && !is_number(&row.cells[0]);
    if rows.iter().all(starts_with_name) && !top.cells[1..].iter().all(is_node) && top.has_number()
    {
        return read_named_at_left(table, &directory, warnings);
    }
    table.next();
    read_named(table, top, &rows[1..], &directory, warnings)
}

fn unknown_form() -> Error {
    let fix = "write rows of source,destination,demand, or a square with node names along the top and the left";
    Error::input("no demands were found", fix)
}

fn is_total(cell: &str, directory: &Directory) -> bool {
    says_total(cell) && directory.get(cell).is_none()
}

fn read_named(
    table: Table<'_>,
    header: &Row,
    head: &[Row],
    directory: &Directory,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let listed = header
        .cells
        .iter()
        .filter(|cell| !is_total(cell, directory))
        .count();
    let has_corner = directory.get(header.cell(0)).is_none() || listed > directory.len();
    let mut columns = Vec::new();
    for name in &header.cells[usize::from(has_corner)..] {
        let node = (!is_total(name, directory))
            .then(|| directory.find(name))
            .transpose()
            .map_err(|error| error.at_line(header.line))?;
        if node.is_some() && columns.contains(&node) {
            return Err(
                Error::input(format!("{} heads two columns", quote(name)), "keep one")
                    .at_line(header.line),
            );
        }
        columns.push(node);
    }
    let labeled = has_corner
        || head
            .iter()
            .any(|row| row.cells.len() > columns.len() || !is_number(row.cell(0)));
    let transposed = has_corner && is_transposed(header.cell(0), warnings);
    let way = if transposed {
        "from each column to each row"
    } else {
        "from each row to each column"
    };
    warnings.understood(
        "format",
        format!("a square with names, {way}, as {}", table.form),
    );
    if columns.contains(&None) {
        warnings.understood("unused", "the totals");
    }
    let mut demands = read_rows(table, &columns, labeled.then_some(directory))?;
    if transposed {
        for demand in &mut demands {
            std::mem::swap(&mut demand.from, &mut demand.to);
        }
    }
    Ok(demands)
}

/// Without names along the top, the columns follow the order of the rows.
fn read_named_at_left(
    mut table: Table<'_>,
    directory: &Directory,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let rows = table.all()?;
    let mut columns = Vec::new();
    for row in rows {
        if row.cells.len() != rows.len() + 1 {
            return Err(unknown_form().at_line(row.line));
        }
        let node = directory
            .find(row.cell(0))
            .map_err(|error| error.at_line(row.line))?;
        columns.push(Some(node));
    }
    warnings.push("the matrix names only its rows, so its columns follow the same order");
    warnings.understood(
        "format",
        format!(
            "a square with names at the left, from each row to each column, as {}",
            table.form
        ),
    );
    read_rows(table, &columns, Some(directory))
}

/// Whether the corner, such as `To \ From`, says that rows are destinations.
fn is_transposed(corner: &str, warnings: &mut Warnings) -> bool {
    let words = split_words(corner);
    let source = words.iter().position(|word| is_source(word));
    let destination = words.iter().position(|word| is_destination(word));
    let transposed =
        matches!((destination, source), (Some(destination), Some(source)) if destination < source);
    if transposed {
        warnings.push(format!(
            "the corner says {}, so rows were taken as destinations and columns as sources",
            quote(corner)
        ));
    } else if destination.is_some() && source.is_none() {
        warnings.push(format!(
            "rows were taken as sources; if {} means the rows, write `To \\ From` in the corner",
            quote(corner)
        ));
    }
    transposed
}

/// Rows start with their node's name if there is a `directory`, and else follow the columns' order.
/// A column of totals has no node.
fn read_rows(
    table: Table<'_>,
    columns: &[Option<NodeId>],
    directory: Option<&Directory>,
) -> Result<Vec<Demand>> {
    let notation = table.notation;
    let mut demands = Vec::new();
    let mut seen = HashSet::new();
    let mut read = |row: &Row| {
        let labels = usize::from(directory.is_some());
        row.check_width(labels + columns.len())?;
        let from = match directory {
            Some(directory) if is_total(row.cell(0), directory) => return Ok(()),
            Some(directory) => directory.find(row.cell(0))?,
            None => columns.get(seen.len()).copied().flatten().ok_or_else(|| {
                Error::input("there are more rows than columns", "make the matrix square")
            })?,
        };
        if !seen.insert(from) {
            return Err(Error::input(
                format!("{} starts two rows", quote(row.cell(0))),
                "keep one",
            ));
        }
        for (cell, to) in row.cells[labels..].iter().zip(columns) {
            if let Some(to) = *to {
                demands.extend(demand(from, to, cell, notation)?);
            }
        }
        Ok(())
    };
    for row in table {
        let row = row?;
        read(&row).map_err(|error| error.at_line(row.line))?;
    }
    if directory.is_none() && seen.len() < columns.iter().flatten().count() {
        return Err(Error::input(
            "there are fewer rows than columns",
            "start each row with its node's name",
        ));
    }
    Ok(demands)
}

fn read_run(table: Table<'_>, nodes: &[NodeId]) -> Result<Vec<Demand>> {
    let notation = table.notation;
    let mut demands = Vec::new();
    let mut cells = 0usize;
    for row in table {
        let row = row?;
        for cell in &row.cells {
            if let Some(&from) = nodes.get(cells / nodes.len()) {
                let to = nodes[cells % nodes.len()];
                demands.extend(
                    demand(from, to, cell, notation).map_err(|error| error.at_line(row.line))?,
                );
            }
            cells += 1;
        }
    }
    let wanted = nodes.len() * nodes.len();
    if cells != wanted {
        let cause = format!(
            "there are {cells} numbers, but a matrix of {} has {wanted}",
            count(nodes.len(), "node")
        );
        return Err(Error::input(
            cause,
            "give a number for each pair, with 0 from a node to itself",
        ));
    }
    Ok(demands)
}

/// Whether `cell` is how people and programs strike out the diagonal.
fn is_blanked(cell: &str) -> bool {
    is_missing(cell) || ["x", "inf", ""].contains(&fold(cell).as_str())
}

fn demand(from: NodeId, to: NodeId, cell: &str, notation: Notation) -> Result<Option<Demand>> {
    if matches!(cell, "" | "-") || (from == to && is_blanked(cell)) {
        return Ok(None);
    }
    let amount = notation.non_negative(cell, "demand")?;
    Ok((amount > 0.0).then_some(Demand { from, to, amount }))
}
