//! Matrices in square form: with the nodes' names, bare, or as one run of N² numbers.

use std::collections::HashSet;

use super::order;
use super::scale::Scale;
use crate::error::{Error, Result, Warnings};
use crate::input::cell;
use crate::input::ends::{is_destination, is_source};
use crate::input::heading::{Heading, split_words};
use crate::input::number::{Notation, is_missing, is_number};
use crate::input::row::{Row, says_total};
use crate::input::table::{HEAD_ROWS, Table};
use crate::input::units::{self, is_measurement};
use crate::input::words::{count, fold, quote};
use crate::network::{Demand, DemandUnit, Directory, Network, NodeId};

/// Whether some row has two nodes along the top, and another has one of them at the left.
pub fn has_names(rows: &[Row], directory: &Directory) -> bool {
    let is_name = |cell: &String| !is_number(cell) && directory.get(cell).is_some();
    rows.windows(2).take(HEAD_ROWS).any(|pair| {
        let [top, first] = [&pair[0].cells[1..], &pair[1].cells[..]];
        top.len() > 1
            && top.iter().all(is_name)
            && is_name(&first[0])
            && !first[1..].iter().any(is_name)
    })
}

/// The demands and their unit.
pub fn read(
    mut table: Table<'_>,
    network: &Network,
    line_rate: Option<f64>,
    warnings: &mut Warnings,
) -> Result<(Vec<Demand>, DemandUnit)> {
    let directory = network.directory();
    let all = table.all()?;
    let first = all
        .iter()
        .position(|row| is_data(row, &directory))
        .unwrap_or(0);
    let mut titles: Vec<String> = all[..first].iter().map(Row::text).collect();
    let corner = all
        .get(first)
        .map(|row| row.cell(0))
        .filter(|cell| directory.get(cell).is_none() && !is_measurement(cell));
    titles.extend(corner.map(str::to_owned));
    let entries = all[first..].to_vec();
    titles.extend_from_slice(&table.preamble);
    let mut cells = Cells {
        notation: table.notation(),
        scale: Scale::new(DemandUnit::of(&Heading::new(""), &titles), line_rate)?,
        totals: Vec::new(),
    };
    for row in entries
        .iter()
        .filter(|row| !is_total(row.cell(0), &directory))
    {
        let is_entry = |column: &usize| directory.exact(row.cell(*column)).is_none();
        cells
            .notation
            .learn_from(row, (0..row.cells.len()).filter(is_entry));
    }
    table.warn(warnings);
    let demands = read_form(table, network, &mut cells, warnings)?;
    for line in cells.totals {
        warnings.understood("left out", format!("line {line}, a total"));
    }
    Ok((demands, cells.scale.finish(warnings)))
}

/// What the cells of a square are read with.
struct Cells {
    notation: Notation,
    scale: Scale,
    /// The lines that were left out as totals.
    totals: Vec<u32>,
}

impl Cells {
    fn demand(
        &mut self,
        from: NodeId,
        to: NodeId,
        row: &Row,
        column: usize,
    ) -> Result<Option<Demand>> {
        let text = row.cell(column);
        if matches!(text, "" | "-" | "–" | "—") || (from == to && is_blanked(text)) {
            return Ok(None);
        }
        let measure = row.measure(column, units::DEMAND, self.notation);
        let amount = measure.and_then(|measure| self.scale.amount(measure));
        let amount =
            amount.map_err(|error| error.under(&format!("the demand in column {}", column + 1)))?;
        Ok((amount > 0.0).then_some(Demand { from, to, amount }))
    }
}

fn read_form(
    mut table: Table<'_>,
    network: &Network,
    cells: &mut Cells,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let directory = network.directory();
    let nodes = directory.len();
    let is_node = |cell: &String| directory.get(cell).is_some();
    let head = table.head()?.to_vec();
    let in_one_column = head.len() > 3
        && head
            .iter()
            .all(|row| row.cells.len() == 1 && row.has_number());
    let first = if in_one_column {
        Some(0)
    } else {
        head.iter().position(|row| is_data(row, &directory))
    }
    .ok_or_else(unknown_form)?;
    table.skip_title(first, warnings);
    let rows = &head[first..];
    let top = &rows[0];
    let is_numbers = |row: &Row| {
        row.cells
            .iter()
            .all(|cell| is_measurement(cell) || cell == "-" || cell::is_error(cell))
    };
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
        return read_run(table, &order::unnamed(network, warnings), cells);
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
        return read_rows(table, &columns, None, cells);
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
        return read_named_at_left(table, &directory, cells, warnings);
    }
    table.next();
    read_named(table, top, &rows[1..], &directory, cells, warnings)
}

fn is_data(row: &Row, directory: &Directory) -> bool {
    let mut cells = row.cells.iter().skip(1);
    cells.any(|cell| directory.get(cell).is_some() || is_number(cell))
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
    cells: &mut Cells,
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
    let mut demands = read_rows(table, &columns, labeled.then_some(directory), cells)?;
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
    cells: &mut Cells,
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
    read_rows(table, &columns, Some(directory), cells)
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
    cells: &mut Cells,
) -> Result<Vec<Demand>> {
    let mut demands = Vec::new();
    let mut seen = HashSet::new();
    let mut read = |row: &Row| {
        let labels = usize::from(directory.is_some());
        row.check_width(labels + columns.len())?;
        let from = match directory {
            Some(directory) if is_total(row.cell(0), directory) => {
                cells.totals.push(row.line);
                return Ok(());
            }
            Some(directory) => directory.find(cell::check(row.cell(0))?)?,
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
        for (column, to) in (labels..row.cells.len()).zip(columns) {
            if let Some(to) = *to {
                demands.extend(cells.demand(from, to, row, column)?);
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

fn read_run(table: Table<'_>, nodes: &[NodeId], reader: &mut Cells) -> Result<Vec<Demand>> {
    let mut demands = Vec::new();
    let mut cells = 0usize;
    for row in table {
        let row = row?;
        for column in 0..row.cells.len() {
            if let Some(&from) = nodes.get(cells / nodes.len()) {
                let demand = reader.demand(from, nodes[cells % nodes.len()], &row, column);
                demands.extend(demand.map_err(|error| error.at_line(row.line))?);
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
