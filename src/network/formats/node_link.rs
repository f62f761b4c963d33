//! Lists of nodes and links: kdrop's YAML, and the JSON of NetworkX, TopoHub, XLRON and Flex Net Sim.

use super::{Draft, Record};
use crate::error::{Error, Result};
use crate::input::tree::{Node, Value};

pub fn read(root: &Node) -> Result<Draft> {
    let links = root
        .get("links")
        .or_else(|| root.get("edges"))
        .ok_or_else(|| {
            Error::input(
                "there is no list of `links` or `edges`",
                "export the network in node-link form",
            )
            .at_line(root.line)
        })?;
    let nodes = root
        .get("nodes")
        .map(Node::items)
        .transpose()?
        .unwrap_or_default();
    let demands = root
        .get("graph")
        .and_then(|graph| graph.get("demands"))
        .map(Node::entries)
        .unwrap_or_default();
    let demands = demands.iter().flat_map(|from| {
        from.node.entries().iter().map(|to| {
            let value = to.node.as_text().unwrap_or_default();
            Record::new(
                to.line,
                [
                    ("from", from.key.as_str()),
                    ("to", &to.key),
                    ("value", value),
                ],
            )
        })
    });
    Ok(Draft {
        nodes: nodes.iter().map(node).collect(),
        links: links.items()?.iter().map(link).collect::<Result<_>>()?,
        demands: demands.collect(),
        // TopoHub, the one source that has `demands` or `stats`, puts degrees in `pos`.
        geographic: root
            .get("graph")
            .and_then(|graph| graph.get("demands").or(graph.get("stats")))
            .map(|_| true),
        ..Draft::default()
    })
}

/// A scalar, or a list of them: NetworkX names the nodes of a grid `[0, 1]`.
fn flat_text(node: &Node) -> Option<String> {
    match &node.value {
        Value::List(parts) => parts
            .iter()
            .map(Node::as_text)
            .collect::<Option<Vec<_>>>()
            .map(|parts| parts.join("-")),
        _ => node.as_text().map(str::to_owned),
    }
}

/// The plain values of a mapping.
pub fn record(item: &Node) -> Record {
    let mut record = Record::new(item.line, []);
    for entry in item.entries() {
        record.add(&entry.key, &flat_text(&entry.node).unwrap_or_default());
    }
    record
}

fn node(item: &Node) -> Record {
    let mut record = record(item);
    record.add("id", item.as_text().unwrap_or_default());
    if let Some(Ok([x, y, ..])) = item.get("pos").map(Node::items) {
        record.add("x", x.as_text().unwrap_or_default());
        record.add("y", y.as_text().unwrap_or_default());
    }
    record
}

fn link(item: &Node) -> Result<Record> {
    match &item.value {
        Value::Map(_) => Ok(record(item)),
        Value::List(cells) if (2..=3).contains(&cells.len()) => {
            let cells = cells.iter().map(Node::text).collect::<Result<Vec<_>>>()?;
            Ok(Record::new(
                item.line,
                ["from", "to", "length"].into_iter().zip(cells),
            ))
        }
        _ => Err(item
            .expected("a link as [A, B, 120] or {from: A, to: B, length: 120, wavelengths: 96}")),
    }
}
