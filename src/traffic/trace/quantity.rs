//! The columns of numbers in a trace, by their headings.

use crate::error::Result;
use crate::input::columns::{Columns, Said};
use crate::input::heading::Heading;
use crate::input::units::{self, Unit};

pub const ROLES: &[&str] = &["time", "holding", "from", "to", "bitrate", "slots"];

/// Something that each request has.
pub struct Kind {
    role: &'static str,
    /// Its headings, folded and in order of preference.
    names: &'static [&'static str],
    units: &'static [Unit],
}

pub const TIME: Kind = Kind {
    role: "time",
    names: &[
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
    ],
    units: units::TIME,
};
pub const HOLDING: Kind = Kind {
    role: "holding",
    names: &[
        "holding",
        "holdingtime",
        "duration",
        "hold",
        "servicetime",
        "lifetime",
        "ht",
        "dauer",
    ],
    units: units::TIME,
};
pub const DEPARTURE: Kind = Kind {
    role: "departure",
    names: &[
        "departure",
        "departs",
        "end",
        "stop",
        "finish",
        "until",
        "ende",
    ],
    units: units::TIME,
};
pub const BITRATE: Kind = Kind {
    role: "bitrate",
    names: &["bitrate", "rate", "bandwidth", "bw", "gbps", "mbps"],
    units: units::BITRATE,
};
pub const SLOTS: Kind = Kind {
    role: "slots",
    names: &["slots", "width", "fsus"],
    units: &[],
};

/// Words that may stand beside those names.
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
pub struct Quantity {
    pub column: usize,
    pub unit: Option<Unit>,
}

/// The column that `columns` or its heading gives to `kind`.
pub fn find(kind: &Kind, headings: &[Heading], columns: &Columns) -> Result<Option<Quantity>> {
    let Kind { role, names, units } = *kind;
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
    let rank = |heading: &Heading| {
        let core = core(heading)?;
        names.iter().position(|name| *name == core)
    };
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
