//! Traces as tables of `time,holding,source,destinations`, in any order and in people's own words.

use std::sync::Arc;

use super::entry::{self, Entries, Entry, Fields};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, Said};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::{Heading, quoted};
use crate::input::number::{Notation, is_number, round};
use crate::input::row::{Row, is_numeric};
use crate::input::table::Table;
use crate::input::units::{self, GBPS, Unit};
use crate::input::words::{quote, trim};
use crate::input::workbook::Sheet;
use crate::network::Directory;
use crate::traffic::Request;

const ROLES: &[&str] = &["time", "holding", "from", "to", "bitrate", "slots"];

/// The headings of each role, folded and in order of preference, and the words that may stand beside them.
const TIME: &[&str] = &[
    "time",
    "arrival",
    "arrivaltime",
    "start",
    "timestamp",
    "t",
    "arrives",
    "arrived",
    "zeit",
    "ankunft",
];
const HOLDING: &[&str] = &[
    "holding",
    "holdingtime",
    "duration",
    "hold",
    "servicetime",
    "lifetime",
    "ht",
    "dauer",
];
const BITRATE: &[&str] = &["bitrate", "rate", "bandwidth", "bw", "gbps", "mbps"];
const SLOTS: &[&str] = &["slots", "width", "fsus"];
const FILLERS: &[&str] = &[
    "time",
    "at",
    "of",
    "t",
    "request",
    "requested",
    "call",
    "connection",
    "data",
    "line",
    "num",
    "number",
    "n",
    "frequency",
];

/// A column of numbers.
#[derive(Clone, Copy)]
struct Quantity {
    column: usize,
    unit: Option<Unit>,
}

struct Layout {
    header: Option<Row>,
    width: usize,
    ends: Ends,
    time: Option<Quantity>,
    holding: Option<Quantity>,
    bitrate: Option<Quantity>,
    slots: Option<Quantity>,
}

/// How well a sheet fits as a list of requests; 0 if not at all.
pub fn fit(sheet: &Sheet, columns: &Columns, fields: Fields) -> u32 {
    match layout(
        &mut sheet.table(),
        columns,
        fields,
        &mut Warnings::default(),
    ) {
        Ok(Layout {
            header: Some(_), ..
        }) => 1 + u32::from(fields == Fields::Ends && sheet.is_called(&["request", "trace"])),
        _ => 0,
    }
}

pub fn entries<'a>(
    mut table: Table<'a>,
    directory: Arc<Directory>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Entries<'a>> {
    let layout = layout(&mut table, columns, fields, warnings)?;
    let notation = table.notation;
    Ok(Box::new(table.filter_map(move |row| {
        match row {
            Ok(row)
                if layout
                    .header
                    .as_ref()
                    .is_some_and(|header| header.cells == row.cells) =>
            {
                None
            }
            Ok(row) => Some(
                layout
                    .entry(&row, notation, &directory)
                    .map_err(|error| error.at_line(row.line)),
            ),
            Err(error) => Some(Err(error)),
        }
    })))
}

fn layout(
    table: &mut Table<'_>,
    columns: &Columns,
    fields: Fields,
    warnings: &mut Warnings,
) -> Result<Layout> {
    let timed = fields != Fields::Ends;
    let is_header = |row: &Row, below: &[Row]| {
        let has_ends = ends::in_header(row, below)
            .iter()
            .any(|ends| timed || ends.evidence <= Evidence::Worded);
        // A row of words above times is a header, whether or not its words are known.
        let heads_times = timed
            && !row.has_number()
            && row.filled() >= 4
            && below
                .first()
                .is_some_and(|first| first.cells.len() == row.cells.len() && first.has_number());
        columns.is_header(ROLES, row) || has_ends || heads_times
    };
    let header = table.header(is_header, warnings)?;
    if header.is_none() && timed {
        let titles = table
            .head()?
            .iter()
            .position(|row| row.cells.len() >= 4 && is_number(row.cell(0)));
        let only_words = table
            .head()?
            .iter()
            .take_while(|row| !row.has_number() && row.cells.len() < 4)
            .count();
        table.skip_title(titles.unwrap_or(0).min(only_words), warnings);
    }
    let form = table.form.clone();
    let rows = table.head()?;
    let texts = match &header {
        Some(header) => header.cells.clone(),
        None if columns.get("from").is_some() => {
            (1..=rows.first().map_or(0, |row| row.cells.len()))
                .map(|number| format!("column {number}"))
                .collect()
        }
        None => ["time", "holding", "source", "destinations"][if timed { 0 } else { 2 }..]
            .iter()
            .map(|name| (*name).to_owned())
            .collect(),
    };
    let headings = Heading::all(&texts);
    let line = header.as_ref().or(rows.first()).map_or(1, |row| row.line);
    let layout = Layout::new(header, &headings, rows, columns, fields)
        .map_err(|error| error.at_line(line))?;
    let how = if layout.header.is_some() {
        ""
    } else {
        ", with no header"
    };
    warnings.understood("format", format!("requests, as {form}{how}"));
    layout.report(&headings, rows, warnings);
    Ok(layout)
}

