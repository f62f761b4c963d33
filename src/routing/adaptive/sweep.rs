//! Shortest paths in all lanes at once, by Bellman and Ford's sweeps: unlike Dijkstra's search, they
//! do the same work in every lane.

use super::lanes::Lanes;
use crate::network::{Graph, NodeId};

/// A node and three of its hops, each with its head. A short step repeats a hop, so that a sweep is one
/// flat loop.
#[derive(Clone, Copy)]
struct Step {
    node: u32,
    hops: [(u32, u32); 3],
}

/// The nodes by their number of hops from one source. A single sweep in this order follows every path
/// that leads steadily away from the source.
#[derive(Default)]
pub struct Sweep(Vec<Step>);

impl Sweep {
    pub fn new(graph: &Graph, source: NodeId) -> Self {
        let (mut order, mut seen, mut steps) =
            (vec![source], vec![false; graph.nodes().len()], Vec::new());
        seen[source.index()] = true;
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            let hops = graph.hops_from(node);
            let heads = hops.iter().map(|&hop| graph.head(hop));
            order.extend(heads.filter(|head| !std::mem::replace(&mut seen[head.index()], true)));
            steps.extend(hops.chunks(3).map(|hops| {
                let hops = std::array::from_fn(|at| hops[at % hops.len()])
                    .map(|hop| (hop.0, graph.head(hop).0));
                Step { node: node.0, hops }
            }));
        }
        Self(steps)
    }

    /// Lowers `values` to the exact prices of the paths from the nodes that have one.
    #[inline(always)]
    pub fn spread(&self, weights: &[Lanes], values: &mut [Lanes]) {
        loop {
            let mut changes = Lanes::ZERO;
            for step in &self.0 {
                step.take(weights, values);
            }
            for step in self.0.iter().rev() {
                let old = values[step.node as usize];
                let new = step.take(weights, values);
                changes = changes.zip(&new.zip(&old, |new, old| new ^ old), |a, b| a | b);
            }
            if changes.0.iter().fold(0, |any, change| any | change) == 0 {
                return;
            }
        }
    }

    /// Lowers each of the `rows` to the prices of paths toward the nodes that have one. It finds the paths
    /// that lead away from the source and, with `turning`, those that then turn back. Others are rarely
    /// cheapest. Rows do not wait for each other, so each step is taken in all of them at once.
    #[inline(always)]
    pub fn gather(&self, weights: &[Lanes], rows: &mut [Lanes], nodes: usize, turning: bool) {
        let outward = if turning { &self.0[..] } else { &[] };
        for step in outward.iter().chain(self.0.iter().rev()) {
            let [(a, to_a), (b, to_b), (c, to_c)] = step
                .hops
                .map(|(hop, other)| (other as usize, weights[hop as usize]));
            let (node, mut rest) = (step.node as usize, &mut *rows);
            assert!(node.max(a).max(b).max(c) < nodes);
            while let Some((row, further)) = rest.split_at_mut_checked(nodes) {
                row[node] = row[node]
                    .or_sum(&to_a, &row[a])
                    .or_sum(&to_b, &row[b])
                    .or_sum(&to_c, &row[c]);
                rest = further;
            }
        }
    }
}

impl Step {
    /// Lowers the node's value to a neighbor's plus the hop from there.
    #[inline(always)]
    fn take(&self, weights: &[Lanes], values: &mut [Lanes]) -> Lanes {
        let mut value = values[self.node as usize];
        for (hop, other) in self.hops {
            value = value.or_sum(&weights[(hop ^ 1) as usize], &values[other as usize]);
        }
        values[self.node as usize] = value;
        value
    }
}
