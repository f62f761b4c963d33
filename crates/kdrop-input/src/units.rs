//! Units of length, time and bit rate, as headings state them.

use super::heading::{Heading, split_words};
use super::number::{is_number, round};
use super::words::fold;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    /// In km, seconds or Gb/s.
    size: f64,
    /// Folded, and separated by spaces.
    spellings: &'static str,
}

const fn unit(name: &'static str, size: f64, spellings: &'static str) -> Unit {
    Unit {
        name,
        size,
        spellings,
    }
}

pub const KM: Unit = unit(
    "km",
    1.0,
    "km kms kilometer kilometers kilometre kilometres",
);
pub const MILES: Unit = unit("miles", 1.609_344, "mi mile miles mileage meilen");
pub const LENGTH: &[Unit] = &[
    KM,
    unit("nautical miles", 1.852, "nmi nautical nauticalmiles"),
    MILES,
    unit("meters", 1e-3, "m meter meters metre metres"),
    unit("centimeters", 1e-5, "cm centimeters centimetres"),
    unit("millimeters", 1e-6, "mm millimeters millimetres"),
    unit("feet", 3.048e-4, "ft foot feet"),
    unit("kilofeet", 0.3048, "kft kilofeet"),
    unit("yards", 9.144e-4, "yd yard yards"),
];

pub const TIME: &[Unit] = &[
    unit("seconds", 1.0, "s sec secs second seconds"),
    unit(
        "milliseconds",
        1e-3,
        "ms msec millis millisecond milliseconds",
    ),
    unit(
        "microseconds",
        1e-6,
        "us µs μs usec microsecond microseconds",
    ),
    unit("nanoseconds", 1e-9, "ns nanosecond nanoseconds"),
    unit("minutes", 60.0, "m min mins minute minutes"),
    unit("hours", 3600.0, "h hr hrs hour hours"),
    unit("days", 86_400.0, "d day days"),
    unit("weeks", 604_800.0, "wk week weeks"),
];

pub const GBPS: Unit = unit("Gb/s", 1.0, "gbps gbs gbits gbit");
pub const BITRATE: &[Unit] = &[
    GBPS,
    unit("Mb/s", 1e-3, "mbps mbs mbits mbit"),
    unit("Tb/s", 1e3, "tbps tbs tbits tbit"),
];

impl Unit {
    /// The one of `units` that `word` spells.
    pub fn named(word: &str, units: &[Self]) -> Option<Self> {
        let word = fold(word);
        let spelled = |unit: &Self| unit.spellings.split(' ').any(|spelling| spelling == word);
        units.iter().copied().find(spelled)
    }

    /// The one of `units` that a heading states, in brackets or among its words.
    pub fn of(heading: &Heading, units: &[Self]) -> Option<Self> {
        let in_words = |words: &[String]| {
            // A single letter is a unit only at the end, and `Gb/s` is two words.
            let last = words.len().saturating_sub(1);
            let last_two = words[last.saturating_sub(1)..].concat();
            let long = words.iter().filter(|word| word.len() > 1 && *word != "min");
            let candidates = std::iter::once(&last_two).chain(long).chain(words.last());
            candidates
                .into_iter()
                .find_map(|word| Self::named(word, units))
        };
        let scaled = heading.note.contains(|c: char| c.is_ascii_digit());
        let noted = in_words(&split_words(&heading.note)).filter(|_| !scaled);
        noted
            .or_else(|| in_words(&heading.words).filter(|_| heading.name.len() > 1))
            .or_else(|| Self::named(run_on(&heading.name)?, units))
    }

    /// `value` of this unit, in the unit `to`.
    pub fn convert(self, value: f64, to: Self) -> f64 {
        if self.size == to.size {
            value
        } else {
            round(value * self.size / to.size, 15)
        }
    }
}

/// A cell such as `120 km`, taken apart.
pub struct Measurement<'a> {
    pub number: &'a str,
    pub unit: Option<Unit>,
}

impl<'a> Measurement<'a> {
    pub fn of_length(text: &'a str) -> Self {
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit =
            Unit::named(&text[number.len()..], LENGTH).filter(|_| is_number(number.trim_end()));
        Self {
            number: if unit.is_some() {
                number.trim_end()
            } else {
                text
            },
            unit,
        }
    }
}

/// Whether `text` is a number, with or without a unit of length.
pub fn is_measurement(text: &str) -> bool {
    is_number(Measurement::of_length(text).number)
}

/// Whether the heading's brackets hold a unit that is neither km nor one to convert with confidence:
/// a multiple such as `1000 km`, or `nm`, which is also written for nautical miles.
pub fn has_doubtful_length(heading: &Heading) -> bool {
    let words = split_words(&heading.note);
    let is_multiple = words.iter().any(|word| is_number(word))
        && words.iter().any(|word| Unit::named(word, LENGTH).is_some());
    is_multiple || words == ["nm"]
}

/// What follows the quantity in a name without word breaks, such as `lengthinmiles`.
fn run_on(name: &str) -> Option<&str> {
    const QUANTITIES: [&str; 8] = [
        "length", "distance", "dist", "len", "time", "holding", "duration", "rate",
    ];
    let (_, rest) = QUANTITIES
        .iter()
        .find_map(|quantity| name.rsplit_once(quantity))?;
    // `times` is a plural, not a time in seconds.
    Some(rest.strip_prefix("in").unwrap_or(rest)).filter(|rest| *rest != "s")
}

/// The unit of length that titles or comments state, as in "Distances in miles", if they name only one.
pub fn length_stated_in(lines: &[String]) -> Option<Unit> {
    let mut stated = None;
    let mut mentioned = Vec::new();
    for line in lines {
        let words = split_words(&line.replace(['(', '['], " in "));
        for pair in words.windows(2) {
            let Some(unit) = Unit::named(&pair[1], LENGTH) else {
                continue;
            };
            mentioned.push(unit);
            if ["in", "unit", "units"].contains(&pair[0].as_str()) {
                stated = Some(unit);
            }
        }
    }
    stated.filter(|stated| mentioned.iter().all(|unit| unit == stated))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_wherever_a_heading_has_it() {
        for (text, units, expected) in [
            ("length (miles)", LENGTH, Some("miles")),
            ("Distance [in m]", LENGTH, Some("meters")),
            ("lengthInKm", LENGTH, Some("km")),
            ("LENGTHINMETERS", LENGTH, Some("meters")),
            ("Route miles", LENGTH, Some("miles")),
            ("length (nautical miles)", LENGTH, Some("nautical miles")),
            ("length (1000 km)", LENGTH, None),
            ("length", LENGTH, None),
            ("holding_time_s", TIME, Some("seconds")),
            ("Duration/min", TIME, Some("minutes")),
            ("times", TIME, None),
            ("h", TIME, None),
            ("rate (Mb/s)", BITRATE, Some("Mb/s")),
        ] {
            let unit = Unit::of(&Heading::new(text), units);
            assert_eq!(unit.map(|unit| unit.name), expected, "{text}");
        }
    }
}