/// The column that `columns` or its heading gives to `role`.
fn quantity(
    role: &str,
    names: &[&'static str],
    units: &[Unit],
    headings: &[Heading],
    columns: &Columns,
) -> Result<Option<Quantity>> {
    let core = |heading: &Heading| {
        let is_unit = |word: &&String| *word == "in" || Unit::named(word, units).is_some();
        let words: Vec<&str> = heading
            .words
            .iter()
            .filter(|word| !is_unit(word))
            .map(String::as_str)
            .collect();
        heading
            .core(names, FILLERS)
            .or_else(|| Heading::new(&words.concat()).core(names, FILLERS))
    };
    let rank = |heading: &Heading| names.iter().position(|name| Some(*name) == core(heading));
    let column = match columns.find(role, headings)? {
        Said::Column(column) => Some(column),
        Said::Absent => None,
        Said::Nothing => {
            let taken = columns.taken(ROLES, headings)?;
            let free = (0..headings.len()).filter(|column| !taken.contains(column));
            let ranked = free.filter_map(|column| Some((rank(&headings[column])?, column)));
            ranked.min().map(|(_, column)| column)
        }
    };
    let said = Heading::new(columns.get(role).unwrap_or_default());
    Ok(column.map(|column| Quantity {
        column,
        unit: Unit::of(&said, units).or_else(|| Unit::of(&headings[column], units)),
    }))
}

impl Layout {
    fn new(
        header: Option<Row>,
        headings: &[Heading],
        rows: &[Row],
        columns: &Columns,
        fields: Fields,
    ) -> Result<Self> {
        let find = |role, names, units, wanted: bool| {
            if wanted {
                quantity(role, names, units, headings, columns)
            } else {
                Ok(None)
            }
        };
        let timed = fields != Fields::Ends;
        let time = find("time", TIME, units::TIME, timed)?;
        let holding = find("holding", HOLDING, units::TIME, timed)?;
        let is_time = |column: usize| {
            [time, holding]
                .iter()
                .flatten()
                .any(|time| time.column == column)
        };
        let mut found = ends::find(headings);
        found.retain(|ends| !is_time(ends.from) && !is_time(ends.to));
        let ends = columns
            .ends(headings, found.first())?
            .or(found.first().copied());
        let Some(ends) = ends.filter(|_| !timed || (time.is_some() && holding.is_some())) else {
            return Err(unknown_headings(headings, rows, time, holding, ends));
        };
        Ok(Self {
            header,
            width: headings.len(),
            ends,
            time,
            holding,
            bitrate: find("bitrate", BITRATE, units::BITRATE, fields == Fields::All)?,
            slots: find("slots", SLOTS, &[], fields == Fields::All)?,
        })
    }

    fn report(&self, headings: &[Heading], rows: &[Row], warnings: &mut Warnings) {
        let name = |column: usize| quote(&headings[column].text);
        warnings.understood(
            "ends",
            format!("from {}, to {}", name(self.ends.from), name(self.ends.to)),
        );
        let quantities = [
            ("time", self.time),
            ("holding", self.holding),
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
        if let (Some(time), Some(holding)) = (self.time, self.holding) {
            let notes_differ = headings[time.column].note != headings[holding.column].note;
            match (time.unit, holding.unit) {
                (Some(unit), Some(other)) if unit != other => warnings.understood("unit", format!("holding times converted to {}", unit.name)),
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

    fn entry(&self, row: &Row, notation: Notation, directory: &Directory) -> Result<Entry> {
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
        let holding = number(
            self.holding,
            "holding",
            self.time.and_then(|time| time.unit),
        )?
        .unwrap_or(0.0);
        let names = row.cell(self.ends.to);
        let one_name = directory.get(names).is_some();
        let names = names
            .split(|c| c == '|' && !one_name)
            .filter(|name| !trim(name).is_empty());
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
