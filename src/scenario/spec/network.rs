//! The `network` section.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Nodes, either};
use crate::error::Result;
use crate::input::tree::{FromNode, Node};
use crate::limits;
use crate::network::{CostModel, FiberModel};
use crate::scenario::values::{Count, Name, Positive, Raw, Sweep, section};
use crate::spectrum::Conversion;

section! {
    /// The nodes, links and wavelengths.
    pub struct NetworkSpec {
        /// nsfnet, germany50, cost266, janos-us, a file, inline links or a generator.
        topology: Sweep<Topology>,
        /// Wavelengths a fiber.
        wavelengths: Sweep<Count<1, { limits::WAVELENGTHS }>>,
        /// Default: per-direction.
        fibers: Sweep<FiberModel>,
        /// What routing minimizes, and the unit of every reported cost. Default: length.
        cost: Sweep<CostModel>,
        /// Default: none.
        conversion: Sweep<Conversion>,
        /// The link attribute that holds lengths, in place of the usual names.
        length_attribute: String,
        /// Simulate the largest part of a disconnected network.
        largest_component: bool,
    }
}

/// A built-in name or a file, or else a mapping.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Topology {
    Named(Name<String>),
    Described(Box<Described>),
}

section! {
    /// Inline links, or one generator.
    pub struct Described {
        /// The label in the `topology` column.
        name: String,
        /// Each {name, lon, lat} or {name, x, y}.
        nodes: Raw,
        /// Each [A, B, 120] or {from: A, to: B, length: 120, wavelengths: 96}.
        links: Raw,
        /// The number of nodes.
        ring: Nodes,
        /// [rows, columns]
        grid: Vec<Nodes>,
        /// [rows, columns]
        torus: Vec<Nodes>,
        waxman: Waxman,
    }
}

section! {
    /// A random, connected network. Give `mean_degree` or `lambda`.
    pub struct Waxman {
        nodes: Nodes,
        mean_degree: Positive,
        lambda: Positive<1>,
        /// Smaller values favor short links. Default: 0.9.
        gamma: Positive<1000>,
        /// Default: 1.
        seed: Count<0, { u64::MAX }>,
    }
}

impl FromNode for Topology {
    fn from_node(node: &Node) -> Result<Self> {
        either(node, Self::Named, |described| {
            Self::Described(Box::new(described))
        })
    }
}
