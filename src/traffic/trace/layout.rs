//! Which column of a trace is what, and the request in each row.

use super::entry::{self, Entry, Fields};
use super::quantity::{self, Quantity, ROLES};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns};
use crate::input::ends::{self, Ends};
use crate::input::heading::{Heading, quoted};
use crate::input::number::{Notation, round};
use crate::input::row::{Row, is_numeric};
use crate::input::units::{GBPS, Unit};
use crate::input::words::{quote, trim};
use crate::network::Directory;
use crate::traffic::Request;

pub struct Layout {
    pub header: Option<Row>,
    width: usize,
    ends: Ends,
    time: Option<Quantity>,
    holding: Option<Quantity>,
    /// In place of `holding`.
    departure: Option<Quantity>,
    bitrate: Option<Quantity>,
    slots: Option<Quantity>,
}

impl Layout {
    pub fn new(
        header: Option<Row>,
        headings: &[Heading],
        rows: &[Row],
        columns: &Columns,
        fields: Fields,
    ) -> Result<Self> {
        let find = |kind: &quantity::Kind, wanted: bool| {
            if wanted {
                quantity::find(kind, headings, columns)
            } else {
                Ok(None)
            }
        };
        let timed = fields != Fields::Ends;
        let time = find(&quantity::TIME, timed)?;
        let holding = find(&quantity::HOLDING, timed)?;
        let departure = find(&quantity::DEPARTURE, timed && holding.is_none())?
            .filter(|departure| is_numeric(rows, departure.column));
        let stay = holding.or(departure);
        let is_time = |column: usize| {
            [time, stay]
                .iter()
                .flatten()
                .any(|time| time.column == column)
        };
        let mut found = ends::find(headings);
        found.retain(|ends| !is_time(ends.from) && !is_time(ends.to));
        let ends = columns
            .ends(headings, found.first())?
            .or(found.first().copied());
        let Some(ends) = ends.filter(|_| !timed || (time.is_some() && stay.is_some())) else {
            return Err(unknown_headings(headings, rows, time, holding, ends));
        };
        if let (Some(time), Some(stay)) = (time, stay) {
            check_units([time, stay], headings)?;
        }
        Ok(Self {
            header,
            width: headings.len(),
            ends,
            time,
            holding,
            departure,
            bitrate: find(&quantity::BITRATE, fields == Fields::All)?,
            slots: find(&quantity::SLOTS, fields == Fields::All)?,
        })
    }

    pub fn report(&self, headings: &[Heading], rows: &[Row], warnings: &mut Warnings) {
        let name = |column: usize| quote(&headings[column].text);
        warnings.understood(
            "ends",
            format!("from {}, to {}", name(self.ends.from), name(self.ends.to)),
        );
        let quantities = [
            ("time", self.time),
            ("holding", self.holding),
            ("departure", self.departure),
            ("bitrate", self.bitrate),
            ("slots", self.slots),
        ];
        let mut unused: Vec<usize> = (0..self.width)
            .filter(|&column| !self.ends.has(column))
            .collect();
        for (role, quantity) in quantities {
            let Some(Quantity { column, unit }) = quantity else {
                continue;
            };
            let unit = unit
                .map(|unit| format!(", in {}", unit.name))
                .unwrap_or_default();
            warnings.understood(role, format!("{}{unit}", name(column)));
            unused.retain(|&other| other != column);
        }
        if let (Some(time), Some(holding)) = (self.time, self.holding.or(self.departure)) {
            let notes_differ = headings[time.column].note != headings[holding.column].note;
            match (time.unit, holding.unit) {
                (Some(unit), Some(other)) if unit != other => {
                    warnings.understood("unit", format!("holding times converted to {}", unit.name));
                }
                (Some(_), Some(_)) => {}
                (None, None) if !notes_differ => {}
                _ => warnings.push(format!(
                    "{} and {} were taken to have the same unit; if they differ, state both, as in `time (s)` and `holding (min)`",
                    name(time.column),
                    name(holding.column),
                )),
            }
        }
        if !unused.is_empty() {
            warnings.understood(
                "unused",
                quoted(unused.iter().map(|&column| &headings[column])),
            );
        }
        let numeric = unused
            .iter()
            .filter(|&&column| is_numeric(rows, column))
            .map(|&column| &headings[column]);
        let numeric: Vec<&Heading> = numeric.filter(|heading| !heading.is_identifier()).collect();
        columns::warn_unused(&numeric, "requests", "", warnings);
    }

