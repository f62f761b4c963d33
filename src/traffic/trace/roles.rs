//! The roles that a column of a trace can have.

use crate::input::clock::Clock;
use crate::input::heading::Heading;
use crate::input::role::{Fit, Kind, Role};
use crate::input::units::{self, GBPS, Unit};

pub const REQUESTS: Kind = Kind {
    rows: "requests",
    section: "traffic",
    has_ends: true,
    roles: &[TIME, HOLDING, DEPARTURE, DATE, BITRATE, SLOTS],
};

pub const TIME: Role = Role::numbers("time", names_time, units::TIME).or_words(is_clock);
pub const HOLDING: Role = Role::numbers("holding", names_holding, units::TIME).or_words(is_clock);
/// In place of `holding`.
pub const DEPARTURE: Role =
    Role::numbers("departure", names_departure, units::TIME).or_words(is_clock);
/// Used only beside clock times that have no date.
pub const DATE: Role = Role::words("date", names_date, is_clock);
pub const BITRATE: Role =
    Role::numbers("bitrate", names_bitrate, units::BITRATE).by_default_in(GBPS);
pub const SLOTS: Role = Role::numbers(
    "slots",
    |heading| named(heading, &["slots", "width", "fsus"], &[]),
    &[],
);

/// Also a date that kdrop does not read, so that its cell is refused with the reason.
pub fn is_clock(cell: &str) -> bool {
    let looks_timed = cell.matches('/').count() == 2 || cell.contains(':');
    Clock::parse(cell).is_some()
        || looks_timed && cell.ends_with(|c: char| c.is_ascii_digit() || c == 'M')
}

fn names_time(heading: &Heading) -> Option<Fit> {
    let sure = [
        "time",
        "arrival",
        "arrive",
        "arrives",
        "arrived",
        "timestamp",
        "zeit",
        "ankunft",
    ];
    // These may also head the source, or the target.
    let vague = || named(heading, &["start", "begin", "t"], units::TIME).map(|_| Fit::Vague(0));
    named(heading, &sure, units::TIME).or_else(vague)
}

fn names_holding(heading: &Heading) -> Option<Fit> {
    let names = [
        "holding",
        "duration",
        "hold",
        "servicetime",
        "lifetime",
        "ht",
        "dauer",
    ];
    named(heading, &names, units::TIME)
}

fn names_departure(heading: &Heading) -> Option<Fit> {
    let sure = [
        "departure",
        "depart",
        "departs",
        "departed",
        "release",
        "teardown",
    ];
    let vague = || {
        named(
            heading,
            &["end", "stop", "finish", "until", "ende"],
            units::TIME,
        )
    };
    named(heading, &sure, units::TIME).or_else(|| vague().map(|_| Fit::Vague(0)))
}

fn names_date(heading: &Heading) -> Option<Fit> {
    heading
        .has_word(&["date", "day", "datum"])
        .then_some(Fit::Named(0))
}

fn names_bitrate(heading: &Heading) -> Option<Fit> {
    named(
        heading,
        &["bitrate", "rate", "bandwidth", "bw", "gbps", "mbps"],
        units::BITRATE,
    )
}

/// Whether the heading is one of the folded `names`, with or without one of the `units`.
fn named(heading: &Heading, names: &[&'static str], units: &[Unit]) -> Option<Fit> {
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
    let is_unit = |word: &&str| *word == "in" || Unit::named(word, units).is_some();
    let words = heading.words.iter().map(String::as_str);
    let bare: String = words.filter(|word| !is_unit(word)).collect();
    let core = heading
        .core(names, FILLERS)
        .or_else(|| Heading::new(&bare).core(names, FILLERS));
    core.map(|_| Fit::Named(0))
}
