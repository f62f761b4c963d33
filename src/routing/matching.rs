//! Minimum-cost perfect matching on a complete graph, exact at every size.

use std::hint::select_unpredictable;

use super::blossom;

/// Up to this many vertices, a search over subsets is quicker than the blossom algorithm.
const SMALL: usize = 18;

/// Two matched vertices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub low: usize,
    pub high: usize,
}

/// The best matching of a subset.
#[derive(Clone, Copy, Default)]
struct Solved {
    /// The call of [`Matcher::solve`] for which it holds.
    call: u32,
    /// That of the subset's first vertex.
    partner: u8,
    cost: u64,
}

#[derive(Default)]
pub struct Matcher {
    costs: Vec<u64>,
    size: usize,
    /// By subset.
    memo: Vec<Solved>,
    call: u32,
    pairs: Vec<Pair>,
}

impl Matcher {
    /// Pairs an even number of vertices. `cost` is asked with the lower vertex first; pairs come sorted.
    #[inline(always)]
    pub fn solve(&mut self, size: usize, mut cost: impl FnMut(usize, usize) -> u64) -> &[Pair] {
        self.pairs.clear();
        if size == 2 {
            self.pairs.push(Pair { low: 0, high: 1 });
            return &self.pairs;
        }
        if size == 4 {
            self.pairs
                .extend(best_of_four([0, 1, 2, 3], &mut cost).pairs);
            return &self.pairs;
        }
        if size == 6 {
            self.pairs.extend(best_of_six(&mut cost));
            return &self.pairs;
        }
        self.size = size;
        self.costs.resize(size * size, 0);
        for a in 0..size {
            for b in a + 1..size {
                self.costs[a * size + b] = cost(a, b);
            }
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
            .resize(self.memo.len().max(1 << self.size), Solved::default());
        let mut open: usize = (1 << self.size) - 1;
        self.best(open);
        while open != 0 {
            let first = open.trailing_zeros() as usize;
            let partner = if open.count_ones() == 2 {
                open.ilog2() as usize
            } else {
                usize::from(self.memo[open].partner)
            };
            self.pairs.push(Pair {
                low: first,
                high: partner,
            });
            open &= !(1 << first | 1 << partner);
        }
    }

    /// The cost of pairing the four or more vertices of `open`. Always pairing the first one keeps the
    /// subsets that are met to a Fibonacci number.
    fn best(&mut self, open: usize) -> u64 {
        if self.memo[open].call == self.call {
            return self.memo[open].cost;
        }
        let first = open.trailing_zeros() as usize;
        let others = open & (open - 1);
        let mut best = Solved {
            call: self.call,
            partner: 0,
            cost: u64::MAX,
        };
        let mut untried = others;
        while untried != 0 {
            let partner = untried.trailing_zeros() as usize;
            untried &= untried - 1;
            let rest = others & !(1 << partner);
            let low = rest.trailing_zeros() as usize;
            let high = rest.ilog2() as usize;
            let rest = if rest == 1 << low | 1 << high {
                self.costs[low * self.size + high]
            } else {
                self.best(rest)
            };
            let cost = self.costs[first * self.size + partner] + rest;
            best.partner = select_unpredictable(cost < best.cost, partner as u8, best.partner);
            best.cost = best.cost.min(cost);
        }
        self.memo[open] = best;
        best.cost
    }

    fn by_blossom(&mut self) {
        let Self {
            size, ref costs, ..
        } = *self;
        // Fixed noise far below one quantum leaves a single best matching, so that the result does not
        // depend on the order in which the algorithm meets equal edges.
        let cost = |a: usize, b: usize| {
            let mixed = ((a * size + b) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let noise = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 16;
            (i128::from(costs[a * size + b]) << 62) + i128::from(noise)
        };
        let partners = blossom::partners(size, cost).into_iter().enumerate();
        let pairs = partners.map(|(low, high)| Pair { low, high });
        self.pairs.extend(pairs.filter(|pair| pair.low < pair.high));
    }
}

/// A matching of four vertices.
#[derive(Clone, Copy)]
struct OfFour {
    pairs: [Pair; 2],
    cost: u64,
}

/// Four and six are the most common numbers of vertices. Their matchings are tried in the order of the search
/// over subsets, but without a branch.
#[inline(always)]
fn best_of_four([a, b, c, d]: [usize; 4], cost: &mut impl FnMut(usize, usize) -> u64) -> OfFour {
    let matchings = [[a, b, c, d], [a, c, b, d], [a, d, b, c]];
    let mut best = u64::MAX;
    let mut chosen = 0;
    for (at, [a, b, c, d]) in matchings.into_iter().enumerate() {
        let total = cost(a, b) + cost(c, d);
        chosen = select_unpredictable(total < best, at, chosen);
        best = best.min(total);
    }
    let [a, b, c, d] = matchings[chosen];
    OfFour {
        pairs: [Pair { low: a, high: b }, Pair { low: c, high: d }],
        cost: best,
    }
}

#[inline(always)]
fn best_of_six(cost: &mut impl FnMut(usize, usize) -> u64) -> [Pair; 3] {
    // By the first vertex's partner, less one.
    const OTHERS: [[usize; 4]; 5] = [
        [2, 3, 4, 5],
        [1, 3, 4, 5],
        [1, 2, 4, 5],
        [1, 2, 3, 5],
        [1, 2, 3, 4],
    ];
    let mut costs = [[0; 6]; 6];
    for (a, row) in costs.iter_mut().enumerate() {
        for (b, place) in row.iter_mut().enumerate().skip(a + 1) {
            *place = cost(a, b);
        }
    }
    let mut known = |a: usize, b: usize| costs[a][b];
    let mut best = u64::MAX;
    let mut chosen = 0;
    for (at, others) in OTHERS.into_iter().enumerate() {
        let total = known(0, at + 1) + best_of_four(others, &mut known).cost;
        chosen = select_unpredictable(total < best, at, chosen);
        best = best.min(total);
    }
    let [second, third] = best_of_four(OTHERS[chosen], &mut known).pairs;
    [
        Pair {
            low: 0,
            high: chosen + 1,
        },
        second,
        third,
    ]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(300))]

