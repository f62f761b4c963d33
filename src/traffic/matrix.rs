//! Demand matrices, from a table in square or long form or from a topology file.

use std::collections::BTreeMap;

use crate::error::{Error, Result, Warnings};
use crate::input::number::is_number;
use crate::input::table::{Row, Table};
use crate::input::text::Lines;
use crate::input::words::{count, quote};
use crate::network::formats::{FROM, TO};
use crate::network::{Demand, Directory, NodeId};

const AMOUNT: &[&str] = &[
    "demand", "traffic", "value", "weight", "load", "rate", "volume", "erlang", "amount",
];

/// Reads a table. `nodes` is the number of nodes in `directory`.
pub fn parse(
    text: &str,
    directory: &Directory,
    nodes: usize,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let mut table = Table::new(Lines::of_text(text))?;
    let is_node = |cell: &str| directory.get(cell).is_some();
    if let Some(header) = table.header(
        |row| row.column(FROM).is_some() && row.column(TO).is_some(),
        warnings,
    )? {
        let [from, to] = [FROM, TO].map(|names| header.column(names).unwrap_or_default());
        let third = (0..3).find(|column| header.cells.len() == 3 && ![from, to].contains(column));
        let missing =
            || Error::input("no column holds the demands", "name it `demand`").at_line(header.line);
        let columns = [
            from,
            to,
            header.column(AMOUNT).or(third).ok_or_else(missing)?,
        ];
        return long(table, columns, header.cells.len(), directory);
    }
    let head = table.head()?.to_vec();
    let is_data = |row: &Row| {
        row.cells.len() >= 2
            && row.cells[1..]
                .iter()
                .any(|cell| is_node(cell) || is_number(cell))
    };
    let first = head.iter().position(is_data).ok_or_else(unknown_form)?;
    table.skip_title(first, warnings);
    let (top, rows) = (&head[first], &head[first..]);
    let numbers =
        |row: &Row| row.cells.len() == nodes && row.cells.iter().all(|cell| is_number(cell));
    let triple = |row: &Row| {
        row.cells.len() == 3
            && is_node(row.cell(0))
            && is_node(row.cell(1))
            && is_number(row.cell(2))
    };
    let bare = rows.iter().all(numbers) && (rows.len() == nodes || nodes > head.len() - first);
    if bare && nodes == 3 && rows.iter().all(triple) {
        let fix = "add a header: source,destination,demand, or the names of the nodes";
        return Err(
            Error::input("this could be a square matrix or a list of pairs", fix).at_line(top.line),
        );
    }
    if triple(top)
        && !bare
        && (nodes != 3 || !top.cells.iter().all(|cell| is_node(cell)) || rows.iter().all(triple))
    {
        return long(table, [0, 1, 2], 3, directory);
    }
    if bare {
        warnings
            .push("the matrix names no nodes, so its rows and columns follow the topology's order");
        return square(
            table,
            &(0..nodes as u32).map(NodeId).collect::<Vec<_>>(),
            None,
        );
    }
    let header = table.next().ok_or_else(unknown_form)??;
    let names =
        &header.cells[usize::from(!is_node(header.cell(0)) || header.cells.len() > nodes)..];
    let columns = names
        .iter()
        .map(|name| directory.find(name))
        .collect::<Result<Vec<_>>>();
    let columns = columns.map_err(|error| error.at_line(header.line))?;
    if let Some(at) = (0..columns.len()).find(|&at| columns[..at].contains(&columns[at])) {
        return Err(Error::input(
            format!("{} heads two columns", quote(&names[at])),
            "keep one",
        )
        .at_line(header.line));
    }
    let labeled = names.len() < header.cells.len()
        || rows[1..]
            .iter()
            .any(|row| row.cells.len() > columns.len() || !is_number(row.cell(0)));
    square(table, &columns, labeled.then_some(directory))
}

