//! Matrices in long form: a source, a destination and a demand a row.

use super::roles::{DEMAND, DEMANDS};
use super::scale::Scale;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, PLACEHOLDER};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::{Heading, quoted};
use crate::input::listing::{Field, Listing};
use crate::input::number::is_number;
use crate::input::role;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::words::list;
use crate::network::{DemandUnit, Directory, Group, vocabulary};
use crate::traffic::trace::endpoints::{self, Endpoints};
use crate::traffic::trace::roles::HOLDING;

/// What a table with two ends holds.
pub enum Fit {
    Demands,
    /// Something that its headings do not tell.
    Pairs,
    /// Links, or requests.
    Other,
}

pub fn fit(table: &mut Table<'_>, directory: &Directory, columns: &Columns) -> Option<Fit> {
    let header = header(table, directory, columns, &mut Warnings::default()).ok()??;
    let headings = Heading::all(&header.cells);
    // `Channels` is an amount among demands, and equipment among links.
    let is_link =
        |heading: &Heading| vocabulary::role(heading).is_some() && heading.name != "weight";
    let is_amount = |heading: &Heading| DEMAND.is_named_by(heading) && !is_link(heading);
    Some(if columns.is_header(&[DEMAND.name], &header) {
        Fit::Demands
    } else if headings.iter().any(|heading| HOLDING.is_named_by(heading)) {
        Fit::Other
    } else if headings.iter().any(is_amount) {
        Fit::Demands
    } else if headings
        .iter()
        .any(|heading| is_link(heading) && !DEMAND.is_named_by(heading))
    {
        Fit::Other
    } else {
        Fit::Pairs
    })
}

pub fn header(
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
                && row.cells[1..].iter().all(|cell| {
                    directory.get(cell).is_some() || !DEMAND.is_named_by(&Heading::new(cell))
                })
        };
        let holds_nodes = |ends: &Ends| {
            ends.evidence == Evidence::Plain
                || below.iter().any(|row| {
                    directory
                        .names_in(row.cell(ends.to))
                        .iter()
                        .any(|name| directory.get(name).is_some())
                })
        };
        columns.is_header(&DEMANDS.keys(), row)
            || ends::in_header(row, below)
                .iter()
                .any(|ends| !names_nodes(ends) && holds_nodes(ends))
    };
    table.header(is_header, warnings)
}

