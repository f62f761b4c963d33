//! Requests listed in a file: a CSV table or an event log, streamed in constant memory.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Batch, Request, Source};
use crate::error::{Error, Result, Warnings};
use crate::input::number::round;
use crate::input::table::{Row, Table};
use crate::input::text::{self, Lines};
use crate::input::words::trim;
use crate::network::Directory;

const COLUMNS: [&[&str]; 4] = [
    &["source", "src", "from"],
    &[
        "destinations",
        "destination",
        "dst",
        "to",
        "targets",
        "target",
    ],
    &["time", "arrival", "arrivaltime"],
    &["holding", "holdingtime", "duration"],
];

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub line: u32,
    pub time: f64,
    pub holding: f64,
    pub request: Request,
}

type Entries<'a> = Box<dyn Iterator<Item = Result<Entry>> + Send + 'a>;

/// The rows of a table of `time,holding,source,destinations`, or of the last two unless `timed`.
pub fn table<'a>(
    lines: Lines<'a>,
    directory: Arc<Directory>,
    timed: bool,
    warnings: &mut Warnings,
) -> Result<Entries<'a>> {
    let mut table = Table::new(lines)?;
    let (wanted, usual) = if timed {
        (4, [2, 3, 0, 1])
    } else {
        (2, [0, 1, 0, 0])
    };
    let header = table.header(
        |row| COLUMNS[..2].iter().all(|names| row.column(names).is_some()),
        warnings,
    )?;
    let mut columns = usual;
    if let Some(header) = &header {
        for (column, names) in columns.iter_mut().zip(&COLUMNS[..wanted]) {
            let missing = || {
                Error::input(format!("there is no column `{}`", names[0]), "add it")
                    .at_line(header.line)
            };
            *column = header.column(names).ok_or_else(missing)?;
        }
    }
    let (notation, width) = (
        table.notation,
        header.as_ref().map_or(wanted, |header| header.cells.len()),
    );
    let entry = move |row: &Row| {
        row.check_width(width)?;
        let [source, names, time, holding] = columns.map(|column| row.cell(column));
        let number = |text: &str, what: &str| {
            if timed {
                notation.non_negative(text, what)
            } else {
                Ok(0.0)
            }
        };
        let (time, holding) = (number(time, "time")?, number(holding, "holding")?);
        let holding = in_decimal(time, holding);
        let one_name = directory.get(names).is_some();
        let names = names
            .split(|c| c == '|' && !one_name)
            .filter(|name| !trim(name).is_empty());
        Ok(Entry {
            line: row.line,
            time,
            holding,
            request: Request::from_names(&directory, source, names)?,
        })
    };
    let rows = table.filter(move |row| {
        !row.as_ref().is_ok_and(|row| {
            header
                .as_ref()
                .is_some_and(|header| header.cells == row.cells)
        })
    });
    Ok(Box::new(rows.map(move |row| {
        row.and_then(|row| entry(&row).map_err(|error: Error| error.at_line(row.line)))
    })))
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

/// The arrivals of an event log.
pub fn log<'a>(lines: Lines<'a>, directory: Arc<Directory>) -> Entries<'a> {
    #[derive(Deserialize)]
    struct Logged {
        time: f64,
        holding: f64,
        source: String,
        destinations: Vec<String>,
    }
    let entry = move |line: u32, text: &str| {
        let fix = "each line needs `time` and `holding` of 0 or more, and `source` and `destinations` as names in quotes";
        let fault = |error: serde_json::Error| {
            let cause = error.to_string();
            Error::input(
                format!(
                    "this is not a line of an event log: {}",
                    cause.split(" at line").next().unwrap_or_default()
                ),
                fix,
            )
        };
        let Logged {
            time,
            holding,
            source,
            destinations,
        } = serde_json::from_str(trim(text)).map_err(fault)?;
        if time < 0.0 || holding < 0.0 {
            return Err(Error::input("a time is negative", fix));
        }
        let request =
            Request::from_names(&directory, &source, destinations.iter().map(String::as_str))?;
        Ok(Entry {
            line,
            time,
            holding,
            request,
        })
    };
    Box::new(lines.map(move |line| {
        line.and_then(|(line, text)| entry(line, &text).map_err(|error| error.at_line(line)))
    }))
}

