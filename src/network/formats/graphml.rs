//! GraphML, whose data stand under keys declared at the top.

use std::collections::HashMap;

use super::node_link::{add_position, is_position};
use crate::error::{Error, Result};
use crate::input::heading::Heading;
use crate::input::units::{self, Unit};
use crate::input::xml::Element;
use crate::network::draft::{Directions, Draft, Record};
use crate::network::vocabulary;

/// At most this many defaults are copied into each node and edge.
const DEFAULTS: usize = 64;

pub fn read(root: Element<'_>) -> Result<Draft> {
    if let Some(extra) = root
        .all("graph")
        .nth(1)
        .or_else(|| root.all("hyperedge").next())
    {
        let cause = "several graphs, nested graphs and hyperedges are not supported";
        return Err(Error::input(cause, "export one flat graph").at_line(extra.line()));
    }
    let names: Names<'_> = root
        .all("key")
        .filter_map(|key| key.attribute("id").zip(name_of(key)))
        .collect();
    let graph = root.all("graph").next().unwrap_or(root);
    let directed_by_default = graph.attribute("edgedefault") == Some("directed");
    let is_directed = |edge: Element<'_>| {
        edge.attribute("directed")
            .map_or(directed_by_default, |flag| flag == "true")
    };
    let mut units = graph.children().filter(|data| {
        data.name() == "data" && vocabulary::is_length_unit(&Heading::new(key_of(*data, &names)))
    });
    Ok(Draft {
        format: "GraphML".to_owned(),
        nodes: records(root, "node", &names),
        links: records(root, "edge", &names),
        directions: Directions::stated(root.all("edge").any(is_directed)),
        length_unit: units.find_map(|data| Unit::named(data.text(), units::LENGTH)),
        ..Draft::default()
    })
}

/// The names of the keys, by id.
type Names<'a> = HashMap<&'a str, &'a str>;

fn name_of(key: Element<'_>) -> Option<&str> {
    key.attribute("attr.name").or(key.attribute("id"))
}

fn key_of<'a>(data: Element<'a>, names: &Names<'a>) -> &'a str {
    let id = data.attribute("key").unwrap_or_default();
    names.get(id).copied().unwrap_or(id)
}

/// An element's own attributes come first, so that data of the same name cannot replace them.
fn records<'a>(root: Element<'a>, kind: &'static str, names: &Names<'a>) -> Vec<Record> {
    let defaults: Vec<(&str, &str)> = root
        .all("key")
        .filter(|key| {
            key.attribute("for")
                .is_none_or(|of| of == kind || of == "all")
        })
        .filter_map(|key| Some((name_of(key)?, key.all("default").next()?.text())))
        .take(DEFAULTS)
        .collect();
    let mut records = Vec::new();
    for element in root.all(kind) {
        let mut record = Record::new(element.line(), element.attributes());
        for data in element.all("data") {
            match key_of(data, names) {
                key if kind == "node" && is_position(key) => {
                    add_position(&mut record, std::iter::once(data.text()))
                }
                key => record.add(key, data.text()),
            }
        }
        // yEd keeps the label and the position in its own elements.
        for label in element.all("NodeLabel") {
            record.add("label", label.text());
        }
        for geometry in element.all("Geometry") {
            for axis in ["x", "y"] {
                record.add(axis, geometry.attribute(axis).unwrap_or_default());
            }
        }
        for (name, value) in &defaults {
            record.add(name, value);
        }
        records.push(record);
    }
    records
}
