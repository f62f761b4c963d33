//! When a request of a table arrives, and how long it stays.

use super::roles::{DATE, DEPARTURE, HOLDING, TIME, is_clock};
use crate::error::{Error, Result, Warnings};
use crate::input::clock::Clock;
use crate::input::listing::{Field, Listing};
use crate::input::number::round;
use crate::input::row::Row;
use crate::input::units::{Measure, SECONDS, Unit};
use crate::input::words::quote;

pub struct Times {
    time: Column,
    /// The holding time, or the departure.
    stay: Column,
    departs: bool,
    /// The dates of clock times, where they have a column of their own.
    date: Option<Field>,
    /// The day from whose start clock times are counted, if they have dates.
    first_day: Option<i64>,
}

struct Column {
    field: Field,
    /// What its first cell shows, if that is a date or a clock time.
    clock: Option<Clock>,
    /// Whether `1:30` is a minute and a half, and not an hour and a half.
    has_minutes_first: bool,
    unit: Option<Unit>,
}

impl Column {
    fn new(listing: &Listing, field: Field) -> Self {
        let clock = listing.cells(field.column).next().and_then(Clock::parse);
        let heading = listing.headings[field.column].text.to_lowercase();
        let is_in_minutes = field
            .unit
            .is_some_and(|unit| unit.convert(1.0, SECONDS) <= 60.0);
        Self {
            has_minutes_first: !heading.contains("h:m")
                && (heading.contains("m:s") || is_in_minutes),
            unit: clock.map(|_| SECONDS).or(field.usual_unit()),
            clock,
            field,
        }
    }

    fn read(&self, listing: &Listing, row: &Row, first_day: Option<i64>) -> Result<Measure> {
        let cell = self.field.cell(row);
        let Some(first) = self.clock else {
            return listing
                .measure(row, &self.field)
                .map_err(|error| match is_clock(cell) {
                    true => error.or_else(
                        "write a date and a time as 2031-03-04 08:30, since 03/04/2031 can be read two ways",
                    ),
                    false => error,
                });
        };
        let clock = Clock::parse(listing.text(row, self.field.column_in(row))?);
        let Some(clock) = clock.filter(|clock| clock.day.is_some() == first.day.is_some()) else {
            let cause = format!(
                "{} is not a time like the first one of its column",
                quote(cell)
            );
            let fix = "write all as 2031-03-04 08:30, all as 08:30, or all as numbers";
            return Err(listing.blame_field(row, &self.field, Error::input(cause, fix)));
        };
        let is_short =
            self.has_minutes_first && clock.day.is_none() && cell.matches(':').count() == 1;
        Ok(Measure {
            value: clock.since(first_day.unwrap_or(0)) / if is_short { 60.0 } else { 1.0 },
            unit: Some(SECONDS),
        })
    }
}

/// The columns of times that the headings or the scenario name.
pub struct Found {
    pub time: Option<Field>,
    pub holding: Option<Field>,
    pub departure: Option<Field>,
    date: Option<Field>,
}

impl Found {
    pub fn bind(listing: &mut Listing) -> Result<Self> {
        let time = listing.bind(&TIME)?;
        let is_said = |role: &str| {
            listing
                .columns()
                .get(role)
                .is_some_and(|column| column != "none")
        };
        let wants_departure = is_said(DEPARTURE.name) && !is_said(HOLDING.name);
        let holding = if wants_departure {
            None
        } else {
            listing.bind(&HOLDING)?
        };
        let departure = if holding.is_none() {
            listing.bind(&DEPARTURE)?
        } else {
            None
        };
        let first = time
            .as_ref()
            .and_then(|time| Clock::parse(listing.cells(time.column).next()?));
        let lacks_date = first.is_some_and(|clock| clock.day.is_none());
        let date = if lacks_date {
            listing.bind(&DATE)?
        } else {
            None
        };
        Ok(Self {
            time,
            holding,
            departure,
            date,
        })
    }
}

impl Times {
    /// `None` unless both times were `found`.
    pub fn new(listing: &Listing, found: &Found, warnings: &mut Warnings) -> Result<Option<Self>> {
        let (Some(time), Some(stay)) = (
            &found.time,
            found.holding.as_ref().or(found.departure.as_ref()),
        ) else {
            return Ok(None);
        };
        let [mut time, mut stay] = [time, stay].map(Field::clone);
        share_unit_column(listing, &mut time, &mut stay)?;
        let [time, stay] = [time, stay].map(|field| Column::new(listing, field));
        let first_date = found
            .date
            .as_ref()
            .and_then(|date| Clock::parse(listing.cells(date.column).next()?));
        let times = Self {
            first_day: first_date.or(time.clock).and_then(|clock| clock.day),
            date: found.date.clone(),
            departs: found.holding.is_none(),
            time,
            stay,
        };
        times
            .check(listing)
            .map_err(|error| error.at_line(listing.first_line()))?;
        times.report(listing, warnings);
        Ok(Some(times))
    }

