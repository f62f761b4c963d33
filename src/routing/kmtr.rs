//! The paper's k-MTR: shortest paths for k = 1, Algorithm A for k = 2, Algorithm B above.

use super::circuit::Circuit;
use super::matching::Matcher;
use super::small_circuit::{SmallCircuit, TERMINALS};
use super::ties::Precedence;
use super::trail::{SHORT_RUN, ShortTrail, Trail};
use super::{Query, Route, Router};
use crate::network::NodeId;
use crate::simd::vectorized;

#[derive(Default)]
pub struct Kmtr {
    pub circuit: Circuit,
    matcher: Matcher,
    trail: Trail,
    /// Quicker forms of the circuit for few destinations, and of the trail for a small network.
    small_circuit: SmallCircuit,
    short_trail: ShortTrail,
}

impl Router for Kmtr {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        match query.k {
            _ if query.destinations.len() == 1 => {
                route.push_lightpath(query, query.destinations[0])
            }
            1 => {
                for &drop in query.destinations {
                    route.push_lightpath(query, drop);
                }
            }
            2 => self.algorithm_a(query, route),
            _ => self.algorithm_b(query, route),
        }
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

impl Kmtr {
    /// The cheapest tree to two destinations has one fork.
    fn algorithm_a(&mut self, query: &Query<'_>, route: &mut Route) {
        let Query { graph, source, .. } = *query;
        let forks = |a: NodeId, b: NodeId| {
            let rows = graph
                .distances(source)
                .iter()
                .zip(graph.distances(a))
                .zip(graph.distances(b));
            rows.map(|((to_source, to_a), to_b)| to_source + to_a + to_b)
        };
        let cost = |a, b| u64::from(forks(a, b).min().unwrap_or(0));
        let precedence = Precedence::of(query);
        in_pairs(&mut self.matcher, query, route, cost, |route, a, b| {
            let least = forks(a, b).min();
            let fork = forks(a, b)
                .zip(graph.nodes())
                .filter_map(|(cost, node)| (Some(cost) == least).then_some(node))
                .min_by_key(|&node| precedence.key(node))
                .unwrap_or(source);
            let mut tree = route.tree(query);
            tree.extend(
                graph
                    .path(source, fork)
                    .chain(graph.path(fork, a))
                    .chain(graph.path(fork, b)),
            );
            tree.finish(&[a, b]);
        });
    }

    fn algorithm_b(&mut self, query: &Query<'_>, route: &mut Route) {
        let atlas = query.graph.atlas();
        vectorized!(simd => {
            if query.destinations.len() < TERMINALS {
                self.small_circuit.find(simd, query, &mut self.circuit.order);
            } else {
                self.circuit.find(query);
            }
            for run in self.circuit.order.chunks(query.k) {
                match atlas {
                    Some(atlas) if run.len() <= SHORT_RUN => self.short_trail.add_tree(atlas, query, run, route),
                    _ => self.trail.add_tree(query, run, route),
                }
            }
        });
    }
}

/// Pairs the destinations at least total `cost`, and has `add` route each pair. With an odd number, the
/// one left over gets a lightpath. No pair may cost more than its two lightpaths.
pub fn in_pairs(
    matcher: &mut Matcher,
    query: &Query<'_>,
    route: &mut Route,
    cost: impl Fn(NodeId, NodeId) -> u64,
    mut add: impl FnMut(&mut Route, NodeId, NodeId),
) {
    let nodes = query.destinations;
    let alone = |a: usize| query.graph.gap(query.source, nodes[a]);
    let cost = |a: usize, b: usize| {
        nodes
            .get(b)
            .map_or_else(|| alone(a), |&b| cost(nodes[a], b))
    };
    for pair in matcher.solve(nodes.len().next_multiple_of(2), cost) {
        match nodes.get(pair.high) {
            Some(&other) => add(route, nodes[pair.low], other),
            None => route.push_lightpath(query, nodes[pair.low]),
        }
    }
}

/// The paper's Corollary 1: the two arms of the circuit from the source, as two trees.
/// `order` must have more than k destinations and at most 2k.
pub fn two_arms(query: &Query<'_>, order: &[NodeId], route: &mut Route) {
    let (forward, backward) = order.split_at(query.k);
    for arm in [forward.to_vec(), backward.iter().rev().copied().collect()] {
        let mut tree = route.tree(query);
        let starts = std::iter::once(&query.source).chain(&arm);
        for (&from, &to) in starts.zip(&arm) {
            tree.extend(query.graph.path(from, to));
        }
        tree.finish(&arm);
    }
}
