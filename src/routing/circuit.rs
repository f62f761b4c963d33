//! Spanning trees and circuits through a request's source and destinations, by shortest-path distance.

use super::Query;
use super::matching::Matcher;
use crate::network::NodeId;

/// Joins two terminals, by their numbers.
#[derive(Clone, Copy)]
pub struct Edge {
    pub parent: usize,
    pub child: usize,
}

/// The minimum spanning tree of the *terminals*: the source, numbered 0, and then the destinations.
#[derive(Default)]
pub struct SpanningTree {
    pub terminals: Vec<NodeId>,
    /// In the order in which Prim's algorithm joined them.
    pub edges: Vec<Edge>,
    /// For each terminal not yet joined: its distance, itself and its parent, packed to compare at once.
    open: Vec<u64>,
}

impl SpanningTree {
    /// Ties go to the lowest terminal, and then to the lowest parent.
    pub fn grow(&mut self, query: &Query<'_>) {
        self.terminals.clear();
        self.terminals.push(query.source);
        self.terminals.extend(query.destinations);
        self.edges.clear();
        self.open.clear();
        self.open
            .extend((1..self.terminals.len() as u64).map(|child| u64::MAX << 32 | child << 16));
        let mut newest = 0;
        while !self.open.is_empty() {
            let distances = query.graph.distances(self.terminals[newest]);
            let mut nearest = u64::MAX;
            let mut place = 0;
            for (at, entry) in self.open.iter_mut().enumerate() {
                let child = *entry & 0xffff_0000;
                let distance = distances[self.terminals[(child >> 16) as usize].index()];
                *entry = (*entry).min(u64::from(distance) << 32 | child | newest as u64);
                place = std::hint::select_unpredictable(*entry < nearest, at, place);
                nearest = nearest.min(*entry);
            }
            self.open.swap_remove(place);
            newest = (nearest >> 16 & 0xffff) as usize;
            self.edges.push(Edge {
                parent: (nearest & 0xffff) as usize,
                child: newest,
            });
        }
    }
}

/// One end of an edge. Edge `e` has the ends `2e` and `2e + 1`.
struct End {
    terminal: usize,
    /// The terminal's next end.
    next: usize,
}

/// Christofides' circuit: at most 3/2 of the shortest one through the terminals.
#[derive(Default)]
pub struct Circuit {
    /// The destinations as the circuit meets them, from the source. Of its two directions this is the one
    /// that ends nearer the source, since the last run may be too short to share a long way there.
    pub order: Vec<NodeId>,
    tree: SpanningTree,
    matcher: Matcher,
    odd: Vec<usize>,
    ends: Vec<End>,
    first_end: Vec<usize>,
    flags: Vec<bool>,
    stack: Vec<usize>,
}

const NONE: usize = usize::MAX;

impl Circuit {
    pub fn find(&mut self, query: &Query<'_>) {
        self.tree.grow(query);
        let SpanningTree {
            terminals, edges, ..
        } = &mut self.tree;
        self.flags.clear();
        self.flags.resize(terminals.len(), false);
        for edge in edges.iter() {
            self.flags[edge.parent] ^= true;
            self.flags[edge.child] ^= true;
        }
        self.odd.clear();
        self.odd
            .extend((0..terminals.len()).filter(|&terminal| self.flags[terminal]));
        let odd = &self.odd;
        let pairs = self.matcher.solve(odd.len(), |a, b| {
            query.graph.gap(terminals[odd[a]], terminals[odd[b]])
        });
        edges.extend(pairs.iter().map(|pair| Edge {
            parent: odd[pair.low],
            child: odd[pair.high],
        }));
        self.walk();
        let reach = |end: Option<&NodeId>| end.map(|&node| query.graph.gap(query.source, node));
        if reach(self.order.first()) < reach(self.order.last()) {
            self.order.reverse();
        }
    }

    /// Hierholzer's Euler tour from the source, skipping the terminals already met.
    fn walk(&mut self) {
        let SpanningTree {
            terminals, edges, ..
        } = &self.tree;
        self.first_end.clear();
        self.first_end.resize(terminals.len(), NONE);
        self.ends.clear();
        for terminal in edges.iter().flat_map(|edge| [edge.parent, edge.child]) {
            let next = std::mem::replace(&mut self.first_end[terminal], self.ends.len());
            self.ends.push(End { terminal, next });
        }
        self.flags.fill(false);
        self.flags[0] = true;
        self.order.clear();
        self.stack.push(0);
        while let Some(&at) = self.stack.last() {
            let end = self.first_end[at];
            if end == NONE {
                self.stack.pop();
                if !std::mem::replace(&mut self.flags[at], true) {
                    self.order.push(terminals[at]);
                }
                continue;
            }
            self.first_end[at] = self.ends[end].next;
            // Crossing an edge blanks its near end, which closes it from the other side.
            if self.ends[end ^ 1].terminal != NONE {
                self.stack.push(self.ends[end ^ 1].terminal);
                self.ends[end].terminal = NONE;
            }
        }
    }
}