    /// Refuses two times that would not compare.
    fn check(&self, listing: &Listing) -> Result<()> {
        let both = [&self.time, &self.stay];
        let [time, stay] = both.map(|column| listing.name(column.field.column));
        let is_dated = |column: &Column| column.clock.is_some_and(|clock| clock.day.is_some());
        if !self.departs && is_dated(&self.stay) {
            let cause = format!("{stay} has dates, which are no holding times");
            return Err(Error::input(
                cause,
                "if requests leave then, give the column the role `departure`",
            ));
        }
        let forms = both.map(|column| (column.clock.is_some(), is_dated(column)));
        if self.departs && forms[0] != forms[1] {
            let cause = format!("{time} and {stay} are written in different ways");
            return Err(Error::input(
                cause,
                "write both with dates, both as clock times, or both as numbers",
            ));
        }
        let has_clock = both.iter().any(|column| column.clock.is_some());
        let has_unit = both.iter().any(|column| column.unit.is_some());
        let is_unknown = |column: &&&Column| {
            let has_note = !listing.headings[column.field.column].note.is_empty();
            column.unit.is_none() && has_unit && (has_clock || has_note)
        };
        match both.iter().find(is_unknown) {
            Some(column) => Err(Error::input(
                format!(
                    "the unit of the numbers under {} is not understood",
                    listing.name(column.field.column)
                ),
                "write s, ms, min, h or days in brackets after the heading",
            )),
            None => Ok(()),
        }
    }

    fn report(&self, listing: &Listing, warnings: &mut Warnings) {
        for column in [&self.time, &self.stay] {
            let how = match (column.clock, column.unit) {
                (Some(Clock { day: Some(_), .. }), _) => {
                    ", in seconds since the first day began".to_owned()
                }
                (Some(_), _) if column.has_minutes_first => {
                    ", in seconds, where 1:30 is 90".to_owned()
                }
                (Some(_), _) => ", in seconds, where 1:30 is 5400".to_owned(),
                (None, Some(unit)) => format!(", in {}", unit.name),
                (None, None) => String::new(),
            };
            listing.explain(&column.field, &how, warnings);
        }
        if let Some(date) = &self.date {
            listing.explain(date, "", warnings);
        }
        let [time, stay] = [&self.time, &self.stay].map(|column| column.field.column);
        if !self.departs && DEPARTURE.is_named_by(&listing.headings[stay]) {
            warnings.push(format!(
                "{} was taken as the holding time; if requests leave then, give it the role `departure`",
                listing.name(stay)
            ));
        }
        match (self.time.unit, self.stay.unit) {
            (Some(unit), Some(other)) if unit != other => {
                warnings.understood("unit", format!("holding times converted to {}", unit.name));
            }
            (Some(_), Some(_)) => {}
            (None, None) if listing.headings[time].note == listing.headings[stay].note => {}
            _ => warnings.push(format!(
                "{} and {} were taken to have the same unit; if they differ, state both, as in `time (s)` and `holding (min)`",
                listing.name(time),
                listing.name(stay),
            )),
        }
    }

    /// When the day in the row's column of dates began, in seconds since the first one did.
    fn midnight(&self, listing: &Listing, row: &Row) -> Result<f64> {
        let Some(field) = &self.date else {
            return Ok(0.0);
        };
        let cell = listing.text(row, field.column_in(row))?;
        match Clock::parse(cell)
            .and_then(|clock| clock.day)
            .zip(self.first_day)
        {
            Some((day, first)) => Ok(Clock {
                day: Some(day),
                seconds: 0.0,
            }
            .since(first)),
            None => {
                let fix = "write it as 2031-03-04, or put `columns: {date: none}` under `traffic:`";
                let error =
                    Error::input(format!("{} is no date that kdrop reads", quote(cell)), fix);
                Err(listing.blame_field(row, field, error))
            }
        }
    }

    /// The time of arrival and the holding time, both in the unit of the first.
    pub fn read(&self, listing: &Listing, row: &Row) -> Result<(f64, f64)> {
        let unit = self.time.unit.or(self.stay.unit);
        let read = |column: &Column| {
            let measure = column.read(listing, row, self.first_day)?;
            match (measure.unit, unit) {
                (Some(_), None) => {
                    let cause = "this time has a unit, and the first ones have none";
                    let error = Error::input(cause, "state the unit in the heading");
                    Err(listing.blame_field(row, &column.field, error))
                }
                _ => Ok(unit.map_or(measure.value, |unit| measure.to(unit))),
            }
        };
        let midnight = self.midnight(listing, row)?;
        let time = midnight + read(&self.time)?;
        let stay = if self.departs { midnight } else { 0.0 } + read(&self.stay)?;
        if self.departs && stay < time {
            let cause = format!("the request leaves at {stay}, before it arrives at {time}");
            let fix = "correct it; head holding times `holding`, and give dates to times that pass midnight";
            return Err(Error::input(cause, fix));
        }
        let holding = if self.departs { stay - time } else { stay };
        Ok((time, in_decimal(time, holding)))
    }
}

/// A bare column `Unit` is for the time whose heading has none. It must not vary if neither has one.
fn share_unit_column(listing: &Listing, time: &mut Field, stay: &mut Field) -> Result<()> {
    let Some(column) = time
        .unit_column
        .filter(|&column| stay.unit_column == Some(column))
    else {
        return Ok(());
    };
    let is_stated = |field: &Field| {
        field.unit.is_some()
            || listing
                .cells(field.column)
                .any(|cell| Clock::parse(cell).is_some())
    };
    match [is_stated(time), is_stated(stay)] {
        [true, false] => time.unit_column = None,
        [false, true] => stay.unit_column = None,
        [false, false] if time.own_units.len() > 1 => {
            let cause = format!(
                "{} varies, and could belong to either time",
                listing.name(column)
            );
            let error = Error::input(
                cause,
                "state the other time's unit in its heading, as in `time (s)`",
            );
            return Err(error.at_line(listing.first_line()));
        }
        _ => {}
    }
    Ok(())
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
