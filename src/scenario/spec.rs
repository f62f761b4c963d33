//! A scenario as it is written. The comments on keys are what editors show from the schema.

use schemars::JsonSchema;
use serde::Serialize;

use super::values::{Count, Name, Positive, Raw, Sweep, Weight, Weights, section};
use crate::assignment::Policy;
use crate::error::Result;
use crate::input::tree::{FromNode, Node, Value};
use crate::input::words::{fold, keywords};
use crate::limits;
use crate::network::{CostModel, FiberModel};
use crate::routing::Algorithm;
use crate::spectrum::Conversion;

pub type Nodes = Count<1, { limits::NODES as u64 }>;
type Requests = Count<1, { limits::REQUESTS }>;

section! {
    /// A kdrop scenario. A list of values is a sweep.
    #[schemars(rename = "Scenario")]
    pub struct Spec {
        /// Names the output folder. Default: the file's stem.
        name: String,
        network: NetworkSpec,
        traffic: TrafficSpec,
        routing: RoutingSpec,
        /// How trees get their wavelengths. Default: first-fit.
        assignment: Sweep<Name<Policy>>,
        run: RunSpec,
        plan: PlanSpec,
    }
}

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

section! {
    /// How requests become light-trees.
    pub struct RoutingSpec {
        /// Default: kmtr.
        algorithm: Sweep<Name<Algorithm>>,
        /// The most drops of a tree. Default: 4.
        k: Sweep<Count<1, 1_000_000>>,
        /// The routes that lightpaths tries. Default: 1.
        paths: Sweep<Count<1, { limits::PATHS }>>,
    }
}

section! {
    /// How much to simulate.
    pub struct RunSpec {
        /// Measured in each replication. Default: 100000.
        requests: Requests,
        /// Measured simulated time, in place of `requests`.
        duration: Positive,
        /// Default: 10.
        replications: Count<1, { limits::REPLICATIONS }>,
        /// Requests discarded first. Default: auto, 20 mean holding times' worth.
        warmup: Warmup,
        /// Default: 1.
        seed: Count<0, { u64::MAX }>,
        /// Intervals in the time series. Default: 100.
        samples: Count<1, { limits::SAMPLES }>,
        /// Add replications until the blocking interval's half-width is this share of the blocking.
        precision: Positive<1>,
        /// The most requests to measure at a point under `precision`, or at a value that `plan` tries.
        max_requests: Requests,
    }
}

keywords! {
    pub enum Auto as "warm-up" {
        Auto = "auto",
    }
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Warmup {
    Auto(Auto),
    Requests(Count<0, { limits::REQUESTS }>),
}

keywords! {
    pub enum Find as "thing to find" {
        /// The fewest wavelengths that meet the target.
        Wavelengths = "wavelengths",
        /// The highest load that meets the target.
        Load = "load",
    }
}

section! {
    /// What `kdrop plan` looks for.
    pub struct PlanSpec {
        find: Find,
        target_blocking: Sweep<Positive<1>>,
    }
}

/// Reads a mapping as `M` and anything else as `S`.
fn either<S: FromNode, M: FromNode, T>(
    node: &Node,
    simple: fn(S) -> T,
    mapping: fn(M) -> T,
) -> Result<T> {
    if matches!(node.value, Value::Map(_)) {
        node.read().map(mapping)
    } else {
        node.read().map(simple)
    }
}

impl FromNode for Topology {
    fn from_node(node: &Node) -> Result<Self> {
        either(node, Self::Named, |described| {
            Self::Described(Box::new(described))
        })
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

impl FromNode for Warmup {
    fn from_node(node: &Node) -> Result<Self> {
        match node.as_text() {
            Some(text) if fold(text) == "auto" => Ok(Self::Auto(Auto::Auto)),
            Some(text) if !text.starts_with(char::is_alphabetic) => node.read().map(Self::Requests),
            _ => Err(node.expected("`auto` or a number of requests")),
        }
    }
}
