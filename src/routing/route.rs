//! Light-trees, and the builder that reduces any walk to one.

use std::ops::Range;

use super::Query;
use crate::network::{Graph, Hop, NodeId};
use crate::spectrum::Wavelength;

/// One tree of a [`Route`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LightTree<'a> {
    /// Directed away from the source; each starts at the source or where an earlier one ends.
    pub hops: &'a [Hop],
    /// The destinations that this tree feeds, in order.
    pub drops: &'a [NodeId],
    /// The wavelength, if the router chose it.
    pub wavelength: Option<Wavelength>,
}

impl<'a> LightTree<'a> {
    /// A tree that names no wavelength.
    #[inline(always)]
    pub(crate) fn new(hops: &'a [Hop], drops: &'a [NodeId]) -> Self {
        Self {
            hops,
            drops,
            wavelength: None,
        }
    }

    /// The sum of the hops' costs, in quanta.
    pub fn cost(&self, graph: &Graph) -> u64 {
        self.hops.iter().map(|&hop| graph.cost(hop)).sum()
    }

    /// The km that the light travels from the source to the farthest drop.
    pub fn longest_way(&self, graph: &Graph) -> f64 {
        let mut few = [0.0; 32];
        let mut many = Vec::new();
        let distances = few.get_mut(..self.hops.len()).unwrap_or_else(|| {
            many.resize(self.hops.len(), 0.0);
            &mut many
        });
        let mut longest = 0.0;
        for (at, &hop) in self.hops.iter().enumerate() {
            // The latest hop into a node feeds it, also on a k-drop path that comes by twice.
            let tail = graph.tail(hop);
            let feeder = self.hops[..at]
                .iter()
                .rposition(|&earlier| graph.head(earlier) == tail);
            distances[at] = feeder.map_or(0.0, |feeder| distances[feeder]) + graph.length(hop);
            longest = distances[at].max(longest);
        }
        longest
    }
}

/// Where a tree's hops and drops are.
#[derive(Clone, Debug)]
struct TreeSpan {
    hops: Range<usize>,
    drops: Range<usize>,
    wavelength: Option<Wavelength>,
}

/// The light-trees of one request. Its memory is reused from request to request.
#[derive(Clone, Debug, Default)]
pub struct Route {
    hops: Vec<Hop>,
    drops: Vec<NodeId>,
    spans: Vec<TreeSpan>,
    /// A node is in the tree being built if its mark is `stamp`, and leads to a drop if it is one more.
    marks: Vec<u64>,
    stamp: u64,
    fault: Option<&'static str>,
}

impl Route {
    /// Starts another tree at the source.
    pub fn tree<'a>(&'a mut self, query: &Query<'a>) -> TreeBuilder<'a> {
        self.hops.truncate(self.finished_hops());
        self.marks.resize(query.graph.nodes().len(), 0);
        self.stamp += 2;
        self.marks[query.source.index()] = self.stamp;
        TreeBuilder {
            graph: query.graph,
            route: self,
        }
    }

    /// The finished trees, in order.
    pub fn trees(
        &self,
    ) -> impl ExactSizeIterator<Item = LightTree<'_>> + DoubleEndedIterator + Clone {
        self.spans.iter().map(|span| LightTree {
            hops: &self.hops[span.hops.clone()],
            drops: &self.drops[span.drops.clone()],
            wavelength: span.wavelength,
        })
    }

    /// The cost of all trees, in quanta.
    pub fn cost(&self, graph: &Graph) -> u64 {
        self.hops().iter().map(|&hop| graph.cost(hop)).sum()
    }

    /// The hops of all finished trees.
    pub(crate) fn hops(&self) -> &[Hop] {
        &self.hops[..self.finished_hops()]
    }

    /// The drops of one tree after another.
    pub(crate) fn drops(&self) -> &[NodeId] {
        &self.drops
    }

    /// Removes every tree.
    pub fn clear(&mut self) {
        self.spans.clear();
        self.hops.clear();
        self.drops.clear();
        self.fault = None;
    }

    /// Removes the last tree.
    pub(crate) fn pop(&mut self) {
        self.spans.pop();
        self.hops.truncate(self.finished_hops());
        self.drops
            .truncate(self.spans.last().map_or(0, |span| span.drops.end));
    }

    /// Adds a tree or a k-drop path as it is.
    pub(crate) fn push(&mut self, hops: &[Hop], drops: &[NodeId]) {
        self.hops.truncate(self.finished_hops());
        self.hops.extend(hops);
        self.close(drops, None);
    }

    /// Adds a tree of another route, with its wavelength.
    pub(crate) fn append(&mut self, tree: LightTree<'_>) {
        self.hops.truncate(self.finished_hops());
        self.hops.extend(tree.hops);
        self.close(tree.drops, tree.wavelength);
    }

    /// Adds one shortest path as a tree.
    pub(crate) fn push_lightpath(&mut self, query: &Query<'_>, drop: NodeId) {
        self.hops.extend(query.graph.path(query.source, drop));
        self.close(&[drop], None);
    }

    /// What keeps these trees from being a route to `destinations`, if anything does.
    pub(super) fn fault(&self, destinations: &[NodeId]) -> Option<&'static str> {
        let served = |node: &NodeId| self.drops.contains(node);
        let complete = self.drops.len() == destinations.len() && destinations.iter().all(served);
        let chosen = self
            .spans
            .iter()
            .filter(|span| span.wavelength.is_some())
            .count();
        if self.fault.is_some() {
            self.fault
        } else if !complete && !self.spans.is_empty() {
            Some("not every destination is a drop of exactly one tree")
        } else if self.trees().any(|tree| tree.drops.is_empty()) {
            Some("a tree has no drop")
        } else if chosen != 0 && chosen != self.spans.len() {
            Some("some trees have a wavelength and some have none")
        } else {
            None
        }
    }

    fn finished_hops(&self) -> usize {
        self.spans.last().map_or(0, |span| span.hops.end)
    }

    fn close(&mut self, drops: &[NodeId], wavelength: Option<Wavelength>) {
        let first = self.drops.len();
        if drops.len() <= 4 {
            self.drops.extend_from_slice(&sorted_four(drops));
            self.drops.truncate(first + drops.len());
        } else {
            self.drops.extend(drops);
            self.drops[first..].sort_unstable();
        }
        let hops = self.finished_hops()..self.hops.len();
        self.spans.push(TreeSpan {
            hops,
            drops: first..self.drops.len(),
            wavelength,
        });
    }
}

