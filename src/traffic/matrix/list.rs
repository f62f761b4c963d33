//! Matrices in long form: a source, a destination and a demand a row.

use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, Said};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::{Heading, quoted};
use crate::input::number::is_number;
use crate::input::row::{Row, is_numeric};
use crate::input::table::Table;
use crate::input::units::{self, Unit};
use crate::input::words::{list, quote};
use crate::network::{Demand, Directory, vocabulary};

/// The roles that `columns` can give.
const ROLES: &[&str] = &["from", "to", "demand"];
/// Folded, in order of preference.
const CUSTOMARY_AMOUNTS: &[&str] = &[
    "demand", "traffic", "value", "weight", "load", "rate", "volume", "erlang", "amount",
];
/// Parts of other headings for the amount.
const AMOUNT_PARTS: &[&str] = &[
    "demand",
    "traffic",
    "erl",
    "load",
    "volume",
    "bandwidth",
    "bps",
    "rate",
    "verkehr",
    "trafic",
];

pub struct Layout {
    ends: Ends,
    amount: usize,
    header: Option<Row>,
    width: usize,
}

/// What a table with two ends holds.
pub enum Fit {
    Demands,
    /// Something that its headings do not tell.
    Pairs,
    Links,
}

pub fn fit(table: &mut Table<'_>, directory: &Directory, columns: &Columns) -> Option<Fit> {
    let header = header(table, directory, columns, &mut Warnings::default()).ok()??;
    let headings = Heading::all(&header.cells);
    let is_link = |heading: &Heading| vocabulary::role(heading).is_some() && !says_amount(heading);
    Some(if columns.is_header(&["demand"], &header) {
        Fit::Demands
    } else if headings
        .iter()
        .any(|heading| heading.name.contains("holding"))
    {
        Fit::Links
    } else if headings.iter().any(says_amount) {
        Fit::Demands
    } else if headings.iter().any(is_link) {
        Fit::Links
    } else {
        Fit::Pairs
    })
}

fn says_amount(heading: &Heading) -> bool {
    let by_part = AMOUNT_PARTS.iter().any(|part| heading.name.contains(part));
    let by_unit = Unit::of(heading, units::BITRATE).is_some()
        || heading.note.to_lowercase().starts_with("erl");
    (heading.rank(CUSTOMARY_AMOUNTS).is_some() || by_part || by_unit) && !heading.is_identifier()
}

