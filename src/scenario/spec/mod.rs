//! A scenario as it is written, a file a section. The comments on keys are what editors show from the
//! schema.

mod failures;
mod network;
mod plan;
mod routing;
mod run;
mod traffic;

pub use self::failures::*;
pub use self::network::*;
pub use self::plan::*;
pub use self::routing::*;
pub use self::run::*;
pub use self::traffic::*;
use super::values::{Count, Name, Sweep, section};
use crate::assignment::Policy;
use crate::error::Result;
use crate::input::tree::{FromNode, Node, Value};
use crate::limits;

pub type Nodes = Count<1, { limits::NODES as u64 }>;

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
        failures: FailuresSpec,
        run: RunSpec,
        plan: PlanSpec,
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
