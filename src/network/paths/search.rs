//! Dijkstra's search. Every shortest path in kdrop that is found one at a time comes from here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::links::{Hop, Links, Ties, Weight};
use crate::network::NodeId;

const UNREACHED: Weight = Weight {
    cost: u64::MAX,
    second: u64::MAX,
};

/// A node in the queue, as one number that compares without a branch. From the top it has 56 bits of
/// cost, 56 of the second weight, and 16 of the node's [precedence](Links::precedence).
fn entry(weight: Weight, precedence: u32) -> u128 {
    (u128::from(weight.cost) << 56 | u128::from(weight.second)) << 16 | u128::from(precedence)
}

/// The shortest paths from some starting nodes. Its memory is reused from search to search.
#[derive(Default)]
pub struct Search {
    /// The nodes whose shortest path is known, nearest first.
    pub reached: Vec<NodeId>,
    /// By node: the weight of the best path so far, and its last hop.
    weights: Vec<Weight>,
    last_hops: Vec<Option<Hop>>,
    open: BinaryHeap<Reverse<u128>>,
}

impl Search {
    /// Finds the shortest path from every node to `target`, over the hops to which `weigh` gives a weight.
    pub fn run(&mut self, links: &Links, target: NodeId, weigh: impl Fn(Hop) -> Option<Weight>) {
        let backward = |hop: Hop| weigh(hop.reverse());
        self.nearest(links, &[target], Ties::First, backward, |_| false);
    }

    /// Searches outward from `starts`, and stops at the nearest node that `is_goal`. Equally near nodes
    /// are taken in the order of `ties`. Nodes beyond the goal may have no path, or not their shortest.
    pub fn nearest(
        &mut self,
        links: &Links,
        starts: &[NodeId],
        ties: Ties,
        weigh: impl Fn(Hop) -> Option<Weight>,
        is_goal: impl Fn(NodeId) -> bool,
    ) -> Option<NodeId> {
        let queued = |weight, node| Reverse(entry(weight, links.precedence(ties, node)));
        self.reached.clear();
        self.weights.clear();
        self.weights.resize(links.nodes().len(), UNREACHED);
        self.last_hops.clear();
        self.last_hops.resize(links.nodes().len(), None);
        self.open.clear();
        for &start in starts {
            self.weights[start.index()] = Weight::default();
            self.open.push(queued(Weight::default(), start));
        }
        while let Some(next) = self.open.pop() {
            let node = links.with_precedence(ties, next.0 as u16);
            let weight = self.weights[node.index()];
            if next != queued(weight, node) {
                continue;
            }
            self.reached.push(node);
            if is_goal(node) {
                return Some(node);
            }
            for &hop in links.hops_from(node) {
                let Some(step) = weigh(hop) else {
                    continue;
                };
                let neighbor = links.head(hop);
                if weight + step < self.weights[neighbor.index()] {
                    self.weights[neighbor.index()] = weight + step;
                    self.last_hops[neighbor.index()] = Some(hop);
                    self.open.push(queued(weight + step, neighbor));
                }
            }
        }
        None
    }

    /// The weight of the best path between `node` and a start, if it has one.
    #[inline]
    pub fn weight(&self, node: NodeId) -> Option<Weight> {
        Some(self.weights[node.index()]).filter(|weight| weight.cost != UNREACHED.cost)
    }

    /// The hops of that path, from `node` back to the start.
    pub fn path_back(&self, links: &Links, node: NodeId) -> impl Iterator<Item = Hop> {
        let back = |node: NodeId| self.last_hops[node.index()].map(Hop::reverse);
        std::iter::successors(back(node), move |&hop| back(links.head(hop)))
    }

    /// The cost of the longest of the shortest paths.
    pub fn farthest(&self) -> u64 {
        let last = self.reached.last();
        last.map_or(0, |node| self.weights[node.index()].cost)
    }
}
