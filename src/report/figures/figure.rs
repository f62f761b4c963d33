//! A finished figure, and what the maps among them share.

use std::collections::HashMap;

use kdrop_draw::untitled;

use crate::network::Network;

/// A list beside a map has at most this many lines.
pub const LISTED: usize = 10;

pub struct Figure {
    /// The file's stem.
    pub name: String,
    pub svg: String,
}

impl Figure {
    pub fn new(name: &str, svg: String) -> Self {
        Self {
            name: name.to_owned(),
            svg,
        }
    }

    pub fn remove_title(&mut self) {
        if let Some(svg) = untitled(&self.svg) {
            self.svg = svg;
        }
    }

    /// One of several, counted from 0: `blocking`, `blocking-2` and so on.
    pub fn numbered(name: &str, number: usize, svg: String) -> Self {
        match number {
            0 => Self::new(name, svg),
            _ => Self::new(&format!("{name}-{}", number + 1), svg),
        }
    }
}

pub fn nodes_by_name(network: &Network) -> HashMap<&str, usize> {
    let mut nodes = HashMap::new();
    for (number, site) in network.nodes.iter().enumerate() {
        nodes.insert(site.name.as_str(), number);
    }
    nodes
}
