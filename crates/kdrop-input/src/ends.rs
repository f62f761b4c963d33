//! Which two headings name the ends of a link, a demand or a request.

use super::heading::Heading;
use super::number::is_missing;
use super::row::{Row, is_numeric};

/// The customary names, folded, in order of preference.
const PLAIN_FROM: &[&str] = &[
    "from",
    "source",
    "src",
    "originnodeid",
    "ingressnodeid",
    "origin",
    "fromnode",
    "sourcenode",
];
const PLAIN_TO: &[&str] = &[
    "to",
    "target",
    "destinations",
    "dst",
    "destination",
    "targets",
    "destinationnodeid",
    "egressnodeid",
    "dest",
    "tonode",
    "targetnode",
    "destinationnode",
];

/// Words that tell an end on their own.
const FROM: &[&str] = &[
    "from",
    "source",
    "sources",
    "src",
    "origin",
    "orig",
    "originating",
    "ingress",
    "sender",
    "von",
    "quelle",
    "origen",
    "origine",
    "origem",
    "desde",
];
const TO: &[&str] = &[
    "to",
    "target",
    "targets",
    "tgt",
    "dst",
    "dsts",
    "dest",
    "dests",
    "destination",
    "destinations",
    "terminating",
    "egress",
    "sink",
    "receiver",
    "receivers",
    "receiving",
    "recipients",
    "nach",
    "ziel",
    "destino",
    "destinazione",
    "hasta",
];

/// Words that tell the ends only together: the first of `FIRSTS` with the first of `SECONDS`, and so on.
const FIRSTS: &[&str] = &[
    "a", "a", "1", "u", "i", "s", "s", "o", "start", "begin", "start", "first", "local", "near",
    "tx", "tail", "parent", "de", "de",
];
const SECONDS: &[&str] = &[
    "b", "z", "2", "v", "j", "d", "t", "d", "end", "end", "ziel", "second", "remote", "far", "rx",
    "head", "child", "vers", "a",
];

/// Words for a node, which may stand beside those above.
const FILLERS: &[&str] = &[
    "node", "nodes", "site", "sites", "city", "id", "ids", "name", "end", "point", "pop",
    "location", "loc", "station", "vertex", "router", "office", "side", "terminal", "code", "clli",
    "roadm", "number", "index", "label", "knoten", "standort", "nodo", "noeud", "data", "n",
];

/// Words that make `Source port` or `Start time` something other than an end.
const NO_NODE: &[&str] = &[
    "time",
    "date",
    "year",
    "port",
    "slot",
    "lat",
    "latitude",
    "lon",
    "lng",
    "long",
    "longitude",
    "x",
    "y",
    "km",
    "length",
    "distance",
    "type",
    "region",
    "country",
    "state",
];

/// At most this many headings are paired with each other.
const CANDIDATES: usize = 32;

/// The columns of two ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    pub from: usize,
    pub to: usize,
    pub evidence: Evidence,
}

/// How surely two headings are ends, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// `from` and `to`, `source` and `target`.
    Plain,
    /// `From site` and `To site`.
    Worded,
    /// `Site A` and `Site B`, `u` and `v`. These could also be names of nodes.
    Paired,
    /// `Origin airport` and `Destination airport`.
    Alike,
}

/// A heading with a word that may tell an end.
struct Candidate<'a> {
    column: usize,
    heading: &'a Heading,
    /// That word, if all the others are fillers.
    core: Option<&'static str>,
}

/// The pairs of ends among `headings`, the surest first. No heading is in two.
pub fn find(headings: &[Heading]) -> Vec<Ends> {
    let markers = [FROM, TO, FIRSTS, SECONDS].concat();
    let candidates: Vec<Candidate<'_>> = headings
        .iter()
        .enumerate()
        .map(|(column, heading)| Candidate {
            column,
            heading,
            core: heading
                .core(&markers, FILLERS)
                .or_else(|| numbered_end(heading)),
        })
        .filter(|candidate| candidate.core.is_some() || candidate.heading.has_word(&markers))
        .take(CANDIDATES)
        .collect();
    let mut all = Vec::new();
    for from in &candidates {
        for to in &candidates {
            if let Some(evidence) = evidence(from, to) {
                all.push(Ends {
                    from: from.column,
                    to: to.column,
                    evidence,
                });
            }
        }
    }
    all.sort_by_key(|ends| {
        let preference = headings[ends.from]
            .rank(PLAIN_FROM)
            .unwrap_or(PLAIN_FROM.len())
            + headings[ends.to].rank(PLAIN_TO).unwrap_or(PLAIN_TO.len());
        (ends.evidence, preference)
    });
    let mut chosen: Vec<Ends> = Vec::new();
    for ends in all {
        let overlaps = |other: &Ends| other.has(ends.from) || other.has(ends.to);
        if !chosen.iter().any(overlaps) {
            chosen.push(ends);
        }
    }
    chosen
}

