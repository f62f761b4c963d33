//! The shortest paths of a small network, each whole in a few bytes.
//!
//! A path is then copied in one operation, with no loop whose end could be mispredicted.

use super::links::Links;
use super::table::Table;
use crate::network::NodeId;

/// A set of nodes is one word, and a hop one byte.
const MOST_NODES: usize = 64;
const MOST_HOPS: usize = 256;
pub const LONGEST: usize = 15;

#[derive(Clone, Copy, Debug, Default)]
pub struct ShortPath {
    /// A bit for each of its nodes, the ends included.
    pub nodes: u64,
    /// The numbers of its hops, and then padding.
    pub hops: [u8; LONGEST],
    pub length: u8,
}

#[derive(Debug)]
pub struct Atlas {
    nodes: usize,
    /// By start and then end.
    paths: Vec<ShortPath>,
    heads: [u8; MOST_HOPS],
}

impl Atlas {
    /// `None` if the network is too large, or some path too long.
    pub fn new(links: &Links, table: &Table) -> Option<Self> {
        let nodes = links.nodes().len();
        if nodes > MOST_NODES || links.hop_count() > MOST_HOPS {
            return None;
        }
        let mut atlas = Self {
            nodes,
            paths: vec![ShortPath::default(); nodes * nodes],
            heads: [0; MOST_HOPS],
        };
        for from in links.nodes() {
            for &hop in links.hops_from(from) {
                atlas.heads[hop.index()] = links.head(hop).0 as u8;
            }
            for to in links.nodes().filter(|&to| table.connects(from, to)) {
                let path = &mut atlas.paths[from.index() * nodes + to.index()];
                path.nodes = 1 << from.0;
                for hop in table.path(from, to) {
                    *path.hops.get_mut(usize::from(path.length))? = hop.0 as u8;
                    path.length += 1;
                    path.nodes |= 1 << links.head(hop).0;
                }
            }
        }
        Some(atlas)
    }

    #[inline(always)]
    pub fn path(&self, from: NodeId, to: NodeId) -> &ShortPath {
        &self.paths[from.index() * self.nodes + to.index()]
    }

    #[inline(always)]
    pub fn head(&self, hop: u8) -> NodeId {
        NodeId(self.heads[usize::from(hop)].into())
    }

    #[inline(always)]
    pub fn tail(&self, hop: u8) -> NodeId {
        self.head(hop ^ 1)
    }
}
