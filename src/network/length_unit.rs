//! The unit of lengths whose heading and cells state none.

use crate::error::{Error, Result, Warnings};
use crate::input::columns;
use crate::input::heading::Heading;
use crate::input::listing::{Field, Listing};
use crate::input::units::{self, KM, Unit};
use crate::input::words::quote;

/// Gives `length` the unit that the file has `stated` apart from its links, and reports the unit.
pub fn settle(
    listing: &Listing,
    length: &mut Field,
    stated: Option<Unit>,
    warnings: &mut Warnings,
) -> Result<()> {
    let heading = &listing.headings[length.column];
    let name = listing.name(length.column);
    if length.unit.is_none() && length.unit_column.is_none() {
        if units::has_doubtful_length(heading) {
            return Err(doubtful(heading));
        }
        length.unit = stated;
        let in_title = units::mentioned_in(&listing.preamble.join(" "), units::LENGTH);
        let in_column = listing
            .unit_columns(length.role, length.column)
            .into_iter()
            .next();
        let doubt = if !heading.note.is_empty() {
            Some(format!(
                "{} is no unit of length that kdrop knows",
                quote(&heading.note)
            ))
        } else if let Some(unit) = in_title.into_iter().find(|&unit| unit != KM) {
            Some(format!(
                "the title mentions {}, but no heading does",
                unit.name
            ))
        } else {
            in_column.map(|column| {
                format!(
                    "{} has no unit of length that kdrop knows",
                    listing.name(column)
                )
            })
        };
        match (stated, doubt) {
            (Some(unit), _) if unit != KM => warnings.push(format!(
                "the file says that lengths are in {}, so they were converted to km",
                unit.name
            )),
            (None, Some(doubt)) if length.own_units.is_empty() => {
                warnings.push(format!("{doubt}, so {name} was taken as km"));
            }
            _ => {}
        }
    }
    if let Some(unit) = length.unit
        && let Some(other) = length.own_units.iter().find(|&&other| other != unit)
    {
        warnings.push(format!(
            "{name} is in {}, but some of its rows say {}; each row's own unit was used",
            unit.name, other.name
        ));
    }
    let how = match (length.unit_column, length.unit) {
        (Some(column), _) => format!("converted to km from the unit in {}", listing.name(column)),
        _ if !length.own_units.is_empty() => {
            "converted to km from the unit after each number".to_owned()
        }
        (_, None) => "with no unit stated, so in km".to_owned(),
        (_, Some(unit)) if unit == KM => "in km".to_owned(),
        (_, Some(unit)) => format!("converted to km from {}", unit.name),
    };
    listing.explain(length, &format!(", {how}"), warnings);
    Ok(())
}

fn doubtful(heading: &Heading) -> Error {
    let example = format!("{} (UNIT)", heading.words.join(" "));
    Error::input(
        format!(
            "the unit of {} is not one that kdrop converts",
            quote(&heading.text)
        ),
        format!(
            "give the lengths in km, m or miles; or put {} under `network:`, with km, m, miles, nautical miles or feet for UNIT",
            columns::line([("length", example.as_str())])
        ),
    )
}
