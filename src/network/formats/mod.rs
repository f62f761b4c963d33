//! Topology files. Each format gives a [`Draft`] of loose records, which `tidy` makes a network of.

mod edge_list;
mod gml;
mod graphml;
mod net2plan;
pub mod node_link;
mod sndlib;
mod xml;

use std::path::Path;

use super::tidy::{Options, tidy};
use super::{Network, builtin};
use crate::error::{Error, Result, Warnings};
use crate::input::number::Notation;
use crate::input::table::heading;
use crate::input::tree::Node;
use crate::input::{json, text, words, yaml};

/// The names that the ends and the length of a link go by, folded.
pub const FROM: &[&str] = &[
    "from",
    "source",
    "src",
    "originnodeid",
    "ingressnodeid",
    "origin",
    "node1",
    "nodea",
    "fromnode",
    "sourcenode",
];
pub const TO: &[&str] = &[
    "to",
    "target",
    "dst",
    "destination",
    "destinationnodeid",
    "egressnodeid",
    "dest",
    "node2",
    "nodeb",
    "tonode",
    "targetnode",
    "destinationnode",
];
pub const LENGTH: &[&str] = &[
    "length",
    "lengthinkm",
    "lengthkm",
    "distance",
    "distancekm",
    "dist",
    "km",
    "len",
    "weight",
    "cost",
];

/// A node, link or demand as its file gives it: text under folded keys.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: u32,
    fields: Vec<(String, String)>,
}

impl Record {
    fn new<'a>(line: u32, fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut record = Self {
            line,
            fields: Vec::new(),
        };
        fields
            .into_iter()
            .for_each(|(key, value)| record.add(key, value));
        record
    }

    fn add(&mut self, key: &str, value: &str) {
        if !words::trim(value).is_empty() {
            self.fields
                .push((heading(key), words::trim(value).to_owned()));
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.0.as_str())
    }

    /// The value of the first of `keys` that has one.
    pub fn get(&self, keys: &[&str]) -> Option<&str> {
        keys.iter()
            .find_map(|key| self.fields.iter().find(|field| field.0 == *key))
            .map(|field| field.1.as_str())
    }

    pub fn require(&self, keys: &[&str], what: &str) -> Result<&str> {
        let missing = || {
            Error::input(
                format!("this {what} has no `{}` or `{}`", keys[0], keys[1]),
                "add one",
            )
        };
        self.get(keys).ok_or_else(missing)
    }
}

#[derive(Debug, Default)]
pub struct Draft {
    /// When empty, the links name the nodes.
    pub nodes: Vec<Record>,
    pub links: Vec<Record>,
    pub demands: Vec<Record>,
    /// Whether the format says that x and y are degrees, if it says.
    pub geographic: Option<bool>,
    pub notation: Notation,
}

/// A built-in network, or the file at `name` relative to `folder`.
pub fn load(
    name: &str,
    folder: &Path,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    let path = folder.join(name);
    if let Some(network) = builtin::get(name) {
        return Ok(network);
    }
    if !path.exists() {
        let hint =
            words::nearest(name, &builtin::NAMES).map(|near| format!("did you mean `{near}`? "));
        let fix = format!(
            "{}Name a file, or one of {}",
            hint.unwrap_or_default(),
            builtin::NAMES.join(", ")
        );
        let cause = format!(
            "{} is no built-in network, and there is no file {}",
            words::quote(name),
            path.display()
        );
        return Err(Error::input(cause, fix));
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    warnings.about(&path.display().to_string(), |warnings| {
        parse(&stem, &text::read(&path, warnings)?, options, warnings)
    })
}

/// Reads a topology in any format. The content alone tells which: extensions are often wrong.
pub fn parse(
    name: &str,
    text: &str,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    let lines = || {
        text.lines()
            .map(words::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
    };
    let first = lines().next().unwrap_or_default();
    let opens = |keys: &[&str], mark: char| {
        lines().any(|line| {
            line.split_once(mark)
                .is_some_and(|(key, _)| keys.contains(&words::fold(key).as_str()))
        })
    };
    let draft = if first.starts_with('<') {
        xml::read(text)?
    } else if first.starts_with('{') {
        node_link::read(&json::parse(text)?)?
    } else if gml::recognize(text) {
        gml::read(text)?
    } else if first.starts_with("?SNDlib") || (opens(&["nodes"], '(') && opens(&["links"], '(')) {
        sndlib::read_native(text)?
    } else if opens(&["links", "edges"], ':') && !edge_list::has_count_titles(text) {
        node_link::read(&yaml::parse(text, warnings)?)?
    } else {
        edge_list::read(text, warnings)?
    };
    tidy(name, &draft, options, warnings)
}

/// Reads `{links: [...], nodes: [...]}` written in a scenario, where a stray key is a slip.
pub fn inline(node: &Node, options: &Options, warnings: &mut Warnings) -> Result<Network> {
    let mut keys = vec![
        "from",
        "to",
        "length",
        "wavelengths",
        "parallel",
        "slots",
        "source",
        "target",
    ];
    keys.extend(options.length_attribute.as_deref());
    for (list, keys) in [
        ("links", keys.as_slice()),
        ("nodes", &["name", "lon", "lat", "x", "y"]),
    ] {
        let items = node
            .get(list)
            .map(Node::items)
            .transpose()?
            .unwrap_or_default();
        let mut mappings = items.iter().filter(|item| !item.entries().is_empty());
        mappings
            .try_for_each(|item| item.check_keys(keys))
            .map_err(|error| error.under(list))?;
    }
    tidy("inline", &node_link::read(node)?, options, warnings).map_err(|error| error.under("links"))
}

#[cfg(test)]
mod tests;
