//! Net2Plan designs (`.n2p`). Of several layers, the default one is read.

use super::xml::Element;
use super::{Draft, Record};

pub fn read(root: Element<'_>) -> Draft {
    let default = root
        .all("layer")
        .find(|layer| layer.node.attribute("isDefaultLayer") == Some("true"));
    let layer = default.or_else(|| root.all("layer").next()).unwrap_or(root);
    let mut nodes: Vec<Record> = root.all("node").map(Element::attributes).collect();
    // Old files have no ids, and count nodes from 0.
    nodes
        .iter_mut()
        .enumerate()
        .for_each(|(index, node)| node.add("id", &index.to_string()));
    Draft {
        nodes,
        links: layer.all("link").map(Element::attributes).collect(),
        demands: layer.all("demand").map(Element::attributes).collect(),
        geographic: Some(true),
        ..Draft::default()
    }
}
