//! The `routing` section.

use crate::limits;
use crate::network::Ties;
use crate::routing::Algorithm;
use crate::scenario::values::{Count, Name, Sweep, section};

section! {
    /// How requests become light-trees.
    pub struct RoutingSpec {
        /// Default: kmtr.
        algorithm: Sweep<Name<Algorithm>>,
        /// The most drops of a tree. Default: 4.
        k: Sweep<Count<1, 1_000_000>>,
        /// The routes that lightpaths tries. Default: 1.
        paths: Sweep<Count<1, { limits::PATHS }>>,
        /// How equally short routes are ordered. Default: balanced.
        ties: Sweep<Ties>,
    }
}