/// The word that tells the end in `dest2` or `Destination B`.
pub fn numbered_end(heading: &Heading) -> Option<&'static str> {
    let (last, rest) = heading.words.split_last()?;
    let is_counter = last.chars().count() == 1 || last.parse::<u32>().is_ok();
    let core = Heading::new(&rest.concat()).core(&[FROM, TO].concat(), FILLERS);
    core.filter(|_| is_counter)
}

/// The word by which a heading on its own says that its column is a source or a destination.
pub fn lone_end(heading: &Heading) -> Option<&'static str> {
    let core = heading.core(&[FROM, TO].concat(), FILLERS);
    core.or_else(|| numbered_end(heading))
}

impl Ends {
    /// The columns of a table that has no header.
    pub const FIRST_TWO: Self = Self {
        from: 0,
        to: 1,
        evidence: Evidence::Plain,
    };

    pub fn has(&self, column: usize) -> bool {
        column == self.from || column == self.to
    }
}

fn evidence(from: &Candidate<'_>, to: &Candidate<'_>) -> Option<Evidence> {
    if from.heading.rank(PLAIN_FROM).is_some() && to.heading.rank(PLAIN_TO).is_some() {
        return Some(Evidence::Plain);
    }
    if let Some(evidence) = from
        .core
        .zip(to.core)
        .and_then(|(from, to)| opposite(from, to))
    {
        return Some(evidence);
    }
    let pairs = from.heading.words.iter().zip(&to.heading.words);
    let mut differing = pairs.filter(|(first, second)| first != second);
    let (first, second) = differing.next()?;
    let alike = from.heading.words.len() == to.heading.words.len()
        && differing.next().is_none()
        && !from.heading.has_word(NO_NODE);
    // `dest 1` and `dest 2` are two destinations.
    let is_one_end = |word: &String| word != first && (is_source(word) || is_destination(word));
    let alike = alike && !from.heading.words.iter().any(is_one_end);
    opposite(first, second)
        .filter(|_| alike)
        .map(|_| Evidence::Alike)
}

fn opposite(from: &str, to: &str) -> Option<Evidence> {
    if FROM.contains(&from) && TO.contains(&to) {
        return Some(Evidence::Worded);
    }
    let mut pairs = FIRSTS.iter().zip(SECONDS);
    pairs
        .any(|(first, second)| *first == from && *second == to)
        .then_some(Evidence::Paired)
}

/// Whether a word on its own says where traffic comes from.
pub fn is_source(word: &str) -> bool {
    FROM.contains(&word)
}

/// Whether a word on its own says where traffic goes.
pub fn is_destination(word: &str) -> bool {
    TO.contains(&word)
}

/// The pairs of ends in `row`, if it is a header for the rows `below`, and not itself a link or a demand.
pub fn in_header(row: &Row, below: &[Row]) -> Vec<Ends> {
    let mut found = find(&Heading::all(&row.cells));
    found.retain(|ends| {
        let fits = below.is_empty()
            || below
                .iter()
                .any(|data| data.cells.len() > ends.from.max(ends.to));
        let is_lone_pair = below.is_empty() && row.cells.len() == 2;
        let is_data = match ends.evidence {
            Evidence::Plain => false,
            Evidence::Worded => row.has_value() && recurs(row, ends, below),
            Evidence::Paired | Evidence::Alike => {
                row.has_value()
                    || is_lone_pair
                    || (recurs(row, ends, below) && !heads_numbers(row, ends, below))
            }
        };
        fits && !is_data
    });
    found
}

/// Whether what `row` has at either end is an end further down.
pub fn recurs(row: &Row, ends: &Ends, below: &[Row]) -> bool {
    let names = [row.cell(ends.from), row.cell(ends.to)];
    let mut others = below.iter().filter(|other| other.cells != row.cells);
    others
        .any(|other| names.contains(&other.cell(ends.from)) || names.contains(&other.cell(ends.to)))
}

/// Whether a word of `row` stands above numbers. One letter is rather a slip in a number.
fn heads_numbers(row: &Row, ends: &Ends, below: &[Row]) -> bool {
    let is_word =
        |cell: &str| cell.len() > 1 && cell.starts_with(char::is_alphabetic) && !is_missing(cell);
    (0..row.cells.len())
        .any(|column| !ends.has(column) && is_word(row.cell(column)) && is_numeric(below, column))
}
