//! k-drop paths, for switches that can drop but not split.

use super::circuit::SpanningTree;
use super::kmtr::in_pairs;
use super::matching::Matcher;
use super::{LightTree, Query, Route, Router};
use crate::network::{Hop, NodeId};

#[derive(Default)]
pub struct Kmpr {
    tree: SpanningTree,
    matcher: Matcher,
    order: Vec<NodeId>,
    stack: Vec<usize>,
    walk: Vec<Hop>,
}

impl Router for Kmpr {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        let Query { graph, source, .. } = *query;
        if query.k == 2 {
            let apart = |a, b| graph.gap(source, a) + graph.gap(source, b);
            let chained = |a, b| graph.gap(source, a).min(graph.gap(source, b)) + graph.gap(a, b);
            let cost = |a, b| apart(a, b).min(chained(a, b));
            return in_pairs(&mut self.matcher, query, route, cost, |route, a, b| {
                if apart(a, b) < chained(a, b) {
                    route.push_lightpath(query, a);
                    route.push_lightpath(query, b);
                } else {
                    push_paths(query, &mut [a, b], &mut self.walk, route);
                }
            });
        }
        self.tree.grow(query);
        self.order.clear();
        self.stack.push(0);
        while let Some(terminal) = self.stack.pop() {
            self.order.push(self.tree.terminals[terminal]);
            self.stack.extend(
                self.tree
                    .edges
                    .iter()
                    .rev()
                    .filter(|edge| edge.parent == terminal)
                    .map(|edge| edge.child),
            );
        }
        for run in self.order[1..].chunks_mut(query.k) {
            push_paths(query, run, &mut self.walk, route);
        }
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

/// Adds the path that enters `run` at its nearer end and follows it to the other. If that is not allowed, it
/// ends at the last drop that is, and further paths serve the rest.
fn push_paths(query: &Query<'_>, mut run: &mut [NodeId], walk: &mut Vec<Hop>, route: &mut Route) {
    let Query { graph, source, .. } = *query;
    while let Some(&last) = run.last() {
        if graph.gap(source, last) < graph.gap(source, run[0]) {
            run.reverse();
        }
        let served = (1..=run.len()).rfind(|&count| {
            find_path(query, &run[..count], walk);
            query.allows(LightTree::new(walk, &run[..count]))
        });
        let (drops, rest) = run.split_at_mut(served.unwrap_or(1));
        route.push(walk, drops);
        run = rest;
    }
}

/// Makes `walk` the path from the source through each node of `run` in turn.
fn find_path(query: &Query<'_>, run: &[NodeId], walk: &mut Vec<Hop>) {
    let Query { graph, source, .. } = *query;
    walk.clear();
    for (&from, &to) in std::iter::once(&source).chain(run).zip(run) {
        walk.extend(graph.path(from, to));
    }
    // A walk that takes a fiber twice has a loop between the two. Running that loop backward passes
    // the same nodes and needs the fiber neither time.
    let repeat = |walk: &[Hop]| {
        (0..walk.len()).find_map(|last| {
            Some((
                walk[..last].iter().position(|&hop| hop == walk[last])?,
                last,
            ))
        })
    };
    while let Some((first, last)) = repeat(walk) {
        walk.remove(last);
        walk.remove(first);
        walk[first..last - 1].reverse();
        for hop in &mut walk[first..last - 1] {
            *hop = hop.reverse();
        }
    }
    let reached = run
        .iter()
        .filter_map(|&drop| walk.iter().position(|&hop| graph.head(hop) == drop))
        .max();
    walk.truncate(reached.map_or(0, |last| last + 1));
}
