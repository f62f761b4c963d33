//! GraphML, whose data stand under keys declared at the top.

use std::collections::HashMap;

use super::Draft;
use super::xml::Element;
use crate::error::{Error, Result};

pub fn read(root: Element<'_>) -> Result<Draft> {
    if let Some(extra) = root
        .all("graph")
        .nth(1)
        .or_else(|| root.all("hyperedge").next())
    {
        let cause = "several graphs, nested graphs and hyperedges are not supported";
        return Err(Error::input(cause, "export one flat graph").at_line(extra.line()));
    }
    let name = |key: Element<'_>| {
        key.node
            .attribute("attr.name")
            .or(key.node.attribute("id"))
            .map(str::to_owned)
    };
    let names: HashMap<&str, String> = root
        .all("key")
        .filter_map(|key| key.node.attribute("id").zip(name(key)))
        .collect();
    let records = |kind: &'static str| {
        let keys = root.all("key").filter(|key| {
            key.node
                .attribute("for")
                .is_none_or(|of| of == kind || of == "all")
        });
        let defaults: Vec<_> = keys
            .filter_map(|key| name(key).zip(key.all("default").next()?.node.text()))
            .take(64)
            .collect();
        let records = root.all(kind).map(|element| {
            let mut record = element.attributes();
            for data in element.all("data") {
                let key = data.node.attribute("key").unwrap_or_default();
                record.add(
                    names.get(key).map_or(key, String::as_str),
                    data.node.text().unwrap_or_default(),
                );
            }
            // yEd keeps the label and the position in its own elements.
            element
                .all("NodeLabel")
                .for_each(|label| record.add("label", label.node.text().unwrap_or_default()));
            element
                .all("Geometry")
                .for_each(|geometry| record.fields.extend(geometry.attributes().fields));
            defaults
                .iter()
                .for_each(|(name, value)| record.add(name, value));
            record
        });
        records.collect()
    };
    Ok(Draft {
        nodes: records("node"),
        links: records("edge"),
        ..Draft::default()
    })
}
