//! What a topology file says, before its attributes are given a meaning.

use std::collections::HashMap;

use crate::error::Result;
use crate::input::ends::Ends;
use crate::input::heading::Heading;
use crate::input::number::{Notation, is_missing};
use crate::input::units::{self, Unit};
use crate::input::words::{fold, trim};
use crate::limits;

#[derive(Debug, Default)]
pub struct Draft {
    /// The name of the format, for the reading.
    pub format: String,
    /// When empty, the links name the nodes.
    pub nodes: Vec<Record>,
    pub links: Vec<Record>,
    pub demands: Vec<ListedDemand>,
    pub directions: Directions,
    /// Whether the format lists each direction of a demand on its own.
    pub directed_demands: bool,
    /// Whether the format says that x and y are degrees, if it says.
    pub geographic: Option<bool>,
    /// The unit of lengths, if the file states it apart from their heading.
    pub length_unit: Option<Unit>,
    /// Whether the file says that its lengths are not km, and have no unit.
    pub unitless_lengths: bool,
    pub notation: Notation,
    /// If the links came from a table.
    pub layout: Option<Layout>,
}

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

/// The columns of a table of links.
#[derive(Debug)]
pub struct Layout {
    /// Distinct even when folded.
    pub headings: Vec<String>,
    pub ends: Ends,
    /// The column that is the length by its position, in a table without a header.
    pub length: Option<usize>,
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

/// A node or a link as its file gives it. Of two values under one key, the first counts.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: u32,
    fields: Vec<Field>,
}

#[derive(Clone, Debug)]
struct Field {
    heading: String,
    /// The heading, folded.
    key: String,
    value: String,
}

impl Record {
    pub fn new<'a>(line: u32, fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut record = Self {
            line,
            fields: Vec::new(),
        };
        for (heading, value) in fields {
            record.add(heading, value);
        }
        record
    }

    pub fn add(&mut self, heading: &str, value: &str) {
        if !trim(value).is_empty() {
            self.fields.push(Field {
                heading: heading.to_owned(),
                key: fold(heading),
                value: trim(value).to_owned(),
            });
        }
    }

    /// The value under a folded `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        let field = self.fields.iter().find(|field| field.key == key)?;
        Some(&field.value)
    }
}

/// The columns or attributes that some records have.
pub struct Attributes {
    pub headings: Vec<Heading>,
    contents: Vec<Contents>,
}

/// What the records have under one heading.
#[derive(Default)]
struct Contents {
    key: String,
    values: usize,
    numbers: usize,
    zeros: usize,
}

impl Attributes {
    /// The `first` headings keep their order, whether or not they have values.
    pub fn of(records: &[Record], first: &[String]) -> Result<Self> {
        limits::check(first.len(), limits::ATTRIBUTES, "columns")?;
        let mut headings = Heading::all(first);
        let mut contents: Vec<Contents> = first
            .iter()
            .map(|heading| Contents {
                key: fold(heading),
                ..Contents::default()
            })
            .collect();
        let mut positions: HashMap<String, usize> =
            first.iter().map(|heading| fold(heading)).zip(0..).collect();
        for field in records.iter().flat_map(|record| &record.fields) {
            if !positions.contains_key(&field.key) {
                limits::check(
                    headings.len() + 1,
                    limits::ATTRIBUTES,
                    "different attributes",
                )?;
                positions.insert(field.key.clone(), headings.len());
                headings.push(Heading::new(&field.heading));
                contents.push(Contents {
                    key: field.key.clone(),
                    ..Contents::default()
                });
            }
            let seen = &mut contents[positions[&field.key]];
            seen.values += usize::from(!is_missing(&field.value));
            seen.numbers += usize::from(units::is_measurement(&field.value));
            seen.zeros += usize::from(field.value.parse() == Ok(0.0));
        }
        Ok(Self { headings, contents })
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.headings.len()
    }

    pub fn value<'a>(&self, record: &'a Record, column: usize) -> Option<&'a str> {
        record.get(&self.contents[column].key)
    }

    pub fn values<'a>(
        &'a self,
        records: &'a [Record],
        column: usize,
    ) -> impl Iterator<Item = &'a str> {
        records
            .iter()
            .filter_map(move |record| self.value(record, column))
    }

    pub fn has_values(&self, column: usize) -> bool {
        self.contents[column].values > 0
    }

    /// Whether most of the values are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        let seen = &self.contents[column];
        seen.numbers > 0 && 2 * seen.numbers >= seen.values
    }

    /// Whether the column has numbers that could mean something: not all 0, and no mere identifiers.
    pub fn could_matter(&self, column: usize) -> bool {
        let seen = &self.contents[column];
        self.is_numeric(column)
            && seen.zeros < seen.numbers
            && !self.headings[column].is_identifier()
    }
}
