//! The groups that the search considers for a request, listed once for each size.
//!
//! A group is a run of neighbors on a circle, or a short run less one of its members. That is nearly as
//! good as every subset, at a fraction of the work.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::network::NodeId;

/// Two groups that make a larger one, by their numbers.
#[derive(Clone, Copy)]
pub struct Split {
    pub first: usize,
    pub second: usize,
}

/// A group to serve, and the number of the set that is then left.
#[derive(Clone, Copy)]
struct Step {
    group: usize,
    rest: usize,
}

/// The least price of serving a set, shifted left by [`STEP_BITS`], plus the number of the first step of
/// doing so. It is one number, so that two compare without a branch.
#[derive(Clone, Copy, Default)]
pub struct Cover(u64);

const STEP_BITS: u32 = 16;

impl Cover {
    fn price(self) -> u64 {
        self.0 >> STEP_BITS
    }

    fn step(self) -> usize {
        self.0 as usize % (1 << STEP_BITS)
    }
}

/// Some destinations, as a mask of their places in the search's order.
pub struct Group {
    pub members: u32,
    /// The pairs of smaller groups that make this one.
    pub splits: Vec<Split>,
    /// Whether larger groups may split into this one. Only runs are parts.
    pub is_part: bool,
}

impl Group {
    /// Makes `drops` its members among `destinations`.
    pub fn list(&self, destinations: &[NodeId], drops: &mut Vec<NodeId>) {
        drops.clear();
        let mut members = self.members;
        while members != 0 {
            drops.push(destinations[members.trailing_zeros() as usize]);
            members &= members - 1;
        }
    }
}

pub struct Family {
    /// Smallest first.
    pub groups: Vec<Group>,
    /// The groups of one size that all are parts, or all are not.
    pub levels: Vec<Range<usize>>,
    /// The sets that can be left to serve, from none to all. Each lists the groups that can serve its
    /// first member, with the set that is then left.
    steps: Vec<Vec<Step>>,
}

impl Family {
    /// Without `gaps`, only runs are groups.
    pub fn new(size: usize, k: usize, gaps: bool) -> Self {
        let all = (1u32 << size) - 1;
        let run = |start: usize, length: usize| {
            let bits = ((1u64 << length) - 1) << start;
            (bits | bits >> size) as u32 & all
        };
        let runs: BTreeSet<u32> = (1..=k.min(size))
            .flat_map(|length| (0..size).map(move |start| run(start, length)))
            .collect();
        let is_part = |set: u32| runs.contains(&set) && (set.count_ones() as usize) < k.min(size);
        let mut sets: Vec<u32> = runs.iter().copied().collect();
        for length in [k.min(4), k.min(4) + 1]
            .into_iter()
            .filter(|&length| gaps && length <= size)
        {
            let gaps = (0..size)
                .flat_map(|start| (1..length - 1).map(move |gap| (start, (start + gap) % size)));
            sets.extend(gaps.map(|(start, gap)| run(start, length) ^ 1 << gap));
        }
        let level = |set: u32| (set.count_ones(), is_part(set));
        sets.sort_unstable_by_key(|&set| (level(set), set));
        sets.dedup();
        let mut levels: Vec<Range<usize>> = Vec::new();
        for alike in sets.chunk_by(|&a, &b| level(a) == level(b)) {
            let start = levels.last().map_or(0, |level| level.end);
            levels.push(start..start + alike.len());
        }
        let index: BTreeMap<u32, usize> = sets
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(set, _)| is_part(set))
            .collect();
        // The groups within `set` that have its first member, largest first, each with the rest.
        let leading = |set: u32| {
            let within = sets
                .iter()
                .enumerate()
                .rev()
                .filter(move |(_, group)| *group & !set == 0);
            within
                .filter(move |(_, group)| group.trailing_zeros() == set.trailing_zeros())
                .map(move |(at, group)| (at, set ^ group))
        };
        let split = |(first, rest): (usize, u32)| {
            Some(Split {
                first: *index.get(&sets[first])?,
                second: *index.get(&rest)?,
            })
        };
        let groups = sets.iter().map(|&set| Group {
            members: set,
            splits: leading(set).filter_map(split).collect(),
            is_part: is_part(set),
        });

        let mut left = BTreeSet::new();
        let mut open = vec![all];
        while let Some(set) = open.pop() {
            if left.insert(set) {
                open.extend(leading(set).map(|(_, rest)| rest));
            }
        }
        let left: Vec<u32> = left.into_iter().collect();
        let steps = |&set: &u32| {
            leading(set)
                .map(|(group, rest)| Step {
                    group,
                    rest: left.partition_point(|&other| other < rest),
                })
                .collect()
        };
        Self {
            groups: groups.collect(),
            levels,
            steps: left.iter().map(steps).collect(),
        }
    }

    /// Puts in `chosen` the groups that serve everyone at least total price, and gives that price. A group
    /// costs `tree_price` beside its own price, which is `u32::MAX` if it cannot be served.
    pub fn cheapest_cover(
        &self,
        prices: &[u32],
        tree_price: u32,
        covers: &mut Vec<Cover>,
        chosen: &mut Vec<usize>,
    ) -> Option<u64> {
        covers.resize(covers.len().max(self.steps.len()), Cover::default());
        let covers = &mut covers[..self.steps.len()];
        for (set, steps) in self.steps.iter().enumerate().skip(1) {
            let mut best = u64::MAX;
            for (step, at) in steps.iter().zip(0..) {
                let price = u64::from(prices[step.group]) + covers[step.rest].price();
                best = best.min(price << STEP_BITS | at);
            }
            covers[set] = Cover(best + (u64::from(tree_price) << STEP_BITS));
        }
        chosen.clear();
        let all = self.steps.len() - 1;
        let mut left = all;
        while let Some(&Step { group, rest }) = self.steps[left].get(covers[left].step()) {
            chosen.push(group);
            left = rest;
        }
        Some(covers[all].price()).filter(|&price| price < u32::MAX.into())
    }
}