    pub fn entry(&self, row: &Row, notation: Notation, directory: &Directory) -> Result<Entry> {
        row.check_width(self.width)?;
        let number = |quantity: Option<Quantity>, role: &str, wanted: Option<Unit>| {
            let Some(Quantity { column, unit }) = quantity else {
                return Ok(None);
            };
            let value = notation.non_negative(row.cell(column), role)?;
            Ok::<_, Error>(Some(
                unit.zip(wanted)
                    .map_or(value, |(unit, wanted)| unit.convert(value, wanted)),
            ))
        };
        let time = number(self.time, "time", None)?.unwrap_or(0.0);
        let clock = self.time.and_then(|time| time.unit);
        let holding = match number(self.departure, "departure", clock)? {
            Some(departure) if departure < time => {
                let cause =
                    format!("the request leaves at {departure}, before it arrives at {time}");
                return Err(Error::input(
                    cause,
                    "correct it, or head holding times `holding`",
                ));
            }
            Some(departure) => departure - time,
            None => number(self.holding, "holding", clock)?.unwrap_or(0.0),
        };
        let names = destinations(row.cell(self.ends.to), directory);
        Ok(Entry {
            line: row.line,
            time,
            holding: in_decimal(time, holding),
            request: Request::from_names(directory, row.cell(self.ends.from), names)?,
            bitrate: number(self.bitrate, "bitrate", Some(GBPS))?
                .map(entry::bitrate)
                .transpose()?,
            slots: number(self.slots, "slots", None)?
                .map(entry::slots)
                .transpose()?,
        })
    }
}

/// The names in a cell: between bars, or else in any list whose items are all nodes.
fn destinations<'a>(cell: &'a str, directory: &Directory) -> Vec<&'a str> {
    let is_node = |name: &&str| directory.get(name).is_some();
    if is_node(&cell) {
        return vec![cell];
    }
    let inside = cell.trim_matches(['[', ']', '(', ')', '{', '}']);
    let listed = |separator: char| {
        let names = inside
            .split(separator)
            .map(|name| trim(name).trim_matches(['\'', '"']));
        let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        names.iter().all(is_node).then_some(names)
    };
    let between_bars = || {
        cell.split('|')
            .filter(|name| !trim(name).is_empty())
            .collect()
    };
    if cell.contains('|') {
        return between_bars();
    }
    [',', ';', ' ']
        .into_iter()
        .find_map(listed)
        .unwrap_or_else(between_bars)
}

/// Refuses a unit that is not understood beside one that is: the two times would not compare.
fn check_units(times: [Quantity; 2], headings: &[Heading]) -> Result<()> {
    let unknown = times
        .iter()
        .filter(|time| time.unit.is_none())
        .map(|time| &headings[time.column])
        .find(|heading| !heading.note.is_empty());
    match unknown {
        Some(heading) if times.iter().any(|time| time.unit.is_some()) => Err(Error::input(
            format!("the unit of {} is not understood", quote(&heading.text)),
            "write s, ms, min, h or days in its brackets",
        )),
        _ => Ok(()),
    }
}

/// The roles that were not found go to the remaining columns, in the usual order.
fn unknown_headings(
    headings: &[Heading],
    rows: &[Row],
    time: Option<Quantity>,
    holding: Option<Quantity>,
    ends: Option<Ends>,
) -> Error {
    let found = [
        time.map(|time| time.column),
        holding.map(|holding| holding.column),
        ends.map(|ends| ends.from),
        ends.map(|ends| ends.to),
    ];
    let mut free: Vec<usize> = (0..headings.len())
        .filter(|&column| !found.contains(&Some(column)) && !headings[column].is_identifier())
        .collect();
    let mut guess = Vec::new();
    let mut missing = Vec::new();
    for (&role, known) in ROLES.iter().zip(found) {
        let wants_numbers = matches!(role, "time" | "holding");
        let column = known.or_else(|| {
            missing.push(quote(role));
            let fitting = free
                .iter()
                .position(|&column| is_numeric(rows, column) == wants_numbers);
            let position = fitting.or((!wants_numbers && !free.is_empty()).then_some(0))?;
            Some(free.remove(position))
        });
        let Some(column) = column else {
            return Error::input(
                format!("there is no column `{role}`"),
                "add it; a trace has time,holding,source,destinations",
            );
        };
        guess.push((role, headings[column].text.as_str()));
    }
    columns::doubt(
        &format!("no heading is understood as {}", missing.join(" or ")),
        "traffic",
        &guess,
    )
}

/// `holding`, less the last bits by which its binary sum with `time` would pass the decimal one.
/// A request at 0.1 that holds for 0.2 has then left by 0.3.
fn in_decimal(time: f64, mut holding: f64) -> f64 {
    let until = round(time + holding, 15);
    if until >= time && time + holding > until && time + holding <= until.next_up().next_up() {
        holding = until - time;
        while time + holding > until {
            holding = holding.next_down();
        }
    }
    holding
}
