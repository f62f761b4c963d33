//! The source and the destinations in a row of demands, groups or requests.

use crate::error::{Error, Result, Warnings};
use crate::input::ends::Ends;
use crate::input::listing::Listing;
use crate::input::row::Row;
use crate::network::Directory;
use crate::traffic::Request;

pub struct Endpoints {
    pub ends: Ends,
    /// The columns of destinations beyond the first.
    pub further: Vec<usize>,
}

impl Endpoints {
    /// Gives the `ends` their role, and keeps the rows that are data and that `where` selects.
    pub fn new(
        listing: &mut Listing,
        ends: Ends,
        directory: &Directory,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        listing.use_ends(&ends, warnings)?;
        listing.select(warnings)?;
        let has_node = |cell: &str| {
            directory
                .names_in(cell)
                .iter()
                .any(|name| directory.get(name).is_some())
        };
        let further = listing.further_destinations(&ends, Some(&has_node))?;
        Ok(Self { ends, further })
    }

    pub fn use_further(&mut self, listing: &mut Listing, warnings: &mut Warnings) {
        for &column in &self.further {
            listing.set_used(column, true);
            warnings.understood("also to", listing.name(column));
        }
    }

    /// The names of the destinations. An empty cell or a dash in a further column is none.
    pub fn destinations<'a>(
        &self,
        listing: &Listing,
        row: &'a Row,
        directory: &Directory,
    ) -> Result<Vec<&'a str>> {
        let mut names = directory.names_in(listing.text(row, self.ends.to)?);
        for &column in &self.further {
            let cell = listing.text(row, column)?;
            if !["", "-", "–", "—"].contains(&cell) {
                names.extend(directory.names_in(cell));
            }
        }
        Ok(names)
    }

    pub fn request(&self, listing: &Listing, row: &Row, directory: &Directory) -> Result<Request> {
        let source = listing.text(row, self.ends.from)?;
        let request = Request::from_names(
            directory,
            source,
            self.destinations(listing, row, directory)?,
        );
        request.map_err(|error: Error| error.at_line(row.line))
    }
}

/// The columns that hold nodes in every row, if there are just two.
pub fn likely_columns(listing: &Listing, directory: &Directory) -> Option<[usize; 2]> {
    let holds_nodes = |&column: &usize| {
        let mut names = listing
            .cells(column)
            .flat_map(|cell| directory.names_in(cell))
            .peekable();
        names.peek().is_some() && names.all(|name| directory.get(name).is_some())
    };
    let columns: Vec<usize> = listing.free().into_iter().filter(holds_nodes).collect();
    columns.try_into().ok()
}

/// What it means to take these columns as the source and the destination.
pub fn condition(listing: &Listing, rows: &str, [from, to]: [usize; 2]) -> String {
    format!(
        "{rows} run from {} to {}",
        listing.name(from),
        listing.name(to)
    )
}
