//! Shortest paths in all lanes at once, by Bellman and Ford's sweeps: unlike Dijkstra's search, they
//! do the same work in every lane.

use super::lanes::Lanes;
use crate::network::{Graph, NodeId};

/// A hop from some node, and the neighbor that it enters.
#[derive(Clone, Copy)]
struct Exit {
    hop: u32,
    neighbor: u32,
}

/// A node and three of its hops. A short step repeats a hop, so that a sweep is one flat loop.
#[derive(Clone, Copy)]
struct Step {
    node: u32,
    exits: [Exit; 3],
}

/// The nodes by their number of hops from one source. A single sweep in this order follows every path
/// that leads steadily away from the source.
#[derive(Default)]
pub struct Sweep {
    steps: Vec<Step>,
}

impl Sweep {
    pub fn new(graph: &Graph, source: NodeId) -> Self {
        let mut order: Vec<NodeId> = graph
            .nodes()
            .filter(|&node| graph.connects(source, node))
            .collect();
        let separations = graph.separations(source);
        order.sort_by_key(|&node| (separations[node.index()], graph.rank(node)));
        let mut steps = Vec::new();
        for node in order {
            for hops in graph.hops_from(node).chunks(3) {
                let exits = std::array::from_fn(|at| {
                    let hop = hops[at % hops.len()];
                    Exit {
                        hop: hop.0,
                        neighbor: graph.head(hop).0,
                    }
                });
                steps.push(Step {
                    node: node.0,
                    exits,
                });
            }
        }
        Self { steps }
    }

    /// Lowers `values` to the prices of paths from the nodes that have one: of all paths if `thorough`,
    /// and otherwise of those that turn back toward the source at most once.
    #[inline(always)]
    pub fn spread(&self, weights: &[Lanes], values: &mut [Lanes], thorough: bool) {
        loop {
            for step in &self.steps {
                step.take(weights, values);
            }
            let mut gains = Lanes::ZERO;
            for step in self.steps.iter().rev() {
                let old = values[step.node as usize];
                gains = gains.plus(&old.minus(&step.take(weights, values)));
            }
            if !thorough || gains.prices.iter().fold(0, |any, gain| any | gain) == 0 {
                return;
            }
        }
    }

    /// Lowers each of the `rows` to the prices of paths toward the nodes that have one. It finds the paths
    /// that lead away from the source and, with `turning`, those that then turn back. Others are rarely
    /// cheapest. Rows do not wait for each other, so each step is taken in all of them at once.
    #[inline(always)]
    pub fn gather(&self, weights: &[Lanes], rows: &mut [Lanes], nodes: usize, turning: bool) {
        let outward = if turning { &self.steps[..] } else { &[] };
        for step in outward.iter().chain(self.steps.iter().rev()) {
            let [a, b, c] = step.exits.map(|exit| exit.neighbor as usize);
            let [to_a, to_b, to_c] = step.exits.map(|exit| weights[exit.hop as usize]);
            let node = step.node as usize;
            assert!(node.max(a).max(b).max(c) < nodes);
            let mut rest = &mut *rows;
            while let Some((row, further)) = rest.split_at_mut_checked(nodes) {
                row[node] = row[node]
                    .or_sum(&to_a, &row[a])
                    .or_sum(&to_b, &row[b])
                    .or_sum(&to_c, &row[c]);
                rest = further;
            }
        }
    }

    /// Adds to each node's masks those of its neighbors, as far as the hops from there are `free`. One call
    /// follows the paths that lead steadily `outward` from the source, or else toward it.
    #[inline(always)]
    pub fn flood<const N: usize>(&self, free: &[u32], masks: &mut [[u32; N]], outward: bool) {
        if outward {
            for step in &self.steps {
                step.flood(free, masks);
            }
        } else {
            for step in self.steps.iter().rev() {
                step.flood(free, masks);
            }
        }
    }
}

impl Step {
    #[inline(always)]
    fn flood<const N: usize>(&self, free: &[u32], masks: &mut [[u32; N]]) {
        let mut own = masks[self.node as usize];
        for Exit { hop, neighbor } in self.exits {
            let free = free[(hop ^ 1) as usize];
            let theirs = &masks[neighbor as usize];
            for at in 0..N {
                own[at] |= theirs[at] & free;
            }
        }
        masks[self.node as usize] = own;
    }

    /// Lowers the node's value to a neighbor's plus the hop from there.
    #[inline(always)]
    fn take(&self, weights: &[Lanes], values: &mut [Lanes]) -> Lanes {
        let mut value = values[self.node as usize];
        for Exit { hop, neighbor } in self.exits {
            value = value.or_sum(&weights[(hop ^ 1) as usize], &values[neighbor as usize]);
        }
        values[self.node as usize] = value;
        value
    }
}