        #[test]
        fn shortcuts_subsets_and_blossom_agree(half in 2..8usize, costs in prop::collection::vec(0..6u64, 256)) {
            let mut matcher = Matcher::default();
            let total = |pairs: &[Pair]| (pairs.len(), pairs.iter().map(|pair| costs[pair.low * 16 + pair.high]).sum::<u64>());
            let solved = matcher.solve(2 * half, |a, b| costs[a * 16 + b]).to_vec();
            matcher.pairs.clear();
            matcher.size = 2 * half;
            matcher.costs = costs.chunks(16).take(2 * half).flat_map(|row| &row[..2 * half]).copied().collect();
            matcher.by_subsets();
            prop_assert!(matcher.pairs == solved);
            matcher.pairs.clear();
            matcher.by_blossom();
            prop_assert_eq!(total(&solved), total(&matcher.pairs));
            prop_assert_eq!(matcher.pairs.len(), half);
        }

        /// Points in clusters of odd size make blossoms within blossoms.
        #[test]
        fn the_blossom_algorithm_is_exact_on_clustered_points(points in prop::collection::vec((0..5u64, 0..40u64, 0..40u64), SMALL)) {
            let cost = |a: usize, b: usize| {
                let [(p, x, y), (q, u, v)] = [points[a], points[b]];
                30 * p.abs_diff(q) + x.abs_diff(u) + y.abs_diff(v)
            };
            let least: u64 = Matcher::default().solve(SMALL, cost).iter().map(|pair| cost(pair.low, pair.high)).sum();
            let partners = blossom::partners(SMALL, |a, b| cost(a, b).into());
            prop_assert!((0..SMALL).all(|a| partners[a] != a && partners[partners[a]] == a));
            prop_assert_eq!((0..SMALL).map(|a| cost(a, partners[a])).sum::<u64>(), 2 * least);
        }
    }
}
