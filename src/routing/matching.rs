//! Minimum-cost perfect matching on a complete graph, exact at every size.

use rustworkx_core::max_weight_matching::max_weight_matching;
use rustworkx_core::petgraph::graph::UnGraph;

/// Up to this many vertices, a search over subsets is quicker than the blossom algorithm.
const SMALL: usize = 18;

#[derive(Default)]
pub struct Matcher {
    costs: Vec<u64>,
    size: usize,
    /// For each subset: the call that solved it, the partner of its first vertex, and its cost.
    memo: Vec<(u32, u8, u64)>,
    call: u32,
    pairs: Vec<(usize, usize)>,
}

impl Matcher {
    /// Pairs an even number of vertices. `cost` is asked with the lower vertex first; pairs come sorted.
    pub fn solve(
        &mut self,
        size: usize,
        mut cost: impl FnMut(usize, usize) -> u64,
    ) -> &[(usize, usize)] {
        self.pairs.clear();
        if size == 2 {
            self.pairs.push((0, 1));
            return &self.pairs;
        }
        self.size = size;
        self.costs.resize(size * size, 0);
        for a in 0..size {
            (a + 1..size).for_each(|b| self.costs[a * size + b] = cost(a, b));
        }
        if size <= SMALL {
            self.by_subsets()
        } else {
            self.by_blossom()
        }
        &self.pairs
    }

    fn by_subsets(&mut self) {
        self.call = self.call.checked_add(1).unwrap_or_else(|| {
            self.memo.clear();
            1
        });
        self.memo
            .resize(self.memo.len().max(1 << self.size), (0, 0, 0));
        let mut open: usize = (1 << self.size) - 1;
        self.best(open);
        while open != 0 {
            let first = open.trailing_zeros() as usize;
            let partner = if open.count_ones() == 2 {
                open.ilog2() as usize
            } else {
                usize::from(self.memo[open].1)
            };
            self.pairs.push((first, partner));
            open &= !(1 << first | 1 << partner);
        }
    }

    /// The cost of pairing the four or more vertices of `open`. Always pairing the first one keeps the
    /// subsets that are met to a Fibonacci number.
    fn best(&mut self, open: usize) -> u64 {
        if self.memo[open].0 == self.call {
            return self.memo[open].2;
        }
        let (first, others) = (open.trailing_zeros() as usize, open & (open - 1));
        let (mut best, mut untried) = ((u64::MAX, 0), others);
        while untried != 0 {
            let partner = untried.trailing_zeros() as usize;
            untried &= untried - 1;
            let rest = others & !(1 << partner);
            let (low, high) = (rest.trailing_zeros() as usize, rest.ilog2() as usize);
            let rest = if rest == 1 << low | 1 << high {
                self.costs[low * self.size + high]
            } else {
                self.best(rest)
            };
            best = best.min((self.costs[first * self.size + partner] + rest, partner));
        }
        self.memo[open] = (self.call, best.1 as u8, best.0);
        best.0
    }

    fn by_blossom(&mut self) {
        let (size, costs) = (self.size, &self.costs);
        // The library's choice among equal matchings is not specified. Fixed noise far below one
        // quantum leaves it a single best one.
        let weight = |a: usize, b: usize| {
            let mixed = ((a * size + b) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let noise = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 16;
            (1i128 << 100) - (i128::from(costs[a * size + b]) << 62) - i128::from(noise)
        };
        let edges =
            (0..size).flat_map(|a| (a + 1..size).map(move |b| (a as u32, b as u32, weight(a, b))));
        let graph = UnGraph::<(), i128>::from_edges(edges);
        let Ok(pairs) = max_weight_matching(
            &graph,
            true,
            |edge| Ok::<_, std::convert::Infallible>(*edge.weight()),
            false,
        );
        self.pairs
            .extend(pairs.into_iter().map(|(a, b)| (a.min(b), a.max(b))));
        self.pairs.sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(300))]

        #[test]
        fn subsets_and_blossom_agree(half in 2..8usize, costs in prop::collection::vec(0..6u64, 256)) {
            let mut matcher = Matcher::default();
            let total = |pairs: &[(usize, usize)]| (pairs.len(), pairs.iter().map(|&(a, b)| costs[a * 16 + b]).sum::<u64>());
            let by_subsets = total(matcher.solve(2 * half, |a, b| costs[a * 16 + b]));
            matcher.pairs.clear();
            matcher.by_blossom();
            prop_assert_eq!(by_subsets, total(&matcher.pairs));
            prop_assert_eq!(by_subsets.0, half);
        }
    }
}
