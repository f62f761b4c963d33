//! The unit that a file states for its demands.

use crate::input::heading::{Heading, split_words};
use crate::input::units::{self, ERLANG, Unit, WAVELENGTHS};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum DemandUnit {
    /// Nothing suggests that the numbers are not Erlang.
    Plain,
    /// None is stated, where demands are often bit rates.
    #[default]
    Unclear,
    Known(Unit),
    /// One that is stated, and is neither a load nor a bit rate that kdrop converts.
    Unknown(String),
}

impl DemandUnit {
    /// The unit that a field such as SNDlib's `unit` names.
    pub fn named(word: &str) -> Self {
        match Unit::in_cell(word, units::DEMAND) {
            _ if word.is_empty() => Self::Unclear,
            Some(unit) if !counts_bytes(word) => Self::Known(unit),
            _ => Self::Unknown(word.to_owned()),
        }
    }

    /// The unit that a `heading` states, or else the `titles` above it.
    pub fn of(heading: &Heading, titles: &[String]) -> Self {
        let unit = Unit::of(heading, units::DEMAND);
        let counts = units::mentioned_in(&heading.text, &[WAVELENGTHS]).len() == 1;
        let is_multiple = units::has_bit_rate(&heading.text);
        let is_rate =
            heading.note.contains('/') || split_words(&heading.note).contains(&"per".into());
        match unit {
            _ if counts_bytes(&heading.text) => Self::Unknown(heading.text.clone()),
            // `100G waves` counts wavelengths, and `Demand (100G)` may.
            _ if is_multiple && counts => Self::Known(WAVELENGTHS),
            _ if is_multiple => Self::Unknown(heading.text.clone()),
            Some(unit) => Self::Known(unit),
            None if is_rate => Self::Unknown(heading.note.clone()),
            None => Self::in_titles(titles).unwrap_or_else(|| {
                let is_plain = heading
                    .rank(&["", "demand", "load", "offeredload"])
                    .is_some();
                if is_plain && heading.note.is_empty() {
                    Self::Plain
                } else {
                    Self::Unclear
                }
            }),
        }
    }

    fn in_titles(titles: &[String]) -> Option<Self> {
        let text = titles.join(" ; ");
        let mut found = units::mentioned_in(&text, units::DEMAND);
        // A title may well speak of wavelengths or channels without counting them.
        let words = split_words(&text.replace('(', " in "));
        let counts = words
            .windows(2)
            .any(|pair| pair[0] == "in" && Unit::named(&pair[1], &[WAVELENGTHS]).is_some());
        found.retain(|&unit| unit != WAVELENGTHS || counts);
        match found[..] {
            _ if counts_bytes(&text) => Some(Self::Unknown("bytes a second".to_owned())),
            [] => units::has_bit_rate(&text).then_some(Self::Unclear),
            [unit] => Some(Self::Known(unit)),
            _ => Some(Self::Unclear),
        }
    }

    /// The word that [`DemandUnit::named`] reads back, if a unit is stated.
    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Known(unit) => Some(unit.name),
            Self::Unknown(word) => Some(word),
            Self::Plain | Self::Unclear => None,
        }
    }
}

/// Whether a number in `unit` is a load in Erlang.
pub fn is_load(unit: Unit) -> bool {
    unit == ERLANG || unit == WAVELENGTHS
}

/// Only the capital B tells `GB/s` from `Gb/s`.
fn counts_bytes(text: &str) -> bool {
    text.contains("B/s") || text.contains("Bps")
}