fn unknown_form() -> Error {
    let fix = "write rows of source,destination,demand, or a square with node names along the top and the left";
    Error::input("no demands were found", fix)
}

fn long(
    table: Table<'_>,
    [from, to, amount]: [usize; 3],
    width: usize,
    directory: &Directory,
) -> Result<Vec<Demand>> {
    let notation = table.notation;
    let demand = |row: &Row| {
        row.check_width(width)?;
        let amount = notation.non_negative(row.cell(amount), "demand")?;
        Ok(Demand {
            from: directory.find(row.cell(from))?,
            to: directory.find(row.cell(to))?,
            amount,
        })
    };
    table
        .map(|row| row.and_then(|row| demand(&row).map_err(|error: Error| error.at_line(row.line))))
        .collect()
}

/// Rows start with their node's name if there is a `directory`, and else follow the columns' order.
fn square(
    table: Table<'_>,
    columns: &[NodeId],
    directory: Option<&Directory>,
) -> Result<Vec<Demand>> {
    let (notation, mut demands, mut seen) = (table.notation, Vec::new(), Vec::new());
    let mut read = |row: &Row| {
        let skip = usize::from(directory.is_some());
        row.check_width(skip + columns.len())?;
        let extra = || Error::input("there are more rows than columns", "make the matrix square");
        let from = directory.map_or_else(
            || columns.get(seen.len()).copied().ok_or_else(extra),
            |names| names.find(row.cell(0)),
        )?;
        if seen.contains(&from) {
            return Err(Error::input(
                format!("{} starts two rows", quote(row.cell(0))),
                "keep one",
            ));
        }
        seen.push(from);
        for (cell, &to) in row.cells[skip..]
            .iter()
            .zip(columns)
            .filter(|(cell, _)| !matches!(cell.as_str(), "" | "-"))
        {
            demands.push(Demand {
                from,
                to,
                amount: notation.non_negative(cell, "demand")?,
            });
        }
        Ok(())
    };
    for row in table {
        let row = row?;
        read(&row).map_err(|error| error.at_line(row.line))?;
    }
    if directory.is_none() && seen.len() < columns.len() {
        return Err(Error::input(
            "there are fewer rows than columns",
            "start each row with its node's name",
        ));
    }
    Ok(demands)
}

/// Adds up repeated pairs and drops a node's demand to itself. With `mirror`, demands that are all
/// listed one way are taken to run both ways, which is what SNDlib and TopoHub mean by them.
pub fn tidy(demands: &[Demand], mirror: bool, warnings: &mut Warnings) -> Result<Vec<Demand>> {
    let (own, between): (Vec<&Demand>, Vec<&Demand>) = demands
        .iter()
        .filter(|demand| demand.amount > 0.0)
        .partition(|demand| demand.from == demand.to);
    let mut sums: BTreeMap<(NodeId, NodeId), f64> = BTreeMap::new();
    between
        .iter()
        .for_each(|demand| *sums.entry((demand.from, demand.to)).or_default() += demand.amount);
    if sums.is_empty() || sums.values().any(|sum| sum.is_infinite()) {
        return Err(Error::input(
            "there is no usable demand between two different nodes",
            "give some pair a positive, finite demand",
        ));
    }
    if !own.is_empty() {
        warnings.push(format!(
            "{} from a node to itself ignored",
            count(own.len(), "demand")
        ));
    }
    if sums.len() < between.len() {
        warnings.push(format!(
            "{} added to an earlier one for the same pair",
            count(between.len() - sums.len(), "demand")
        ));
    }
    if mirror
        && !sums
            .keys()
            .any(|&(from, to)| sums.contains_key(&(to, from)))
    {
        warnings.push("each pair's demand is listed one way only, and was taken to run both ways");
        sums.extend(
            sums.clone()
                .into_iter()
                .map(|((from, to), amount)| ((to, from), amount)),
        );
    }
    Ok(sums
        .into_iter()
        .map(|((from, to), amount)| Demand { from, to, amount })
        .collect())
}
