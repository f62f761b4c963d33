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
    open: Vec<Unjoined>,
}

/// A terminal that is not yet in the tree.
#[derive(Clone, Copy)]
struct Unjoined {
    /// Its distance from the tree, its number and that of its parent, packed to compare at once.
    best: u64,
    /// Its number alone, in the same bits.
    child: u32,
    node: NodeId,
}

impl SpanningTree {
    /// Ties go to the lowest terminal, and then to the lowest parent.
    pub fn grow(&mut self, query: &Query<'_>) {
        let table = query.graph.table();
        self.terminals.clear();
        self.terminals.push(query.source);
        self.terminals.extend(query.destinations);
        let numbered = query.destinations.iter().enumerate();
        self.open.clear();
        self.open.extend(numbered.map(|(at, &node)| Unjoined {
            best: u64::MAX,
            child: (at as u32 + 1) << 16,
            node,
        }));
        self.edges.clear();
        let mut open = &mut self.open[..];
        let mut newest = 0;
        while !open.is_empty() {
            let distances = table.distances(self.terminals[newest]);
            let mut nearest = u64::MAX;
            let mut place = 0;
            for (at, entry) in open.iter_mut().enumerate() {
                let distance = u64::from(distances[entry.node.index()]);
                entry.best = entry
                    .best
                    .min(distance << 32 | u64::from(entry.child) | newest as u64);
                place = std::hint::select_unpredictable(entry.best < nearest, at, place);
                nearest = nearest.min(entry.best);
            }
            open[place] = open[0];
            open = &mut open[1..];
            newest = (nearest >> 16 & 0xffff) as usize;
            self.edges.push(Edge {
                parent: (nearest & 0xffff) as usize,
                child: newest,
            });
        }
    }
}

/// One end of an edge. Edge `e` has the ends `2e` and `2e + 1`.
#[derive(Clone, Copy, Default)]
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
        // Each terminal is written, and only an odd one kept: that needs no branch.
        self.odd.resize(self.odd.len().max(terminals.len()), 0);
        let mut count = 0;
        for (terminal, &is_odd) in self.flags.iter().enumerate() {
            self.odd[count] = terminal;
            count += usize::from(is_odd);
        }
        let odd = &self.odd[..count];
        let table = query.graph.table();
        let pairs = self.matcher.solve(count, |a, b| {
            table.distances(terminals[odd[a]])[terminals[odd[b]].index()].into()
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
        let first_end = &mut self.first_end[..];
        self.ends
            .resize(self.ends.len().max(2 * edges.len()), End::default());
        let ends = &mut self.ends[..2 * edges.len()];
        for (number, (edge, pair)) in edges.iter().zip(ends.as_chunks_mut::<2>().0).enumerate() {
            for (side, terminal) in [edge.parent, edge.child].into_iter().enumerate() {
                let next = std::mem::replace(&mut first_end[terminal], 2 * number + side);
                pair[side] = End { terminal, next };
            }
        }
        let met = &mut self.flags[..first_end.len()];
        met.fill(false);
        met[0] = true;
        self.order.clear();
        let mut at = 0;
        while self.order.len() + 1 < terminals.len() {
            let end = first_end[at];
            if end == NONE {
                if !std::mem::replace(&mut met[at], true) {
                    self.order.push(terminals[at]);
                }
                at = self.stack.pop().unwrap_or(0);
                continue;
            }
            first_end[at] = ends[end].next;
            // Crossing an edge blanks its near end, which closes it from the other side.
            let beyond = ends[end ^ 1].terminal;
            if beyond != NONE {
                ends[end].terminal = NONE;
                self.stack.push(at);
                at = beyond;
            }
        }
        self.stack.clear();
    }
}
