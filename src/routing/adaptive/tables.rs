//! A cheap tree to every group of a family, on 32 wavelengths at once.
//!
//! This is Dreyfus and Wagner's recurrence with [`Lanes`] in place of each number.

use fearless_simd::Simd;

use super::family::{Family, Split};
use super::lanes::{Lanes, Price, Vector};
use super::sweep::Sweep;
use crate::routing::Query;

#[derive(Default)]
pub struct Tables<P> {
    /// Each hop's price, which is set before the others are [filled](Self::fill).
    pub weights: Vec<Lanes<P>>,
    /// The price from the source to each node.
    pub outward: Vec<Lanes<P>>,
    /// For each group that is part of another, the price of a tree from each node to it.
    pub rows: Vec<Lanes<P>>,
    /// The price of a tree from the source to each group.
    pub totals: Vec<Lanes<P>>,
}

/// Which trees a search tries. Each level has those of the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Effort {
    /// Trees whose branches lead steadily away from the source.
    Low,
    /// Also those whose last branches turn back toward it.
    Medium,
    /// Also those whose other branches do, and every path to a single destination.
    High,
}

impl<P: Price> Tables<P> {
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        query: &Query<'_>,
        family: &Family,
        sweep: &Sweep,
        effort: Effort,
    ) {
        let Self {
            weights,
            outward,
            rows,
            totals,
        } = self;
        let nodes = query.graph.nodes().len();
        outward.clear();
        outward.resize(nodes, Lanes::CLOSED);
        outward[query.source.index()] = Lanes::ZERO;
        sweep.spread(simd, weights, outward, effort);

        if totals.len() < family.groups.len() {
            rows.resize(family.groups.len() * nodes, Lanes::CLOSED);
            totals.resize(family.groups.len(), Lanes::CLOSED);
        }
        for level in &family.levels {
            let groups = &family.groups[level.clone()];
            let (smaller, rows) = rows[..level.end * nodes].split_at_mut(level.start * nodes);
            let forks = Forks {
                simd,
                outward,
                smaller,
            };
            let mut rest = &mut *rows;
            for (group, total) in groups.iter().zip(&mut totals[level.clone()]) {
                let row;
                (row, rest) = rest.split_at_mut(nodes);
                if group.splits.is_empty() {
                    let drop = query.destinations[group.members.ilog2() as usize].index();
                    row.fill(Lanes::CLOSED);
                    row[drop] = Lanes::ZERO;
                    *total = outward[drop];
                } else {
                    total.set(forks.join_all(&group.splits, row));
                }
            }
            if groups[0].is_part {
                let (sweeps, turning) = match (effort, level.start == 0) {
                    (Effort::Low, _) | (Effort::Medium, false) => (1, false),
                    (Effort::Medium, true) | (Effort::High, false) => (1, true),
                    (Effort::High, true) => (2, true),
                };
                for _ in 0..sweeps {
                    sweep.gather(simd, weights, rows, nodes, turning);
                }
            }
        }
    }
}

/// The search for a group's first fork.
struct Forks<'a, P, S> {
    simd: S,
    outward: &'a [Lanes<P>],
    /// The rows of the smaller groups.
    smaller: &'a [Lanes<P>],
}

impl<P: Price, S: Simd> Forks<'_, P, S> {
    /// Sets `row` to the least price of forking at each node into any of `splits`. Gives the least from the source.
    #[inline(always)]
    fn join_all(&self, splits: &[Split], row: &mut [Lanes<P>]) -> Vector<P, S> {
        match *splits {
            [a] => self.join([a], row, false),
            [a, b] => self.join([a, b], row, false),
            [a, b, c, ref more @ ..] => {
                let mut total = self.join([a, b, c], row, false);
                for &split in more {
                    total = self.join([split], row, true);
                }
                total
            }
            [] => Vector::all(self.simd, P::CLOSED),
        }
    }

    /// With `keeps`, the prices in `row` stand where they are less.
    #[inline(always)]
    fn join<const N: usize>(
        &self,
        splits: [Split; N],
        row: &mut [Lanes<P>],
        keeps: bool,
    ) -> Vector<P, S> {
        let simd = self.simd;
        let nodes = self.outward.len();
        let row = &mut row[..nodes];
        let mut firsts = [self.outward; N];
        let mut seconds = [self.outward; N];
        for at in 0..N {
            firsts[at] = &self.smaller[splits[at].first * nodes..][..nodes];
            seconds[at] = &self.smaller[splits[at].second * nodes..][..nodes];
        }
        let closed = Vector::all(simd, P::CLOSED);
        let mut total = closed;
        for node in 0..nodes {
            let mut both = if keeps { row[node].load(simd) } else { closed };
            for at in 0..N {
                both = both.or_sum(firsts[at][node].load(simd), &seconds[at][node]);
            }
            row[node].set(both);
            total = total.or_sum(both, &self.outward[node]);
        }
        total
    }
}
