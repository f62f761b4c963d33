//! The words that people use for a link's length and its equipment.

use crate::input::heading::Heading;
use crate::input::units::{self, Unit};

/// Folded, in order of preference.
const CUSTOMARY_LENGTHS: &[&str] = &[
    "length",
    "lengthinkm",
    "lengthkm",
    "distance",
    "distancekm",
    "dist",
    "km",
    "len",
    "linklengthinkm",
];
const VAGUE_LENGTHS: &[&str] = &["weight", "cost", "span"];
/// Parts of a heading that make it a length.
const LENGTH_PARTS: &[&str] = &[
    "length",
    "distan",
    "entfernung",
    "länge",
    "laenge",
    "longueur",
    "lunghezza",
    "comprimento",
    "distân",
];
/// Words that make it something else, as in `cost per km`.
const NO_LENGTH: &[&str] = &[
    "per",
    "loss",
    "attenuation",
    "att",
    "db",
    "cost",
    "price",
    "delay",
    "latency",
    "speed",
    "count",
    "id",
    "max",
    "maximum",
    "min",
    "limit",
    "reach",
    "unit",
    "units",
    "type",
    "hop",
    "hops",
    "queue",
    "buffer",
    "packet",
    "wave",
    "spacing",
    "start",
    "end",
];

/// Words that may stand beside the thing that is counted.
const COUNTING: &[&str] = &[
    "number",
    "num",
    "no",
    "nr",
    "nb",
    "n",
    "of",
    "count",
    "total",
    "max",
    "capacity",
    "installed",
    "available",
    "link",
    "perlink",
    "perfiber",
    "perfibre",
    "wdm",
    "dwdm",
    "optical",
    "frequency",
    "spectrum",
    "anzahl",
    "data",
];
const WAVELENGTHS: &[&str] = &[
    "wavelengths",
    "channels",
    "lambdas",
    "waves",
    "λ",
    "λs",
    "wl",
    "wls",
    "wavelengthcount",
    "channelcount",
    "lambdacount",
    "wavelengthcapacity",
    "channelcapacity",
    "wellenlängen",
    "kanäle",
    "canaux",
    "canales",
];
/// The words for fibers side by side, in the order of [`FiberName`].
const LIT: &[&str] = &[
    "litpairs",
    "litfibers",
    "litfibres",
    "litfiberpairs",
    "litfibrepairs",
    "pairslit",
    "fiberslit",
    "fibreslit",
    "fiberpairslit",
    "fibrepairslit",
];
const PAIRS: &[&str] = &[
    "parallel",
    "fiberpairs",
    "fibrepairs",
    "fiberpaircount",
    "fibrepaircount",
    "parallelfibers",
    "parallelfibres",
    "parallellinks",
    "faserpaare",
];
const FIBERS: &[&str] = &[
    "fibers",
    "fibres",
    "fibercount",
    "fibrecount",
    "fasern",
    "fibras",
];
const SLOTS: &[&str] = &["slots", "slotcount", "fsus", "slices"];

/// How surely a heading means the length, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LengthName {
    /// `length`, `distance`; with its place in the order of preference.
    Customary(usize),
    /// `Route length`, `Span (km)`.
    Worded,
    /// `weight`, `cost`.
    Vague(usize),
}

pub fn length_name(heading: &Heading) -> Option<LengthName> {
    if let Some(rank) = heading.rank(CUSTOMARY_LENGTHS) {
        return Some(LengthName::Customary(rank));
    }
    // Meters and feet also measure heights and depths, so they say nothing on their own.
    let long_unit =
        Unit::of(heading, &[units::KM, units::MILES]).is_some() && !heading.note.contains('/');
    let says_length = LENGTH_PARTS.iter().any(|part| heading.name.contains(part))
        || heading.has_word(&["len", "dist"])
        || ["meters", "metres"].contains(&heading.name.as_str());
    let other = heading.has_word(NO_LENGTH) || heading.name.contains("wavel");
    if (says_length || long_unit) && !other {
        return Some(LengthName::Worded);
    }
    let last_word = heading.words.last().filter(|word| *word == "weight");
    if heading.words.first().is_some_and(|word| word == "span")
        && Unit::of(heading, units::LENGTH).is_some()
        && !other
    {
        return Some(LengthName::Worded);
    }
    heading
        .rank(VAGUE_LENGTHS)
        .or(last_word.map(|_| VAGUE_LENGTHS.len()))
        .map(LengthName::Vague)
}

/// Whether the column holds the unit of each length.
pub fn is_length_unit(heading: &Heading) -> bool {
    heading
        .core(
            &["unit", "units", "uom"],
            &["length", "distance", "of", "params", "data"],
        )
        .is_some()
}

/// How surely a heading means the fibers that carry traffic side by side, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FiberName {
    /// `Lit pairs`, `Fibers (lit)`.
    Lit,
    /// `Fiber pairs`, `parallel`.
    Pairs,
    /// `Fibers`, `Fibre count`, which may as well be all the strands of a cable.
    Fibers,
}

pub fn fiber_name(heading: &Heading) -> Option<FiberName> {
    if heading.core(LIT, COUNTING).is_some() {
        Some(FiberName::Lit)
    } else if counts_all(PAIRS, heading) {
        Some(FiberName::Pairs)
    } else {
        counts_all(FIBERS, heading).then_some(FiberName::Fibers)
    }
}

fn counts_all(cores: &[&'static str], heading: &Heading) -> bool {
    // `Channels (used)` is not how many there are.
    let qualified = Heading::new(&heading.note)
        .has_word(&["used", "use", "free", "lit", "occupied", "spare", "nm"]);
    heading.core(cores, COUNTING).is_some() && !qualified
}

/// Whether the heading means a link's own `wavelengths`, `parallel` or `slots`, as `role` says.
pub fn counts(role: &str, heading: &Heading) -> bool {
    match role {
        "wavelengths" => counts_all(WAVELENGTHS, heading),
        "parallel" => fiber_name(heading).is_some(),
        _ => counts_all(SLOTS, heading),
    }
}

/// The role in `columns` of a heading that is no end, if it is understood.
pub fn role(heading: &Heading) -> Option<&'static str> {
    let mut counted = ["wavelengths", "parallel", "slots"].into_iter();
    counted
        .find(|role| counts(role, heading))
        .or(length_name(heading).map(|_| "length"))
}

/// Whether the heading names something that links often have, and that is no length.
pub fn is_other_quantity(heading: &Heading) -> bool {
    const WORDS: &[&str] = &[
        "capacity",
        "bandwidth",
        "bitrate",
        "gbps",
        "mbps",
        "delay",
        "latency",
        "loss",
        "attenuation",
        "demand",
        "erlang",
    ];
    heading.has_word(WORDS) || role(heading).is_some_and(|role| role != "length")
}
