//! Shortest paths in all lanes at once, by Bellman and Ford's sweeps: unlike Dijkstra's search, they
//! do the same work in every lane.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::lanes::{Lanes, Price, Vector};
use super::tables::Effort;
use crate::network::{Graph, NodeId};

/// A hop from some node, and the neighbor that it enters.
#[derive(Clone, Copy)]
struct Exit {
    hop: u32,
    neighbor: u32,
}

/// A node and three of its hops. A node with fewer hops repeats one, and a node with more has several
/// steps, so that a sweep is one flat loop.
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

    /// Lowers `values` to the prices of paths from the nodes that have one. By the `effort`, those are the
    /// paths that lead steadily away from the source, those that turn back at most once, or all.
    #[inline(always)]
    pub fn spread<P: Price, S: Simd>(
        &self,
        simd: S,
        weights: &[Lanes<P>],
        values: &mut [Lanes<P>],
        effort: Effort,
    ) {
        loop {
            for step in &self.steps {
                step.take(simd, weights, values);
            }
            if effort == Effort::Low {
                return;
            }
            let mut gains = Vector::all(simd, P::ZERO);
            for step in self.steps.iter().rev() {
                gains = gains.plus(step.take(simd, weights, values));
            }
            if effort == Effort::Medium || gains.lanes_with(P::ZERO) == u32::MAX {
                return;
            }
        }
    }

    /// Lowers each of the `rows` to the prices of paths toward the nodes that have one. It finds the paths
    /// that lead away from the source and, with `turning`, those that then turn back. Others are rarely
    /// cheapest. Rows do not wait for each other, so each step is taken in all of them at once.
    #[inline(always)]
    pub fn gather<P: Price, S: Simd>(
        &self,
        simd: S,
        weights: &[Lanes<P>],
        rows: &mut [Lanes<P>],
        nodes: usize,
        turning: bool,
    ) {
        if turning {
            for step in &self.steps {
                step.gather(simd, weights, rows, nodes);
            }
        }
        for step in self.steps.iter().rev() {
            step.gather(simd, weights, rows, nodes);
        }
    }

    /// Adds to each node's masks those of its neighbors, as far as the hops from there are `free`. One call
    /// follows the paths that lead steadily `outward` from the source, or else toward it. Says whether any
    /// mask grew.
    #[inline(always)]
    pub fn flood<S: Simd>(
        &self,
        simd: S,
        free: &[u32],
        masks: &mut [[u32; 16]],
        outward: bool,
    ) -> bool {
        let mut gains = u32x16::splat(simd, 0);
        if outward {
            for step in &self.steps {
                gains |= step.flood(simd, free, masks);
            }
        } else {
            for step in self.steps.iter().rev() {
                gains |= step.flood(simd, free, masks);
            }
        }
        gains.simd_eq(0).any_false()
    }
}

impl Step {
    /// Gives the bits that the node gained.
    #[inline(always)]
    fn flood<S: Simd>(&self, simd: S, free: &[u32], masks: &mut [[u32; 16]]) -> u32x16<S> {
        let old = u32x16::load_array_ref(simd, &masks[self.node as usize]);
        let mut own = old;
        for Exit { hop, neighbor } in self.exits {
            let theirs = u32x16::load_array_ref(simd, &masks[neighbor as usize]);
            own |= theirs & free[(hop ^ 1) as usize];
        }
        own.store_array(&mut masks[self.node as usize]);
        own ^ old
    }

    /// Lowers the node's value to a neighbor's plus the hop from there. Gives what it gained.
    #[inline(always)]
    fn take<P: Price, S: Simd>(
        &self,
        simd: S,
        weights: &[Lanes<P>],
        values: &mut [Lanes<P>],
    ) -> Vector<P, S> {
        let old = values[self.node as usize].load(simd);
        let mut value = old;
        for Exit { hop, neighbor } in self.exits {
            value = value.or_sum(
                weights[(hop ^ 1) as usize].load(simd),
                &values[neighbor as usize],
            );
        }
        values[self.node as usize].set(value);
        old.minus(value)
    }

    /// In each row, lowers the node's value to a neighbor's plus the hop to there.
    #[inline(always)]
    fn gather<P: Price, S: Simd>(
        &self,
        simd: S,
        weights: &[Lanes<P>],
        mut rows: &mut [Lanes<P>],
        nodes: usize,
    ) {
        let [a, b, c] = self.exits;
        let to_a = weights[a.hop as usize].load(simd);
        let to_b = weights[b.hop as usize].load(simd);
        let to_c = weights[c.hop as usize].load(simd);
        let [node, a, b, c] = [
            self.node as usize,
            a.neighbor as usize,
            b.neighbor as usize,
            c.neighbor as usize,
        ];
        assert!(node < nodes && a < nodes && b < nodes && c < nodes);
        while let Some((row, further)) = rows.split_at_mut_checked(nodes) {
            let value = row[node]
                .load(simd)
                .or_sum(to_a, &row[a])
                .or_sum(to_b, &row[b])
                .or_sum(to_c, &row[c]);
            row[node].set(value);
            rows = further;
        }
    }
}