fn header(
    table: &mut Table<'_>,
    directory: &Directory,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Row>> {
    // The top row of a square names nodes, which may well be called A and B.
    let is_header = |row: &Row, below: &[Row]| {
        let names_nodes = |ends: &Ends| {
            ends.evidence != Evidence::Plain
                && directory.get(row.cell(ends.to)).is_some()
                && row.cells[1..]
                    .iter()
                    .all(|cell| directory.get(cell).is_some() || !says_amount(&Heading::new(cell)))
        };
        let holds_nodes = |ends: &Ends| {
            ends.evidence == Evidence::Plain
                || below
                    .iter()
                    .any(|row| directory.get(row.cell(ends.to)).is_some())
        };
        columns.is_header(ROLES, row)
            || ends::in_header(row, below)
                .iter()
                .any(|ends| !names_nodes(ends) && holds_nodes(ends))
    };
    table.header(is_header, warnings)
}

/// Takes the header and any titles off a table in long form. Gives `None` for another form.
pub fn layout(
    table: &mut Table<'_>,
    directory: &Directory,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Layout>> {
    let mut header = header(table, directory, columns, warnings)?;
    if header.is_none() {
        let Some(first) = first_demand(table.head()?, directory, columns)? else {
            return Ok(None);
        };
        let head = table.head()?.to_vec();
        let unknown = first
            .checked_sub(1)
            .filter(|&above| table.looks_like_header(&head[above], &head[first]));
        table.skip_title(unknown.unwrap_or(first), warnings);
        if unknown.is_some() {
            header = table.next().transpose()?;
        } else if columns.get("from").is_none() {
            header = table.unknown_header_in_comment(|_| false, warnings)?;
        }
    }
    let rows = table.head()?;
    let width = match &header {
        Some(header) => header.cells.len(),
        None if columns.get("from").is_some() => {
            rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
        }
        None => 3,
    };
    let numbered = || {
        (1..=width)
            .map(|number| format!("column {number}"))
            .collect()
    };
    let headings = Heading::all(
        &header
            .as_ref()
            .map_or_else(numbered, |header| header.cells.clone()),
    );
    let line = header.as_ref().or(rows.first()).map_or(1, |row| row.line);
    let ends = choose_ends(&headings, header.is_some(), rows, directory, columns)
        .map_err(|error| error.at_line(line))?;
    let amount =
        choose_amount(&headings, &ends, rows, columns).map_err(|error| error.at_line(line))?;
    let unused: Vec<usize> = (0..width)
        .filter(|&column| !ends.has(column) && column != amount)
        .collect();
    let numeric = unused
        .iter()
        .filter(|&&column| is_numeric(rows, column))
        .map(|&column| &headings[column]);
    let numeric: Vec<&Heading> = numeric.filter(|heading| !heading.is_identifier()).collect();
    let name = |column: usize| quote(&headings[column].text);
    if header.is_some() && columns.get("demand").is_none() && !says_amount(&headings[amount]) {
        warnings.push(format!("{} was taken as the demand", name(amount)));
    }
    columns::warn_unused(
        &numeric,
        "demands",
        "; `traffic.columns` picks the demand",
        warnings,
    );
    warnings.understood("format", format!("a list of demands, as {}", table.form));
    warnings.understood(
        "ends",
        format!("from {}, to {}", name(ends.from), name(ends.to)),
    );
    warnings.understood("demand", name(amount));
    if !unused.is_empty() {
        warnings.understood(
            "unused",
            quoted(unused.iter().map(|&column| &headings[column])),
        );
    }
    Ok(Some(Layout {
        ends,
        amount,
        header,
        width,
    }))
}

/// Where the demands start in a list whose header is missing or unknown, if `head` is such a list.
fn first_demand(head: &[Row], directory: &Directory, columns: &Columns) -> Result<Option<usize>> {
    let is_node = |cell: &String| directory.get(cell).is_some();
    let is_data = |row: &Row| {
        row.cells
            .iter()
            .skip(1)
            .any(|cell| is_node(cell) || is_number(cell))
    };
    let Some(first) = head.iter().position(is_data) else {
        return Ok(None);
    };
    let rows = &head[first..];
    let top = &rows[0];
    let is_triple = |row: &Row| {
        row.cells.len() == 3 && row.cells[..2].iter().all(is_node) && is_number(row.cell(2))
    };
    let all_numbers = |row: &Row| row.cells.iter().all(|cell| is_number(cell));
    let of_three = directory.len() == 3;
    if columns.get("from").is_none()
        && of_three
        && rows.len() == 3
        && rows.iter().all(|row| is_triple(row) && all_numbers(row))
    {
        let fix = "add a header: source,destination,demand, or the names of the nodes";
        return Err(
            Error::input("this could be a square matrix or a list of pairs", fix).at_line(top.line),
        );
    }
    let is_bare = of_three && rows.len() == 3 && rows.iter().all(all_numbers);
    let names_three = of_three && top.cells.iter().all(is_node) && !rows.iter().all(is_triple);
    // Two names and a number in every row are a list, whatever else the rows have.
    let has_pair = |row: &Row| {
        row.has_number()
            && row
                .cells
                .iter()
                .filter(|cell| is_node(cell) && !is_number(cell))
                .count()
                == 2
    };
    let is_list = columns.get("from").is_some()
        || (is_triple(top) && !is_bare && !names_three)
        || rows.iter().all(has_pair);
    Ok(is_list.then_some(first))
}

fn choose_ends(
    headings: &[Heading],
    has_header: bool,
    rows: &[Row],
    directory: &Directory,
    columns: &Columns,
) -> Result<Ends> {
    let holds_nodes = |column: usize| {
        rows.iter()
            .any(|row| directory.get(row.cell(column)).is_some())
    };
    let mut found = ends::find(headings);
    if !has_header {
        let is_plain = rows.first().is_some_and(|row| row.cells.len() == 3)
            && holds_nodes(0)
            && holds_nodes(1);
        found = Vec::from_iter(is_plain.then_some(Ends {
            from: 0,
            to: 1,
            evidence: Evidence::Plain,
        }));
    }
    let best = found
        .iter()
        .find(|ends| holds_nodes(ends.from) && holds_nodes(ends.to))
        .or(found.first());
    if let Some(ends) = columns.ends(headings, best)?.or(best.copied()) {
        return Ok(ends);
    }
    // A wrong guess would run every demand backward.
    let width = rows.first().map_or(0, |row| row.cells.len());
    let name = |column: usize| match headings.get(column) {
        Some(heading) if has_header => heading.text.clone(),
        _ => (column + 1).to_string(),
    };
    let ends: Vec<usize> = (0..width)
        .filter(|&column| holds_nodes(column))
        .take(2)
        .collect();
    let amount = (0..width)
        .rev()
        .find(|column| !ends.contains(column) && is_numeric(rows, *column));
    let names: Vec<String> = ends.iter().copied().chain(amount).map(name).collect();
    let guess: Vec<(&str, &str)> = ROLES
        .iter()
        .copied()
        .zip(names.iter().map(String::as_str))
        .collect();
    let cause = if has_header {
        format!(
            "the headings {} do not say which way demands run",
            quoted(headings)
        )
    } else {
        "nothing says what the columns mean".to_owned()
    };
    Err(columns::doubt(&cause, "traffic", &guess))
}

fn choose_amount(
    headings: &[Heading],
    ends: &Ends,
    rows: &[Row],
    columns: &Columns,
) -> Result<usize> {
    columns.taken(ROLES, headings)?;
    if let Said::Column(column) = columns.find("demand", headings)? {
        return Ok(column);
    }
    let others: Vec<usize> = (0..headings.len())
        .filter(|&column| !ends.has(column))
        .collect();
    if let [only] = others[..] {
        return Ok(only);
    }
    let mut candidates: Vec<usize> = others
        .into_iter()
        .filter(|&column| is_numeric(rows, column) && !headings[column].is_identifier())
        .collect();
    let customary = candidates
        .iter()
        .filter_map(|&column| Some((headings[column].rank(CUSTOMARY_AMOUNTS)?, column)))
        .min();
    if let Some((_, column)) = customary {
        return Ok(column);
    }
    if candidates
        .iter()
        .any(|&column| says_amount(&headings[column]))
    {
        candidates.retain(|&column| says_amount(&headings[column]));
    }
    match candidates[..] {
        [] => Err(Error::input(
            "no column holds the demands",
            "add one, and name it `demand`",
        )),
        [only] => Ok(only),
        [first, ..] => {
            let names = list(
                candidates
                    .iter()
                    .map(|&column| quote(&headings[column].text)),
                8,
            );
            Err(columns::doubt(
                &format!("each of {names} could be the demand"),
                "traffic",
                &[("demand", &headings[first].text)],
            ))
        }
    }
}

impl Layout {
    /// The unit of the amounts, if they are bit rates.
    pub fn bitrate_unit(&self) -> Option<Unit> {
        Unit::of(
            &Heading::new(self.header.as_ref()?.cell(self.amount)),
            units::BITRATE,
        )
    }
}

pub fn read(
    table: Table<'_>,
    layout: &Layout,
    directory: &Directory,
    warnings: &mut Warnings,
) -> Result<Vec<Demand>> {
    let notation = table.notation;
    let demand = |row: &Row| {
        row.check_width(layout.width)?;
        Ok(Demand {
            amount: notation.non_negative(row.cell(layout.amount), "demand")?,
            from: directory.find(row.cell(layout.ends.from))?,
            to: directory.find(row.cell(layout.ends.to))?,
        })
    };
    let mut demands = Vec::new();
    for row in table {
        let row = row?;
        if row.is_total(&layout.ends) {
            row.warn_of_total(warnings);
        } else if layout
            .header
            .as_ref()
            .is_none_or(|header| header.cells != row.cells)
        {
            demands.push(demand(&row).map_err(|error: Error| error.at_line(row.line))?);
        }
    }
    Ok(demands)
}
