//! Shortest paths between all pairs.

use super::balance::{Balance, Choices};
use super::links::{Hop, Links, Ties};
use super::search::Search;
use crate::limits;
use crate::network::NodeId;

const NODE_BITS: u32 = 13;
const _: () =
    assert!(limits::NODES <= 1 << NODE_BITS && 2 * limits::LINKS <= 1 << (32 - NODE_BITS));

/// The distance between nodes that no path connects. It is above every other distance, and twenty of
/// it fit in 31 bits.
const APART: u32 = i32::MAX as u32 / 20;

/// Tied paths are balanced in up to this many rounds, which look at up to this many hops in all.
/// A network too large for a round has so many paths on a fiber that they are even without one.
const ROUNDS: usize = 24;
const ROUND_WORK: usize = 2_000_000;

/// A row a target.
#[derive(Debug)]
pub struct Table {
    nodes: usize,
    distances: Vec<u32>,
    /// The first hop and the node it enters, packed so that following a path takes one load a hop.
    toward: Vec<u32>,
    /// The quanta in one unit of `distances`: 1, unless cuts have made some path too long for that.
    pub unit: u64,
    /// Whether some pair has two shortest paths of equally many hops.
    pub has_ties: bool,
}

impl Table {
    pub fn new(links: &Links) -> Self {
        let mut unit = 1;
        loop {
            match Self::in_units(links, unit) {
                Some(table) => return table,
                None => unit *= 10,
            }
        }
    }

    /// `None` if some distance is too many of `unit`.
    fn in_units(links: &Links, unit: u64) -> Option<Self> {
        let nodes = links.nodes().len();
        let mut table = Self {
            nodes,
            distances: vec![APART; nodes * nodes],
            toward: vec![0; nodes * nodes],
            unit,
            has_ties: false,
        };
        let rounds = ROUNDS.min(ROUND_WORK / (nodes * links.hop_count()).max(1));
        let mut targets: Vec<NodeId> = links.nodes().collect();
        targets.sort_by_key(|&node| links.rank(node));

        let mut search = Search::default();
        let mut choices = Choices::default();
        let mut balance = Balance::new(links);
        let mut tree = vec![Hop::default(); nodes];
        let mut movable = Vec::new();
        for target in targets {
            search.run(links, target, |hop| Some(links.weight(hop)));
            if search.farthest().div_ceil(unit) >= u64::from(APART) {
                return None;
            }
            table.read(links, &search, &mut choices);
            if links.ties == Ties::First {
                for (node, hops) in choices.by_node() {
                    tree[node.index()] = hops[0];
                }
            } else {
                balance.lay(&choices, &mut tree);
                if rounds > 0 && choices.has_ties() {
                    movable.push((choices.clone(), tree.clone()));
                }
            }
            table.set_tree(links, &choices, &tree);
        }
        for _ in 0..rounds {
            let mut moved = false;
            for (choices, tree) in &mut movable {
                moved |= balance.improve(choices, tree);
            }
            if !moved {
                break;
            }
        }
        for (choices, tree) in &movable {
            table.set_tree(links, choices, tree);
        }
        Some(table)
    }

    /// Notes the distances and ties that `search` found, and lists its `choices`.
    fn read(&mut self, links: &Links, search: &Search, choices: &mut Choices) {
        choices.target = search.reached[0];
        search.reached[1..].clone_into(&mut choices.nodes);
        choices.hops.clear();
        choices.bounds.clear();
        choices.bounds.push(0);
        let row = &mut self.distances[choices.target.index() * self.nodes..][..self.nodes];
        row[choices.target.index()] = 0;
        // Nodes of equal weight were reached in the order of the file's rows.
        let weight = |node: NodeId| search.weight(node).unwrap_or_default();
        if links.ties == Ties::Balanced {
            for level in choices.nodes.chunk_by_mut(|&a, &b| weight(a) == weight(b)) {
                level.sort_unstable_by_key(|&node| links.rank(node));
            }
        }
        for &node in &choices.nodes {
            let best = weight(node);
            row[node.index()] = best.cost.div_ceil(self.unit) as u32;
            let mut alike = 0;
            for &hop in links.hops_from(node) {
                let through = links.weight(hop) + weight(links.head(hop));
                if through.cost == best.cost {
                    choices.hops.extend((through == best).then_some(hop));
                    alike += usize::from(through == best || links.counts_hops);
                }
            }
            self.has_ties |= alike > 1;
            choices.bounds.push(choices.hops.len() as u32);
        }
    }

    fn set_tree(&mut self, links: &Links, choices: &Choices, tree: &[Hop]) {
        let row = &mut self.toward[choices.target.index() * self.nodes..][..self.nodes];
        for node in &choices.nodes {
            let hop = tree[node.index()];
            row[node.index()] = hop.0 << NODE_BITS | links.head(hop).0;
        }
    }

    #[inline]
    pub fn distances(&self, node: NodeId) -> &[u32] {
        &self.distances[node.index() * self.nodes..][..self.nodes]
    }

    pub fn connects(&self, from: NodeId, to: NodeId) -> bool {
        self.distances(from)[to.index()] != APART
    }

    /// The shortest path. The two nodes must be connected.
    #[inline]
    pub fn path(&self, mut from: NodeId, to: NodeId) -> impl Iterator<Item = Hop> {
        let row = &self.toward[to.index() * self.nodes..][..self.nodes];
        std::iter::from_fn(move || {
            (from != to).then(|| {
                let packed = row[from.index()];
                from = NodeId(packed & ((1 << NODE_BITS) - 1));
                Hop(packed >> NODE_BITS)
            })
        })
    }
}
