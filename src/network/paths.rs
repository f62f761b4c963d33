//! Shortest paths: Dijkstra's search, the table of all pairs, and Yen's loop-free alternatives.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use super::{Graph, Hop, NodeId};
use crate::limits;

/// How a node reaches the target of a search. The order of the fields is the tie rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub cost: u64,
    hops: u32,
    next: NodeId,
    first: Hop,
}

/// The best way from every node to `target` over the hops that are `allowed`.
pub fn search(graph: &Graph, target: NodeId, allowed: impl Fn(Hop) -> bool) -> Vec<Option<Way>> {
    let mut ways = vec![None; graph.nodes().len()];
    let mut open = PriorityQueue::with_hasher(FxBuildHasher);
    ways[target.index()] = Some(Way::default());
    open.push(target, Reverse(Way::default()));
    while let Some((next, Reverse(way))) = open.pop() {
        for first in graph
            .hops_from(next)
            .iter()
            .map(|hop| hop.reverse())
            .filter(|&hop| allowed(hop))
        {
            let longer = Way {
                cost: way.cost + graph.cost(first),
                hops: way.hops + 1,
                next,
                first,
            };
            let node = graph.tail(first);
            if ways[node.index()].is_none_or(|known| longer < known) {
                ways[node.index()] = Some(longer);
                open.push(node, Reverse(longer));
            }
        }
    }
    ways
}

const NODE_BITS: u32 = 13;
const _: () =
    assert!(limits::NODES <= 1 << NODE_BITS && 2 * limits::LINKS <= 1 << (32 - NODE_BITS));

/// Shortest paths between all pairs, a row a target.
#[derive(Debug)]
pub struct Table {
    nodes: usize,
    distances: Vec<u32>,
    /// The first hop and the node it enters, packed so that following a path takes one load a hop.
    toward: Vec<u32>,
}

impl Table {
    pub fn new(graph: &Graph) -> Self {
        let nodes = graph.nodes().len();
        let (mut distances, mut toward) = (
            Vec::with_capacity(nodes * nodes),
            Vec::with_capacity(nodes * nodes),
        );
        for target in graph.nodes() {
            for way in search(graph, target, |_| true) {
                let way = way.expect("a graph is connected");
                distances.push(way.cost as u32);
                toward.push(way.first.0 << NODE_BITS | way.next.0);
            }
        }
        Self {
            nodes,
            distances,
            toward,
        }
    }

    pub fn distances(&self, node: NodeId) -> &[u32] {
        &self.distances[node.index() * self.nodes..][..self.nodes]
    }

    pub fn path(&self, mut from: NodeId, to: NodeId) -> impl Iterator<Item = Hop> {
        let row = &self.toward[to.index() * self.nodes..][..self.nodes];
        std::iter::from_fn(move || {
            (from != to).then(|| {
                let step = row[from.index()];
                from = NodeId(step & ((1 << NODE_BITS) - 1));
                Hop(step >> NODE_BITS)
            })
        })
    }
}

/// Up to `count` loop-free paths, cheapest first (Yen's algorithm).
pub fn alternatives(graph: &Graph, from: NodeId, to: NodeId, count: usize) -> Vec<Vec<Hop>> {
    let mut found: Vec<Vec<Hop>> = vec![graph.path(from, to).collect()];
    let mut candidates = BTreeSet::new();
    while let Some(last) = found.last().filter(|_| found.len() < count) {
        let mut closed = vec![false; graph.nodes().len()];
        for (spur, &turn) in last.iter().enumerate() {
            let root = &last[..spur];
            let taken: Vec<Hop> = found
                .iter()
                .filter(|path| path.starts_with(root))
                .map(|path| path[spur])
                .collect();
            let ways = search(graph, to, |hop| {
                !closed[graph.tail(hop).index()] && !taken.contains(&hop)
            });
            let (mut path, mut node) = (root.to_vec(), graph.tail(turn));
            closed[node.index()] = true;
            while let Some(way) = ways[node.index()].filter(|_| node != to) {
                path.push(way.first);
                node = way.next;
            }
            if node == to {
                let nodes: Vec<NodeId> = path.iter().map(|&hop| graph.head(hop)).collect();
                candidates.insert((
                    path.iter().map(|&hop| graph.cost(hop)).sum::<u64>(),
                    path.len(),
                    nodes,
                    path,
                ));
            }
        }
        let Some((.., next)) = candidates.pop_first() else {
            break;
        };
        found.push(next);
    }
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    /// The cost of every loop-free path from the end of `visited` to `to`.
    fn all_costs(graph: &Graph, visited: &[NodeId], to: NodeId, cost: u64) -> Vec<u64> {
        let at = visited[visited.len() - 1];
        if at == to {
            return vec![cost];
        }
        let onward = graph
            .hops_from(at)
            .iter()
            .filter(|&&hop| !visited.contains(&graph.head(hop)));
        onward
            .flat_map(|&hop| {
                all_costs(
                    graph,
                    &[visited, &[graph.head(hop)]].concat(),
                    to,
                    cost + graph.cost(hop),
                )
            })
            .collect()
    }

    proptest! {
        #![proptest_config(testing::cases(200))]

        #[test]
        fn alternatives_are_the_cheapest_of_all_paths(graph in testing::graph(2..8)) {
            let (from, to) = (NodeId(0), NodeId(graph.nodes().len() as u32 - 1));
            let mut expected = all_costs(&graph, &[from], to, 0);
            expected.sort_unstable();
            expected.truncate(6);
            let found = alternatives(&graph, from, to, 6);
            let costs: Vec<u64> = found.iter().map(|path| path.iter().map(|&hop| graph.cost(hop)).sum()).collect();
            prop_assert_eq!(graph.distance(from, to), expected[0]);
            prop_assert_eq!(costs, expected);
            prop_assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len());
        }
    }
}
