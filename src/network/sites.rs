//! A table of sites, which gives coordinates to the nodes that a table of links names.

use super::coordinates::Axes;
use super::options::SITE_ROLES;
use super::{Directory, Network};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, Said};
use crate::input::heading::{Heading, quoted};
use crate::input::number::Notation;
use crate::input::row::{Row, is_numeric};
use crate::input::table::Table;
use crate::input::words::{count, fold, list, quote};
use crate::input::workbook::Sheet;

pub struct Sites {
    /// The file or the sheet, for messages.
    place: String,
    form: String,
    headings: Vec<Heading>,
    rows: Vec<Row>,
    axes: Axes,
    /// The column of names, if `columns` says which it is.
    name: Option<usize>,
    notation: Notation,
}

/// What a table of sites has told about a network's nodes.
pub struct Placement {
    /// The nodes in the order of the table, and then those that it lacks.
    pub order: Vec<usize>,
    /// For each node, whether GNPy counts it as an amplifier or a splice on the way.
    pub in_line: Vec<bool>,
}

pub fn has_coordinates(row: &Row) -> bool {
    let axes = Axes::find(&Heading::all(&row.cells), &Columns::default());
    row.cells.len() > 2 && axes.is_ok_and(|axes| !axes.is_empty())
}

fn header(
    table: &mut Table<'_>,
    columns: &Columns,
    warnings: &mut Warnings,
) -> Result<Option<Row>> {
    table.header(
        |row, _| columns.is_header(&SITE_ROLES[1..], row) || has_coordinates(row),
        warnings,
    )
}

/// How well a sheet fits as a table of sites; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns) -> u32 {
    match header(&mut sheet.table(), columns, &mut Warnings::default()) {
        Ok(Some(_)) => 1 + u32::from(sheet.is_called(&["node", "site"])),
        _ => 0,
    }
}

impl Sites {
    pub fn read(
        mut table: Table<'_>,
        place: &str,
        columns: &Columns,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let header = header(&mut table, columns, warnings)?;
        let rows = table.all()?.to_vec();
        let width = rows.first().map_or(0, |row| row.cells.len());
        let numbered = || {
            (1..=width)
                .map(|number| format!("column {number}"))
                .collect()
        };
        let cells: Vec<String> = header.map_or_else(numbered, |header| header.cells);
        let headings = Heading::all(&cells);
        let Some(&axes) = Axes::find(&headings, columns)?.first() else {
            let first = rows
                .first()
                .filter(|row| !row.has_number() && row.cells.len() > 2);
            let [name, lat, lon] = first.map_or(["1", "2", "3"], |row| {
                [0, 1, 2].map(|column| row.cell(column))
            });
            let cause = "no heading says which columns are the sites' coordinates";
            return Err(columns::doubt(
                cause,
                "network",
                &[("name", name), ("lat", lat), ("lon", lon)],
            ));
        };
        let name = match columns.find("name", &headings)? {
            Said::Column(column) => Some(column),
            _ => None,
        };
        let rows: Vec<Row> = rows.into_iter().filter(|row| row.cells != cells).collect();
        for row in &rows {
            row.check_width(headings.len())?;
        }
        Ok(Self {
            place: place.to_owned(),
            form: table.form,
            headings,
            rows,
            axes,
            name,
            notation: table.notation,
        })
    }

    pub fn is_geographic(&self) -> bool {
        self.axes.geographic
    }

    /// Gives the network's nodes their positions, in place of any that they had.
    pub fn place(&self, network: &mut Network, warnings: &mut Warnings) -> Result<Placement> {
        warnings.about(&self.place, |warnings| {
            let directory = network.directory();
            let name = self
                .name
                .unwrap_or_else(|| self.column_of_names(&directory));
            self.report(name, warnings);
            let rows = self.rows_of_nodes(network, name, warnings)?;
            for (site, row) in network.nodes.iter_mut().zip(&rows) {
                site.position = row.map(|row| self.position(row)).transpose()?.flatten();
            }
            self.check_missing(network, name, &rows, warnings)?;
            let mut order: Vec<usize> = (0..rows.len()).collect();
            order.sort_by_key(|&node| rows[node].map_or(u32::MAX, |row| row.line));
            let in_line = rows
                .iter()
                .map(|row| row.is_some_and(|row| self.is_in_line(row)));
            Ok(Placement {
                order,
                in_line: in_line.collect(),
            })
        })
    }

