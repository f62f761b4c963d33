//! Dijkstra's search, from a target outward.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::links::{Hop, Links, Weight};
use crate::network::NodeId;

const UNREACHED: Weight = Weight {
    cost: u64::MAX,
    second: u64::MAX,
};

/// A node in the queue, as one number that compares without a branch. From the top it has 56 bits of
/// cost, 56 of the second weight, and the node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    packed: u128,
}

impl Entry {
    fn new(weight: Weight, node: NodeId) -> Self {
        let weight = u128::from(weight.cost) << 56 | u128::from(weight.second);
        Self {
            packed: weight << 16 | u128::from(node.0),
        }
    }

    fn node(self) -> NodeId {
        NodeId(u32::from(self.packed as u16))
    }
}

/// The best ways to one target. Its memory is reused from search to search.
#[derive(Default)]
pub struct Search {
    /// The nodes that reach the target, nearest first.
    pub reached: Vec<NodeId>,
    weights: Vec<Weight>,
    open: BinaryHeap<Reverse<Entry>>,
}

impl Search {
    /// Uses the hops to which `weigh` gives a weight.
    pub fn run(&mut self, links: &Links, target: NodeId, weigh: impl Fn(Hop) -> Option<Weight>) {
        self.reached.clear();
        self.weights.clear();
        self.weights.resize(links.nodes().len(), UNREACHED);
        self.weights[target.index()] = Weight::default();
        self.open
            .push(Reverse(Entry::new(Weight::default(), target)));
        while let Some(Reverse(entry)) = self.open.pop() {
            let node = entry.node();
            let weight = self.weights[node.index()];
            if entry != Entry::new(weight, node) {
                continue;
            }
            self.reached.push(node);
            for &back in links.hops_from(node) {
                let Some(step) = weigh(back.reverse()) else {
                    continue;
                };
                let neighbor = links.head(back);
                if weight + step < self.weights[neighbor.index()] {
                    self.weights[neighbor.index()] = weight + step;
                    self.open.push(Reverse(Entry::new(weight + step, neighbor)));
                }
            }
        }
    }

    /// The weight of the best way from `node`, if it has one.
    pub fn weight(&self, node: NodeId) -> Option<Weight> {
        Some(self.weights[node.index()]).filter(|weight| weight.cost != UNREACHED.cost)
    }

    /// The cost of the longest of the best ways.
    pub fn farthest(&self) -> u64 {
        let last = self.reached.last();
        last.map_or(0, |node| self.weights[node.index()].cost)
    }
}
