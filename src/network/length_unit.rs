//! Where a file states the unit of its lengths, and their conversion to km.

use super::draft::{Attributes, Draft};
use super::vocabulary;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns};
use crate::input::heading::Heading;
use crate::input::number::Notation;
use crate::input::units::{self, KM, Measurement, Unit};
use crate::input::words::quote;

#[derive(Default)]
pub struct LengthUnit {
    /// If one is stated for all links.
    common: Option<Unit>,
    /// The column that states one for each link.
    pub column: Option<usize>,
}

impl LengthUnit {
    /// The unit of the column `length`. The `free` columns have no other role.
    pub fn find(
        draft: &Draft,
        attributes: &Attributes,
        length: usize,
        columns: &Columns,
        free: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let heading = &attributes.headings[length];
        let said = Heading::new(columns.get("length").unwrap_or_default());
        // A bare `unit` may be that of a capacity.
        let holds_units = |&column: &usize| {
            let mut values = attributes.values(&draft.links, column);
            vocabulary::is_length_unit(&attributes.headings[column])
                && values.any(|value| Unit::named(value, units::LENGTH).is_some())
        };
        let mut found = Self {
            common: Unit::of(&said, units::LENGTH).or_else(|| Unit::of(heading, units::LENGTH)),
            column: free.iter().copied().find(holds_units),
        };
        if found.common.is_some() || found.column.is_some() {
            return Ok(found);
        }
        if units::has_doubtful_length(heading) {
            return Err(doubtful(heading));
        }
        found.common = draft.length_unit;
        match draft.length_unit {
            Some(unit) if unit != KM => warnings.push(format!(
                "the file says that lengths are in {}, so they were converted to km",
                unit.name
            )),
            None if !heading.note.is_empty() => warnings.push(format!(
                "{} is no unit of length that kdrop knows, so {} was taken as km",
                quote(&heading.note),
                quote(&heading.text)
            )),
            _ => {}
        }
        Ok(found)
    }

    pub fn describe(&self, draft: &Draft, attributes: &Attributes, length: usize) -> String {
        if let Some(column) = self.column {
            let heading = quote(&attributes.headings[column].text);
            return format!("converted to km from the unit in {heading}");
        }
        let mut lengths = attributes.values(&draft.links, length);
        if lengths.any(|text| Measurement::of_length(text).unit.is_some()) {
            return "converted to km from the unit after each number".to_owned();
        }
        match self.common {
            None => "with no unit stated, so in km".to_owned(),
            Some(unit) if unit == KM => "in km".to_owned(),
            Some(unit) => format!("converted to km from {}", unit.name),
        }
    }

    /// Reads a link's `length`, given what it has in the column of units.
    pub fn in_km(&self, length: &str, own_unit: Option<&str>, notation: Notation) -> Result<f64> {
        let measurement = Measurement::of_length(length);
        let unit = match (measurement.unit, own_unit) {
            (Some(unit), _) => unit,
            (None, None) => self.common.unwrap_or(KM),
            (None, Some(word)) => Unit::named(word, units::LENGTH).ok_or_else(|| {
                Error::input(
                    format!("{} is no unit of length", quote(word)),
                    "use km, m or miles",
                )
            })?,
        };
        Ok(unit.convert(notation.non_negative(measurement.number, "length")?, KM))
    }
}

fn doubtful(heading: &Heading) -> Error {
    let example = format!("{} (nautical miles)", heading.words.join(" "));
    Error::input(
        format!(
            "the unit of {} is not one that kdrop converts",
            quote(&heading.text)
        ),
        format!(
            "give the lengths in km, m or miles, or state their unit as in {} under `network:`",
            columns::line([("length", example.as_str())])
        ),
    )
}
