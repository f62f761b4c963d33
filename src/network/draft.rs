//! What a topology file says, before its attributes are given a meaning.

use super::DemandUnit;
use crate::error::Result;
use crate::input::columns::Columns;
use crate::input::ends::Ends;
use crate::input::listing::Listing;
use crate::input::role::Kind;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::units::Unit;
use crate::input::words::{fold, trim};

#[derive(Default)]
pub struct Draft {
    /// The name of the format, for the reading. A table of links has described itself.
    pub format: String,
    /// When empty, the links name the nodes.
    pub nodes: Vec<Record>,
    /// The links of a document or a matrix.
    pub links: Vec<Record>,
    /// In place of `links`.
    pub table: Option<LinkTable>,
    /// A table of sites above or below the links.
    pub sites: Option<Table<'static>>,
    pub demands: Vec<ListedDemand>,
    pub demand_unit: DemandUnit,
    pub directions: Directions,
    /// Whether the format lists each direction of a demand on its own.
    pub directed_demands: bool,
    /// Whether the format says that x and y are degrees, if it says.
    pub geographic: Option<bool>,
    /// The unit of lengths, if the file states it apart from their heading.
    pub length_unit: Option<Unit>,
    /// Whether the file says that its lengths are not km, and have no unit.
    pub unitless_lengths: bool,
    /// The length of a link that states none, if the format has one.
    pub default_length: Option<DefaultLength>,
}

/// A table of links whose ends are known.
pub struct LinkTable {
    pub listing: Listing,
    pub ends: Ends,
}

#[derive(Clone, Copy)]
pub enum DefaultLength {
    /// 80 km, as in GNPy's workbooks.
    Gnpy,
    /// That of the line on the map, which each link has under [`DRAWN_LENGTH`].
    Drawn,
}

pub const DRAWN_LENGTH: &str = "km along the drawn line";

/// What a file says about the way that its links run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Directions {
    #[default]
    Unstated,
    /// Each direction is listed on its own.
    OneWay,
    BothWays,
}

impl Directions {
    pub fn stated(directed: bool) -> Self {
        if directed {
            Self::OneWay
        } else {
            Self::BothWays
        }
    }
}

/// Traffic from one node to one or several.
#[derive(Debug)]
pub struct ListedDemand {
    pub line: u32,
    pub from: String,
    pub to: Vec<String>,
    pub amount: String,
}

impl ListedDemand {
    pub fn between(line: u32, from: &str, to: &str, amount: &str) -> Self {
        Self {
            line,
            from: trim(from).to_owned(),
            to: vec![trim(to).to_owned()],
            amount: amount.to_owned(),
        }
    }
}

/// A node or a link as its file gives it. Of two values under one name, the first counts.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: u32,
    /// Each attribute's name and value.
    attributes: Vec<(String, String)>,
}

impl Record {
    pub fn new<'a>(line: u32, attributes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut record = Self {
            line,
            attributes: Vec::new(),
        };
        for (name, value) in attributes {
            record.add(name, value);
        }
        record
    }

    pub fn add(&mut self, name: &str, value: &str) {
        if !trim(value).is_empty() {
            self.attributes
                .push((name.to_owned(), trim(value).to_owned()));
        }
    }

    /// The value under a folded `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(name, _)| fold(name) == key)?;
        Some(value)
    }

    /// Gives the attributes to the row at `index`.
    pub fn put(&self, listing: &mut Listing, index: usize) -> Result<()> {
        let mut attributes = self.attributes.iter();
        attributes.try_for_each(|(name, value)| listing.put(index, name, value))
    }
}

/// The `records` as rows, with a column for each attribute.
pub fn listing(records: &[Record], kind: &'static Kind, columns: &Columns) -> Result<Listing> {
    let mut listing = Listing::of_document(kind, columns);
    for (index, record) in records.iter().enumerate() {
        listing.rows.push(Row::new(record.line, Vec::new()));
        record.put(&mut listing, index)?;
    }
    Ok(listing)
}