/// The rows of a table in long form. Gives `None` for another form.
pub fn listing(
    table: &mut Table<'_>,
    directory: &Directory,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Listing>> {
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
    let rows = table.all()?.to_vec();
    if header.is_none()
        && columns.get("from").is_none()
        && rows.first().is_some_and(|row| row.cells.len() == 3)
    {
        rows.iter().try_for_each(|row| row.check_width(3))?;
    }
    Listing::of_table(&DEMANDS, columns, table, header, rows, warnings).map(Some)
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
        let lists_nodes = |cell: &String| {
            let names = directory.names_in(cell);
            !names.is_empty() && names.iter().all(|name| directory.get(name).is_some())
        };
        row.cells.len() == 3
            && is_node(&row.cells[0])
            && (is_node(&row.cells[1]) || !is_number(row.cell(1)) && lists_nodes(&row.cells[1]))
            && is_number(row.cell(2))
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

/// The demands, each with one destination or several, and their unit.
pub fn read(
    listing: Listing,
    directory: &Directory,
    line_rate: Option<f64>,
    warnings: &mut Warnings,
) -> Result<(Vec<Group>, DemandUnit)> {
    let mut rows = Rows::new(listing, directory, warnings)?;
    let listing = &mut rows.listing;
    let line = listing.first_line();
    if let further @ [_, ..] = &rows.endpoints.further[..] {
        let columns = [&[rows.endpoints.ends.to], further].concat();
        let names = quoted(columns.iter().map(|&column| &listing.headings[column]));
        let cause = format!("each of {names} holds destinations, and a matrix has one such column");
        let fix = "if each row is one multicast group, give the file as `traffic.groups`, or list its destinations in one cell as `B|C`";
        return Err(Error::input(cause, fix).at_line(line));
    }
    let Some(demand) = listing.bind(&DEMAND)? else {
        let fix = "add one with the heading `demand`, or name it in `traffic.columns`";
        return Err(Error::input("no column holds the demands", fix).at_line(line));
    };
    if listing.header.is_some() && matches!(demand.fit, Some(role::Fit::Vague(_))) {
        warnings.push(format!(
            "{} was taken as the demand",
            listing.name(demand.column)
        ));
    }
    listing.explain(&demand, "", warnings);
    let unit = unit(listing, &demand).map_err(|error| error.at_line(line))?;
    listing.report(
        "; `traffic.columns` picks the demand, and `traffic.where` selects rows",
        warnings,
    );
    let mut scale = Scale::new(unit, line_rate)?;
    let demands = rows.read(Some(&demand), &mut scale)?;
    Ok((demands, scale.finish(warnings)))
}

/// The unit of the demands that state none themselves.
fn unit(listing: &Listing, demand: &Field) -> Result<DemandUnit> {
    let said = Heading::new(listing.columns().get(DEMAND.name).unwrap_or_default());
    let heading = if said.note.is_empty() {
        &listing.headings[demand.column]
    } else {
        &said
    };
    let stated = DemandUnit::of(heading, &listing.preamble);
    let unknown = listing
        .unit_columns(&DEMAND, demand.column)
        .into_iter()
        .find(|_| demand.unit_column.is_none());
    let Some(column) = unknown.filter(|_| !matches!(stated, DemandUnit::Known(_))) else {
        return Ok(stated);
    };
    let mut words: Vec<&str> = listing.cells(column).collect();
    words.sort_unstable();
    words.dedup();
    match words[..] {
        [] => Ok(stated),
        [word] => Ok(DemandUnit::named(word)),
        _ => Err(Error::input(
            format!(
                "{} mixes units that kdrop cannot convert: {}",
                listing.name(column),
                list(words, 8)
            ),
            "give all demands in one unit",
        )),
    }
}

/// The rows of a list of demands or of groups.
pub struct Rows<'a> {
    pub listing: Listing,
    endpoints: Endpoints,
    directory: &'a Directory,
}

impl<'a> Rows<'a> {
    pub fn new(
        mut listing: Listing,
        directory: &'a Directory,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if listing.rows.is_empty() {
            return Err(Error::input(
                "the table has no rows below its header",
                "add some",
            ));
        }
        let by_position = listing.header.is_none() && (2..=3).contains(&listing.headings.len());
        let holds_nodes = |column| {
            listing.cells(column).any(|cell| {
                directory
                    .names_in(cell)
                    .iter()
                    .any(|name| directory.get(name).is_some())
            })
        };
        let ends = if by_position && holds_nodes(0) && holds_nodes(1) {
            let said = listing
                .columns()
                .ends(&listing.headings, Some(&Ends::FIRST_TWO))?;
            said.or(Some(Ends::FIRST_TWO))
        } else {
            listing.find_ends(Some(&|name| directory.get(name).is_some()))?
        };
        let ends =
            ends.ok_or_else(|| unknown_ends(&listing, directory).at_line(listing.first_line()))?;
        let endpoints = Endpoints::new(&mut listing, ends, directory, warnings)?;
        if by_position && let [third] = listing.free()[..] {
            listing.presume(DEMAND.name, third);
        }
        Ok(Self {
            listing,
            endpoints,
            directory,
        })
    }

    pub fn use_further_destinations(&mut self, warnings: &mut Warnings) {
        self.endpoints.use_further(&mut self.listing, warnings);
    }

    /// Each row weighs 1 if there is no `amount`.
    pub fn read(&self, amount: Option<&Field>, scale: &mut Scale) -> Result<Vec<Group>> {
        let Self {
            listing,
            endpoints,
            directory,
        } = self;
        let mut read = |row: &Row| {
            let amount = match amount {
                Some(field) => {
                    let column = field.unit_column.unwrap_or(field.column);
                    scale
                        .amount(listing.measure(row, field)?)
                        .map_err(|error| listing.blame(row, column, error))?
                }
                None => 1.0,
            };
            let from = directory.find(listing.text(row, endpoints.ends.from)?)?;
            let to = match endpoints.destinations(listing, row, directory)?[..] {
                // A matrix may have a demand from a node to itself.
                [only] => vec![directory.find(only)?],
                _ => endpoints.request(listing, row, directory)?.destinations,
            };
            Ok(Group { from, to, amount })
        };
        let rows = listing.rows.iter();
        rows.map(|row| read(row).map_err(|error: Error| error.at_line(row.line)))
            .collect()
    }
}

/// A wrong guess would run every demand backward, so both readings are offered.
fn unknown_ends(listing: &Listing, directory: &Directory) -> Error {
    let cause = match listing.header {
        Some(_) => format!(
            "the headings {} do not say which way demands run",
            quoted(&listing.headings)
        ),
        None => "nothing says what the columns mean".to_owned(),
    };
    let Some([first, second]) = endpoints::likely_columns(listing, directory) else {
        let choices = vec![("from", PLACEHOLDER), ("to", PLACEHOLDER)];
        return columns::doubt(
            &cause,
            "traffic",
            &[("to say which is which".to_owned(), choices)],
        );
    };
    let keys = [first, second].map(|column| listing.key(column));
    let offer = |ends: [usize; 2], [from, to]: [usize; 2]| {
        let condition = format!("if {}", endpoints::condition(listing, "demands", ends));
        (condition, vec![("from", &*keys[from]), ("to", &*keys[to])])
    };
    columns::doubt(
        &cause,
        "traffic",
        &[
            offer([first, second], [0, 1]),
            offer([second, first], [1, 0]),
        ],
    )
}
