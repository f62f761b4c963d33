//! Whether a tree is allowed, and what it needs of the spectrum.
//!
//! The engine, the routers, protection, the causes of blocking, the log and Python all ask here. A new
//! limit on trees is a field of [`TreeRules`], a variant of [`Violation`] and a check in [`Query::needs`].

use super::{LightTree, Query, Route};
use crate::network::{Hop, NodeId};
use crate::spectrum::{Block, Conversion, TreeRules};

/// What an allowed tree needs: the same block of slots, somewhere, in each of its segments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Needs<'a> {
    /// The number of slots and the modulation format.
    pub block: Block<'a>,
    hops: &'a [Hop],
    hops_per_segment: usize,
}

impl Needs<'_> {
    /// The sets of hops that must each have one wavelength: the whole tree, or single hops under full
    /// conversion.
    #[inline(always)]
    pub fn segments(&self) -> impl Iterator<Item = &[Hop]> + Clone {
        self.hops.chunks(self.hops_per_segment)
    }
}

/// Why a tree is not allowed, whatever is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// The tree has more than k drops.
    Drops,
    /// No modulation format reaches as far as the tree that feeds this node.
    Reach(NodeId),
}

impl Violation {
    /// The message for a violation that is a mistake of the router. Any other only blocks the request.
    pub(crate) fn as_fault(self) -> Option<&'static str> {
        match self {
            Self::Drops => Some("a tree has more than k drops"),
            Self::Reach(_) => None,
        }
    }

    /// What the user can change so that such trees are allowed.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Drops => "raise k",
            Self::Reach(_) => "add a format with a longer reach",
        }
    }
}

impl<'a> Query<'a> {
    /// What `tree` needs in order to serve this request, or why it is not allowed. The answer does not
    /// depend on what is free.
    #[inline(always)]
    pub fn needs<'t>(&self, tree: LightTree<'t>) -> Result<Needs<'t>, Violation>
    where
        'a: 't,
    {
        let TreeRules { conversion } = self.spectrum.rules();
        if tree.drops.len() > self.k {
            return Err(Violation::Drops);
        }
        let km = match self.bandwidth.bitrate() {
            Some(_) => tree.longest_way(self.graph),
            None => 0.0,
        };
        let Some(block) = self.bandwidth.block(km) else {
            let drop = tree.drops.first().copied();
            return Err(Violation::Reach(drop.unwrap_or(self.source)));
        };
        Ok(Needs {
            block,
            hops: tree.hops,
            hops_per_segment: match conversion {
                Conversion::None => usize::MAX,
                Conversion::Full => 1,
            },
        })
    }

    /// Whether `tree` is allowed.
    #[inline(always)]
    pub(crate) fn allows(&self, tree: LightTree<'_>) -> bool {
        self.needs(tree).is_ok()
    }

    /// Whether every tree of `route` is allowed.
    #[inline(always)]
    pub(crate) fn allows_all(&self, route: &Route) -> bool {
        route.trees().all(|tree| self.allows(tree))
    }

    /// The rule of the model that `route` breaks as an answer to this query, if it breaks one.
    pub fn fault(&self, route: &Route) -> Option<&'static str> {
        let graph = self.graph;
        let is_up = |hop: &Hop| hop.index() < graph.hops().len() && graph.is_up(hop.link());
        for tree in route.trees() {
            if !tree.hops.iter().all(is_up) {
                return Some("a tree uses a link that is down, or not of this network");
            }
            if let Some(&first) = tree.hops.first()
                && graph.tail(first) != self.source
            {
                return Some("a tree does not start at the source");
            }
        }
        let fault_of = |tree| self.needs(tree).err()?.as_fault();
        route
            .fault(self.destinations)
            .or_else(|| route.trees().find_map(fault_of))
    }
}
