//! Christofides' circuit through a few terminals: the very one that [`Circuit`] finds, more quickly.
//!
//! A set of terminals or of edges is one word, and a distance to each terminal one vector.
//!
//! [`Circuit`]: super::circuit::Circuit

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Query;
use super::matching::Matcher;
use crate::network::NodeId;

/// The most terminals, the source included. A terminal's number takes the low bits beside a distance.
pub const TERMINALS: usize = 16;
const BITS: u32 = TERMINALS.ilog2();
/// A spanning tree and a matching have fewer edges than this.
const EDGES: usize = 32;

#[derive(Default)]
pub struct SmallCircuit {
    terminals: [NodeId; TERMINALS],
    /// By two terminals: their distance, shifted by [`BITS`].
    distances: [[u32; TERMINALS]; TERMINALS],
    matcher: Matcher,
}

/// The edges between the terminals, numbered as they are added.
#[derive(Default)]
struct Edges {
    count: usize,
    /// By terminal, a bit for each of its edges.
    at: [u32; TERMINALS],
    /// By edge, the exclusive or of its ends, which turns one into the other.
    ends: [u8; EDGES],
    /// A bit for each terminal with an odd number.
    odd: u32,
}

impl Edges {
    #[inline(always)]
    fn add(&mut self, ends: [usize; 2]) {
        let edge = self.count % EDGES;
        for end in ends {
            self.at[end % TERMINALS] |= 1 << edge;
            self.odd ^= 1 << (end % TERMINALS);
        }
        self.ends[edge] = (ends[0] ^ ends[1]) as u8;
        self.count += 1;
    }
}

impl SmallCircuit {
    /// Makes `order` the destinations as the circuit meets them.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, query: &Query<'_>, order: &mut Vec<NodeId>) {
        let count = query.destinations.len() + 1;
        self.measure(query);
        let mut edges = self.spanning_tree(simd, count);
        self.match_odd(&mut edges);
        let mut met = walk(&edges);
        let met = &mut met[1..count];
        let reach = |terminal: u8| self.distances[0][usize::from(terminal) % TERMINALS];
        let last = met.len() - 1;
        let turns = reach(met[0]) < reach(met[last]);
        order.clear();
        order.extend((0..met.len()).map(|at| {
            let terminal = met[std::hint::select_unpredictable(turns, last - at, at)];
            self.terminals[usize::from(terminal) % TERMINALS]
        }));
    }

    #[inline(always)]
    fn measure(&mut self, query: &Query<'_>) {
        let count = query.destinations.len() + 1;
        self.terminals = [query.source; TERMINALS];
        for (terminal, &node) in self.terminals[1..].iter_mut().zip(query.destinations) {
            *terminal = node;
        }
        let table = query.graph.table();
        let fours = &self.terminals.as_chunks::<4>().0[..count.div_ceil(4)];
        for (row, &from) in self.distances.iter_mut().zip(&self.terminals[..count]) {
            let distances = table.distances(from);
            for (places, four) in row.as_chunks_mut::<4>().0.iter_mut().zip(fours) {
                for at in 0..4 {
                    places[at] = distances[four[at].index()] << BITS;
                }
            }
        }
    }

    /// Prim's algorithm. Ties go to the lowest terminal, and then to the lowest parent.
    #[inline(always)]
    fn spanning_tree<S: Simd>(&self, simd: S, count: usize) -> Edges {
        let numbers = u32x16::from_fn(simd, |terminal| terminal as u32);
        let far = u32x16::splat(simd, u32::MAX);
        // By terminal: its number while it is to be joined, and else all ones.
        let mut open = numbers.simd_lt(count as u32).select(numbers, far);
        // By terminal: its distance from the tree, and its parent there.
        let mut best = far;
        let mut edges = Edges::default();
        let mut newest = 0;
        for _ in 1..count {
            open = numbers.simd_eq(newest as u32).select(far, open);
            best = best.min(u32x16::load_array_ref(simd, &self.distances[newest]) | newest as u32);
            newest = (best >> BITS << BITS | open).reduce_min() as usize % TERMINALS;
            edges.add([best[newest] as usize % TERMINALS, newest]);
        }
        edges
    }

    #[inline(always)]
    fn match_odd(&mut self, edges: &mut Edges) {
        let count = edges.odd.count_ones() as usize;
        let mut left = edges.odd;
        let mut odd = [0; TERMINALS];
        for four in &mut odd.as_chunks_mut::<4>().0[..count.div_ceil(4)] {
            for terminal in four {
                *terminal = left.trailing_zeros() as usize;
                left &= left.wrapping_sub(1);
            }
        }
        let terminal = |vertex: usize| odd[vertex % TERMINALS] % TERMINALS;
        let cost = |a, b| u64::from(self.distances[terminal(a)][terminal(b)]);
        for pair in self.matcher.solve(count, cost) {
            edges.add([terminal(pair.low), terminal(pair.high)]);
        }
    }
}

/// Hierholzer's Euler tour from the source, always by the latest edge. Gives the source, and then the other
/// terminals as the tour is first done with them.
#[inline(always)]
fn walk(edges: &Edges) -> [u8; TERMINALS + 1] {
    let mut met = [0; TERMINALS + 1];
    let mut count = 1;
    let mut is_met = 1u32;
    // Each terminal is written, and only a new one kept.
    let mut meet = |terminal: usize| {
        met[count] = terminal as u8;
        count += (!is_met >> terminal & 1) as usize;
        is_met |= 1 << terminal;
    };
    let mut unused = (1u32 << edges.count) - 1;
    let mut stack = [0u8; EDGES];
    let mut depth = 0;
    let mut at = 0;
    while unused != 0 {
        if let Some(edge) = (edges.at[at] & unused).checked_ilog2() {
            unused ^= 1 << edge;
            stack[depth % EDGES] = at as u8;
            depth += 1;
            at = (at ^ usize::from(edges.ends[edge as usize])) % TERMINALS;
        } else {
            meet(at);
            depth -= 1;
            at = usize::from(stack[depth % EDGES]) % TERMINALS;
        }
    }
    meet(at);
    for &terminal in stack[..depth].iter().rev() {
        meet(usize::from(terminal) % TERMINALS);
    }
    met
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::routing::circuit::Circuit;
    use crate::simd::vectorized;
    use crate::spectrum::{Conversion, Spectrum};
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(1000))]

        #[test]
        fn the_order_is_that_of_the_plain_circuit((graph, source, nodes) in testing::request(3..40, TERMINALS - 1)) {
            let spectrum = Spectrum::new(graph.capacities(1), Conversion::None);
            let mut small = SmallCircuit::default();
            let mut order = Vec::new();
            // What a larger request leaves behind must not count.
            for nodes in [&nodes[..], &nodes[nodes.len() / 2..]] {
                let query = Query::new(&graph, &spectrum, source, nodes, 4);
                let mut plain = Circuit::default();
                plain.find(&query);
                vectorized!(simd => small.find(simd, &query, &mut order));
                prop_assert_eq!(&order, &plain.order);
            }
        }
    }
}
