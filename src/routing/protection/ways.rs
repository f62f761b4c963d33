//! The cheapest way from every node to one target, by Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::network::{Graph, Hop, NodeId};

const UNREACHED: u64 = u64::MAX;

/// A node in the queue. Its rank decides ties, which then do not depend on the order of a file's rows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    price: u64,
    rank: u32,
    node: NodeId,
}

#[derive(Default)]
pub struct Ways {
    /// By node.
    prices: Vec<u64>,
    first_hops: Vec<Option<Hop>>,
    open: BinaryHeap<Reverse<Entry>>,
}

impl Ways {
    /// Uses the hops to which `price_of` gives a price, and stops at `source`: nodes that are farther
    /// from the target may have no way, or not their cheapest.
    pub fn search(
        &mut self,
        graph: &Graph,
        source: NodeId,
        target: NodeId,
        price_of: impl Fn(Hop) -> Option<u64>,
    ) {
        self.prices.clear();
        self.prices.resize(graph.nodes().len(), UNREACHED);
        self.first_hops.clear();
        self.first_hops.resize(graph.nodes().len(), None);
        self.prices[target.index()] = 0;
        let entry = |price, node| {
            Reverse(Entry {
                price,
                rank: graph.rank(node),
                node,
            })
        };
        self.open.clear();
        self.open.push(entry(0, target));
        while let Some(Reverse(Entry { price, node, .. })) = self.open.pop() {
            if node == source {
                return;
            }
            if price > self.prices[node.index()] {
                continue;
            }
            for &back in graph.hops_from(node) {
                let Some(step) = price_of(back.reverse()) else {
                    continue;
                };
                let neighbor = graph.head(back);
                if price + step < self.prices[neighbor.index()] {
                    self.prices[neighbor.index()] = price + step;
                    self.first_hops[neighbor.index()] = Some(back.reverse());
                    self.open.push(entry(price + step, neighbor));
                }
            }
        }
    }

    pub fn price(&self, from: NodeId) -> Option<u64> {
        Some(self.prices[from.index()]).filter(|&price| price != UNREACHED)
    }

    pub fn hops(&self, graph: &Graph, from: NodeId) -> impl Iterator<Item = Hop> {
        std::iter::successors(self.first_hops[from.index()], |&hop| {
            self.first_hops[graph.head(hop).index()]
        })
    }
}