/// Sorts up to four nodes, and pads the rest. It uses a sorting network, which has no conditional jumps.
#[inline(always)]
fn sorted_four(nodes: &[NodeId]) -> [NodeId; 4] {
    let mut four: [u32; 4] =
        std::array::from_fn(|at| nodes.get(at).map_or(u32::MAX, |node| node.0));
    for [low, high] in [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]] {
        let least = four[low].min(four[high]);
        four[high] = four[low].max(four[high]);
        four[low] = least;
    }
    four.map(NodeId)
}

/// Grows one light-tree. It keeps the first hop into each node and, when finished, only the branches
/// that lead to a drop; so it takes any walk, and the tree never costs more than the walk.
#[must_use = "a tree counts once it is finished"]
pub struct TreeBuilder<'a> {
    graph: &'a Graph,
    route: &'a mut Route,
}

impl TreeBuilder<'_> {
    /// Whether the tree has reached `node`.
    pub fn contains(&self, node: NodeId) -> bool {
        self.route.marks[node.index()] == self.route.stamp
    }

    /// Adds hops, each of which must start at a node that the tree has reached.
    pub fn extend(&mut self, hops: impl IntoIterator<Item = Hop>) {
        for hop in hops {
            if !self.contains(self.graph.tail(hop)) {
                self.route.fault = Some("a hop starts at a node that its tree has not reached");
            }
            let mark = &mut self.route.marks[self.graph.head(hop).index()];
            if std::mem::replace(mark, self.route.stamp) != self.route.stamp {
                self.route.hops.push(hop);
            }
        }
    }

    /// Ends the tree. The scenario's assignment policy picks its wavelength.
    pub fn finish(self, drops: &[NodeId]) {
        self.finish_with(drops, None);
    }

    /// Ends the tree on a wavelength of the router's choice. The request is blocked if it is not free.
    pub fn finish_on(self, drops: &[NodeId], wavelength: Wavelength) {
        self.finish_with(drops, Some(wavelength));
    }

    pub(crate) fn finish_with(self, drops: &[NodeId], wavelength: Option<Wavelength>) {
        let Self { graph, route } = self;
        let first = route.finished_hops();
        let needed = route.stamp + 1;
        for drop in drops {
            if std::mem::replace(&mut route.marks[drop.index()], needed) < route.stamp {
                route.fault = Some("a tree does not reach one of its drops");
            }
        }
        // Walking backward meets every hop before the one that feeds it. Those kept gather at the end.
        let mut kept = route.hops.len();
        for at in (first..route.hops.len()).rev() {
            let hop = route.hops[at];
            if route.marks[graph.head(hop).index()] == needed {
                route.marks[graph.tail(hop).index()] = needed;
                kept -= 1;
                route.hops[kept] = hop;
            }
        }
        route.hops.drain(first..kept);
        route.close(drops, wavelength);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_network_sorts_any_four_nodes() {
        for digits in 0..256 {
            for count in 0..=4 {
                let mut nodes: Vec<NodeId> = (0..count)
                    .map(|at| NodeId(digits >> (2 * at) & 3))
                    .collect();
                let sorted = sorted_four(&nodes);
                nodes.sort_unstable();
                assert_eq!(sorted[..count], nodes);
            }
        }
    }
}
