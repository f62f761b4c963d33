//! Topology files. Each format gives a [`Draft`] of loose records, which `tidy` makes a network of.

mod dict;
mod edge_list;
mod foreign;
mod geojson;
mod gml;
mod gnpy;
mod graphml;
mod headerless;
mod net2plan;
mod node_link;
mod sndlib;
mod square;

pub use edge_list::{fit, read as read_table};
pub use node_link::read_inline;

use super::draft::Draft;
use super::options::Options;
use super::{Network, tidy};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::number::is_number;
use crate::input::table::Table;
use crate::input::words::{fold, quote, trim};
use crate::input::xml::{self, Element};
use crate::input::{json, yaml};

/// Reads a topology from text in any format.
pub fn parse(
    name: &str,
    text: &str,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    tidy::tidy(
        name,
        read(text, options, warnings)?,
        None,
        options,
        warnings,
    )
}

/// The nodes and the demands of a file such as SNDlib's or Net2Plan's; `None` for a table.
pub fn parse_demands(text: &str, warnings: &mut Warnings) -> Result<Option<Network>> {
    let draft = read_document(text, &Columns::default(), warnings).map_err(|error| {
        error.reworded(
            node_link::EXPORT,
            "write the demands as a table of source,destination,demand",
        )
    })?;
    draft
        .map(|draft| tidy::demands_only(&draft, warnings))
        .transpose()
}

/// The content alone tells the format: extensions are often wrong.
pub fn read(text: &str, options: &Options, warnings: &mut Warnings) -> Result<Draft> {
    foreign::refuse(text)?;
    match read_document(text, &options.columns, warnings)? {
        Some(draft) => Ok(draft),
        None => edge_list::read(Table::of_text(text)?, &options.columns, warnings),
    }
}

/// Reads any format but a table.
fn read_document(text: &str, columns: &Columns, warnings: &mut Warnings) -> Result<Option<Draft>> {
    let lines = || {
        text.lines()
            .map(trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//"))
    };
    let first = lines().next().unwrap_or_default();
    // What follows `mark` on the lines that start with one of `keys`.
    let after = |keys: &'static [&str], mark: char| {
        let parts = lines().filter_map(move |line| line.split_once(mark));
        parts
            .filter(move |(key, _)| keys.contains(&fold(key).as_str()))
            .map(|(_, rest)| trim(rest))
    };
    let is_sndlib = || {
        first.starts_with("?SNDlib")
            || (after(&["nodes"], '(').next().is_some() && after(&["links"], '(').next().is_some())
            || after(&["demands"], '(').any(str::is_empty)
    };
    // `Links: 22` is a title, not the YAML key it looks like.
    let is_yaml = || {
        after(&["links", "edges"], ':').next().is_some()
            && !after(&["links", "edges"], ':').any(is_number)
    };
    let is_yaml_list =
        first.starts_with("- [") || (first.starts_with("- ") && first.contains(": "));
    let is_yaml_list = is_yaml_list && lines().filter(|line| line.starts_with("- ")).count() > 1;
    let draft = if first.starts_with('<') {
        xml::parse(text, |root| read_xml(root, warnings))?
    } else if first.starts_with('{') {
        let root = json::parse(text)?;
        match gnpy::topology(&root) {
            Some(topology) => gnpy::read(topology, warnings)?,
            None if geojson::recognize(&root) => geojson::read(&root, columns, warnings)?,
            None => node_link::read(&root, "node-link JSON")?,
        }
    } else if first.starts_with('[') && text.contains('{') && trim(text).ends_with(']') {
        node_link::read(&json::parse(text)?, "a JSON list of links")?
    } else if gml::recognize(text) {
        gml::read(text)?
    } else if is_sndlib() {
        sndlib::read_native(text)?
    } else if is_yaml_list || is_yaml() {
        node_link::read(&yaml::parse(text, warnings)?, "YAML")?
    } else {
        return Ok(None);
    };
    Ok(Some(draft))
}

fn read_xml(root: Element<'_>, warnings: &mut Warnings) -> Result<Draft> {
    let has = |name| root.all(name).next().is_some();
    match root.name().to_lowercase().as_str() {
        "graphml" => graphml::read(root),
        "network" if has("networkStructure") || has("demandValue") => Ok(sndlib::read_xml(root)),
        "network" => net2plan::read(root, warnings),
        other => {
            let cause = format!(
                "XML that starts with {} is no topology that kdrop reads",
                quote(other)
            );
            Err(
                Error::input(cause, "export it as GraphML, SNDlib XML or Net2Plan")
                    .at_line(root.line()),
            )
        }
    }
}

#[cfg(test)]
mod tests;
