//! The `traffic` section.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Nodes, either};
use crate::error::Result;
use crate::input::tree::{FromNode, Node};
use crate::input::words::keywords;
use crate::limits;
use crate::scenario::values::{Name, Positive, Sweep, Weight, Weights, section};

section! {
    /// The requests.
    pub struct TrafficSpec {
        /// Network-wide, in Erlang.
        load: Sweep<Positive<{ limits::LOAD }>>,
        /// Default: exponential with mean 1.
        holding_time: HoldingTime,
        /// The number of destinations of a request. Default: 1.
        destinations: Sweep<Destinations>,
        /// Unlisted nodes weigh 1.
        source_weights: Weights,
        /// Unlisted nodes weigh 1.
        destination_weights: Weights,
        /// A CSV file, or `topology` for the demands in the topology file.
        matrix: String,
        /// Fixed multicast groups.
        groups: Vec<GroupSpec>,
        profile: ProfileSpec,
        /// A CSV file or an event log to replay.
        trace: String,
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum HoldingTime {
    Mean(Positive),
    Shaped(HoldingSpec),
}

keywords! {
    pub enum Distribution as "distribution" {
        Exponential = "exponential",
        Deterministic = "deterministic",
        Lognormal = "lognormal",
    }
}

section! {
    pub struct HoldingSpec {
        /// Default: 1.
        mean: Positive,
        /// Default: exponential.
        distribution: Distribution,
        /// The lognormal's standard deviation over its mean.
        cv: Positive<100>,
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Destinations {
    Exactly(Nodes),
    Varied(SizesSpec),
}

section! {
    /// A uniform range, or weights by size.
    pub struct SizesSpec {
        min: Nodes,
        max: Nodes,
        weights: Weights,
    }
}

section! {
    pub struct GroupSpec {
        source: Name,
        destinations: Vec<Name>,
        /// The group's share of the load. Default: 1.
        weight: Weight,
    }
}

section! {
    /// Load that repeats in equal steps, scaled so that `load` is the mean.
    pub struct ProfileSpec {
        period: Positive,
        factors: Vec<Weight>,
    }
}

impl FromNode for HoldingTime {
    fn from_node(node: &Node) -> Result<Self> {
        either(node, Self::Mean, Self::Shaped)
    }
}

impl FromNode for Destinations {
    fn from_node(node: &Node) -> Result<Self> {
        either(node, Self::Exactly, Self::Varied)
    }
}