    /// The first of the columns that name the most nodes.
    fn column_of_names(&self, directory: &Directory) -> usize {
        let named = |column: usize| {
            let nodes = self
                .rows
                .iter()
                .filter_map(|row| directory.get(row.cell(column)));
            nodes.collect::<std::collections::HashSet<_>>().len()
        };
        let columns = (0..self.headings.len()).filter(|&column| !self.axes.has(column));
        columns
            .rev()
            .max_by_key(|&column| named(column))
            .unwrap_or(0)
    }

    fn position(&self, row: &Row) -> Result<Option<[f64; 2]>> {
        let position = self
            .axes
            .read(|column| Some(row.cell(column)), self.notation)
            .map_err(|error| error.at_line(row.line))?;
        match position {
            Some([lon, lat]) if self.axes.geographic && (lon.abs() > 360.0 || lat.abs() > 90.0) => {
                Err(Error::input(
                    format!("longitude {lon} and latitude {lat} are not on the globe"),
                    "write them in degrees, and check that the columns are not swapped",
                )
                .at_line(row.line))
            }
            _ => Ok(position),
        }
    }

    /// The row of each node. Sites that no link touches are left out.
    fn rows_of_nodes(
        &self,
        network: &Network,
        name: usize,
        warnings: &mut Warnings,
    ) -> Result<Vec<Option<&Row>>> {
        let directory = network.directory();
        let mut rows = vec![None; network.nodes.len()];
        let mut unlinked = Vec::new();
        for row in &self.rows {
            let Some(node) = directory.get(row.cell(name)) else {
                unlinked.push(quote(row.cell(name)));
                continue;
            };
            if rows[node.index()].replace(row).is_some() {
                let cause = format!("the site {} is listed twice", quote(row.cell(name)));
                return Err(Error::input(cause, "keep one").at_line(row.line));
            }
        }
        if !unlinked.is_empty() {
            warnings.push(format!(
                "{} without links left out: {}",
                count(unlinked.len(), "site"),
                list(unlinked, 8)
            ));
        }
        Ok(rows)
    }

    /// A node that the table lacks may be a slip, so it is refused where a length would depend on it.
    fn check_missing(
        &self,
        network: &Network,
        name: usize,
        rows: &[Option<&Row>],
        warnings: &mut Warnings,
    ) -> Result<()> {
        let unmeasured = network.links.iter().filter(|link| link.length.is_nan());
        let mut ends = unmeasured.flat_map(|link| [link.from, link.to]);
        if let Some(node) = ends.find(|node| rows[node.index()].is_none()) {
            let names: Vec<&str> = self.rows.iter().map(|row| row.cell(name)).collect();
            return Err(crate::input::words::unknown(
                "site",
                network.name_of(node),
                &names,
            ));
        }
        let missing: Vec<String> = network
            .nodes
            .iter()
            .zip(rows)
            .filter(|(_, row)| row.is_none())
            .map(|(site, _)| quote(&site.name))
            .collect();
        if !missing.is_empty() {
            warnings.push(format!(
                "the links name {} that the sites lack: {}",
                count(missing.len(), "node"),
                list(missing, 8)
            ));
        }
        Ok(())
    }

    /// In GNPy's sheet of nodes, a site with no type is an amplifier too.
    fn is_in_line(&self, row: &Row) -> bool {
        let column = |name: &str| {
            self.headings
                .iter()
                .position(|heading| heading.name == name)
        };
        let (Some(_), Some(kind)) = (column("city"), column("type")) else {
            return false;
        };
        let is_gnpy = ["state", "country", "region"]
            .iter()
            .all(|name| column(name).is_some());
        match fold(row.cell(kind)).as_str() {
            "ila" | "fused" => true,
            "" => is_gnpy,
            _ => false,
        }
    }

    fn report(&self, name: usize, warnings: &mut Warnings) {
        warnings.understood("format", format!("sites, as {}", self.form));
        warnings.understood("name", quote(&self.headings[name].text));
        warnings.understood("position", self.axes.describe(&self.headings));
        let unused: Vec<usize> = (0..self.headings.len())
            .filter(|&column| column != name && !self.axes.has(column))
            .collect();
        if !unused.is_empty() {
            warnings.understood(
                "unused",
                quoted(unused.iter().map(|&column| &self.headings[column])),
            );
        }
        warnings.understood("total", count(self.rows.len(), "site"));
        let numeric = unused
            .iter()
            .filter(|&&column| is_numeric(&self.rows, column));
        let numeric: Vec<&Heading> = numeric
            .map(|&column| &self.headings[column])
            .filter(|heading| !heading.is_identifier())
            .collect();
        columns::warn_unused(&numeric, "sites", "", warnings);
    }
}