/// A trace file that has been read through once and found sound.
#[derive(Debug, Serialize)]
pub struct Trace {
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    encoding: &'static Encoding,
    #[serde(skip)]
    directory: Arc<Directory>,
    pub survey: Survey,
}

/// What a pass over a trace has seen.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Survey {
    pub requests: u64,
    pub first: f64,
    pub last: f64,
    pub total_holding: f64,
    pub sizes: BTreeSet<usize>,
    /// A chained hash of the entries.
    digest: [u8; 32],
}

impl Survey {
    fn add(&mut self, entry: &Entry) -> Result<()> {
        if entry.time < self.last {
            let cause = format!(
                "the time {} comes after the later time {}",
                entry.time, self.last
            );
            return Err(Error::input(cause, "sort the rows by time").at_line(entry.line));
        }
        if entry.time.max(entry.holding) > 1e100 {
            return Err(
                Error::input("a time is above the limit of 1e100", "use a larger unit")
                    .at_line(entry.line),
            );
        }
        self.first = if self.requests == 0 {
            entry.time
        } else {
            self.first
        };
        (self.requests, self.last) = (self.requests + 1, entry.time);
        self.total_holding += entry.holding;
        self.sizes.insert(entry.request.destinations.len());
        let mut hash = Sha256::new_with_prefix(self.digest);
        [entry.time, entry.holding]
            .iter()
            .for_each(|time| hash.update(time.to_le_bytes()));
        entry
            .request
            .destinations
            .iter()
            .chain([&entry.request.source])
            .for_each(|node| hash.update(node.0.to_le_bytes()));
        self.digest = hash.finalize().into();
        Ok(())
    }
}

impl Trace {
    pub fn open(path: &Path, directory: Directory, warnings: &mut Warnings) -> Result<Self> {
        warnings.about(&path.display().to_string(), |warnings| {
            let file = File::open(path).map_err(|error| Error::unreadable(path, error))?;
            if !path.is_file() {
                return Err(Error::input(
                    "a trace is read more than once, so it must be a regular file",
                    "save it to one",
                ));
            }
            let encoding = text::detect(file, warnings)?;
            let trace = Self {
                path: path.to_owned(),
                encoding,
                directory: Arc::new(directory),
                survey: Survey::default(),
            };
            let mut survey = Survey::default();
            trace
                .entries(warnings)?
                .try_for_each(|entry| survey.add(&entry?))?;
            if survey.requests == 0 {
                return Err(Error::input(
                    "the trace has no requests",
                    "add rows of time,holding,source,destinations",
                ));
            }
            Ok(Self { survey, ..trace })
        })
    }

    fn entries(&self, warnings: &mut Warnings) -> Result<Entries<'static>> {
        let open = || File::open(&self.path).map_err(|error| Error::unreadable(&self.path, error));
        let lines = || open().map(|file| Lines::of_stream(file, self.encoding));
        match lines()?.next().transpose()? {
            Some((_, first)) if trim(&first).starts_with('{') => {
                Ok(log(lines()?, self.directory.clone()))
            }
            _ => table(lines()?, self.directory.clone(), true, warnings),
        }
    }

    pub fn replay(self: &Arc<Self>) -> Result<Replay> {
        Ok(Replay {
            trace: self.clone(),
            entries: self.entries(&mut Warnings::default())?,
            seen: Survey::default(),
        })
    }
}

pub struct Replay {
    trace: Arc<Trace>,
    entries: Entries<'static>,
    seen: Survey,
}

impl Source for Replay {
    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let (survey, file) = (&self.trace.survey, self.trace.path.display());
        for entry in self.entries.by_ref().take(Batch::SIZE) {
            let entry = entry
                .and_then(|entry| self.seen.add(&entry).map(|()| entry))
                .map_err(|error| error.in_file(&file))?;
            batch.push(entry.time, entry.holding, |out| {
                out.extend(&entry.request.destinations);
                entry.request.source
            });
        }
        let ended = batch.arrivals.len() < Batch::SIZE || self.seen.requests >= survey.requests;
        if (ended && self.seen != *survey) || !self.seen.sizes.is_subset(&survey.sizes) {
            return Err(
                Error::failure("the trace changed while it was replayed", "run again")
                    .in_file(file),
            );
        }
        Ok(())
    }
}
