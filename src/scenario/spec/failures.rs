//! The `failures` section.

use schemars::JsonSchema;
use serde::Serialize;

use crate::engine::model::Recovery;
use crate::error::Result;
use crate::input::tree::{FromNode, Node};
use crate::input::words::{fold, keywords};
use crate::scenario::values::{Name, Positive, Sweep, section};

section! {
    /// Cut links, and what becomes of the requests on them.
    pub struct FailuresSpec {
        /// The mean time that a link is up, in the unit of `holding_time`.
        mtbf: Sweep<Positive>,
        /// The mean time that a link is down.
        mttr: Sweep<Positive>,
        /// `mtbf` is for a link of this many km; longer ones fail more often.
        per_km: Positive,
        /// Links that are down throughout, as [[A, B]]; or `each` to try one after the other.
        cut: Cuts,
        /// Default: none.
        recovery: Sweep<Recovery>,
    }
}

keywords! {
    pub enum Each as "cut" {
        Each = "each",
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Cuts {
    Each(Each),
    Links(Vec<Vec<Name>>),
}

impl FromNode for Cuts {
    fn from_node(node: &Node) -> Result<Self> {
        if node.as_text().is_some_and(|text| fold(text) == "each") {
            return Ok(Self::Each(Each::Each));
        }
        let is_pair = |link: &Node| link.items().is_ok_and(|ends| ends.len() == 2);
        if !node.items().is_ok_and(|links| links.iter().all(is_pair)) {
            return Err(node.expected("`each`, or a list of links such as [[A, B], [C, D]]"));
        }
        node.read().map(Self::Links)
    }
}
