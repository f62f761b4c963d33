//! The cheapest tree to every group of a family, on 32 wavelengths at once.
//!
//! This is Dreyfus and Wagner's recurrence with a vector of prices, a lane a wavelength, in place of
//! each number. Shortest paths come from Bellman and Ford's sweeps, which unlike Dijkstra's search do
//! the same work in every lane.

use multiversion::multiversion;

use super::family::Family;
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

pub const LANES: usize = 32;
/// The price of what cannot be had. Sums stop at it.
pub const CLOSED: u16 = u16::MAX;

#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [u16; LANES]);

const ALL_CLOSED: Lanes = Lanes([CLOSED; LANES]);

impl Lanes {
    #[inline(always)]
    fn zip(&self, other: &Self, each: impl Fn(u16, u16) -> u16) -> Self {
        let mut result = *self;
        for lane in 0..LANES {
            result.0[lane] = each(self.0[lane], other.0[lane]);
        }
        result
    }

    /// The lesser of this and `a + b`, in each lane.
    #[inline(always)]
    fn or_sum(&self, a: &Self, b: &Self) -> Self {
        self.zip(&a.zip(b, u16::saturating_add), u16::min)
    }

    /// `price` in the lanes whose bits are set in `free`.
    #[inline(always)]
    fn open(free: u32, price: u16) -> Self {
        let mut lanes = ALL_CLOSED;
        for lane in 0..LANES {
            let half = if lane < 16 { free as u16 } else { (free >> 16) as u16 };
            lanes.0[lane] = if half & 1 << (lane % 16) != 0 { price } else { CLOSED };
        }
        lanes
    }
}

/// The graph as flat lists, for sweeping.
#[derive(Default)]
pub struct Sweep {
    /// Each node's hops, with their heads.
    arcs: Vec<(u32, u32)>,
    ends: Vec<u32>,
}

impl Sweep {
    pub fn new(graph: &Graph) -> Self {
        let mut sweep = Self::default();
        for node in graph.nodes() {
            sweep.arcs.extend(graph.hops_from(node).iter().map(|&hop| (hop.0, graph.head(hop).0)));
            sweep.ends.push(sweep.arcs.len() as u32);
        }
        sweep
    }

    /// Lowers each node's value to a neighbor's plus the hop to it (or from it, if `inward` is 1),
    /// until none changes.
    #[inline(always)]
    fn relax(&self, weights: &[Lanes], values: &mut [Lanes], inward: u32) {
        loop {
            let (mut changes, mut start) = (Lanes([0; LANES]), 0);
            for (node, &end) in self.ends.iter().enumerate() {
                let mut value = values[node];
                for &(hop, other) in &self.arcs[start..end as usize] {
                    value = value.or_sum(&weights[(hop ^ inward) as usize], &values[other as usize]);
                }
                changes = changes.zip(&value.zip(&values[node], |new, old| new ^ old), |a, b| a | b);
                (values[node], start) = (value, end as usize);
            }
            if changes.0.iter().fold(0, |any, change| any | change) == 0 {
                return;
            }
        }
    }
}

/// What one search works on: a block of wavelengths, as the free ones and the price of each hop.
pub struct Task<'a> {
    pub query: &'a Query<'a>,
    pub family: &'a Family,
    pub sweep: &'a Sweep,
    pub hops: &'a [(u32, u16)],
    /// What a tree pays for being on each wavelength.
    pub fees: Lanes,
    pub harm: [u16; 2],
}

#[derive(Default)]
pub struct Search {
    weights: Vec<Lanes>,
    /// The price from the source to each node.
    outward: Vec<Lanes>,
    /// For each group that is part of another, the price of a tree from each node to it.
    rows: Vec<Lanes>,
    /// The price of a tree from the source to each group, fee included.
    totals: Vec<Lanes>,
    /// The least lane of each total.
    pub least: Vec<u16>,
    path: Vec<Hop>,
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
pub fn run(search: &mut Search, task: &Task<'_>) {
    let Search { weights, outward, rows, totals, least, .. } = search;
    let (nodes, groups) = (task.sweep.ends.len(), &task.family.groups);
    weights.resize(task.hops.len(), ALL_CLOSED);
    for (weight, &(free, price)) in weights.iter_mut().zip(task.hops) {
        *weight = Lanes::open(free, price);
    }
    if task.harm != [0, 0] {
        let g = task.query.graph;
        let mut ins = vec![Lanes([0; LANES]); nodes];
        let mut outs = ins.clone();
        for h in g.hops() {
            let (a, b) = (g.tail(h).index(), g.head(h).index());
            let w = weights[h.index()];
            ins[b] = ins[b].zip(&w, |s, w| s + if w != CLOSED { task.harm[0] } else { 0 });
            outs[a] = outs[a].zip(&w, |s, w| s + if w != CLOSED { task.harm[1] } else { 0 });
        }
        for h in g.hops() {
            let (a, b) = (g.tail(h).index(), g.head(h).index());
            let (a2, b2) = if super::knob(15) == 1.0 { (b, a) } else { (a, b) };
            weights[h.index()] =
                weights[h.index()].zip(&ins[a2].zip(&outs[b2], |a, b| a + b), u16::saturating_add);
        }
    }
    outward.clear();
    outward.resize(nodes, ALL_CLOSED);
    outward[task.query.source.index()] = Lanes([0; LANES]);
    task.sweep.relax(weights, outward, 1);

    rows.resize(rows.len().max(groups.len() * nodes), ALL_CLOSED);
    totals.clear();
    least.clear();
    for (index, group) in groups.iter().enumerate() {
        let (parts, row) = rows[..(index + 1) * nodes].split_at_mut(index * nodes);
        row.fill(ALL_CLOSED);
        let mut total = ALL_CLOSED;
        if group.splits.is_empty() {
            let drop = task.query.destinations[group.members.ilog2() as usize].index();
            (row[drop], total) = (Lanes([0; LANES]), outward[drop]);
        } else {
            for &(a, b) in &group.splits {
                for ((value, a), b) in row.iter_mut().zip(&parts[a * nodes..]).zip(&parts[b * nodes..]) {
                    *value = value.or_sum(a, b);
                }
            }
            for (value, reach) in row.iter().zip(outward.iter()) {
                total = total.or_sum(value, reach);
            }
        }
        if group.is_part {
            task.sweep.relax(weights, row, 0);
        }
        total = total.zip(&task.fees, u16::saturating_add);
        totals.push(total);
        least.push(total.0.iter().fold(CLOSED, |least, &price| least.min(price)));
    }
}

impl Search {
    /// The lowest lane in which `group` has its least price.
    pub fn best_lane(&self, group: usize) -> usize {
        self.totals[group].0.iter().position(|&price| price == self.least[group]).unwrap_or(0)
    }

    /// Adds the tree that gave `group` its price in `lane`.
    pub fn trace(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        lane: usize,
        tree: &mut TreeBuilder<'_>,
    ) {
        let (graph, members) = (query.graph, &family.groups[group]);
        let reach = |node: NodeId| self.outward[node.index()].0[lane];
        let forks = graph.nodes().filter_map(|node| {
            let (price, split) = self.best_split(family, group, node, lane)?;
            Some((price.saturating_add(reach(node)), node, split))
        });
        let fork = forks.min();
        let mut node =
            fork.map_or_else(|| query.destinations[members.members.ilog2() as usize], |fork| fork.1);
        self.path.clear();
        while node != query.source {
            let inward = graph.hops_from(node).iter().map(|hop| hop.reverse());
            let hop = inward
                .min_by_key(|&hop| reach(graph.tail(hop)).saturating_add(self.weights[hop.index()].0[lane]));
            self.path.extend(hop);
            node = hop.map_or(query.source, |hop| graph.tail(hop));
        }
        tree.extend(self.path.iter().rev().copied());
        if let Some((_, node, (a, b))) = fork {
            [a, b].into_iter().for_each(|part| self.descend(graph, family, part, node, lane, tree));
        }
    }

    fn price(&self, group: usize, node: NodeId, lane: usize) -> u16 {
        self.rows[group * self.outward.len() + node.index()].0[lane]
    }

    fn best_split(
        &self,
        family: &Family,
        group: usize,
        node: NodeId,
        lane: usize,
    ) -> Option<(u16, (usize, usize))> {
        let splits = family.groups[group].splits.iter();
        splits
            .map(|&(a, b)| (self.price(a, node, lane).saturating_add(self.price(b, node, lane)), (a, b)))
            .min_by_key(|split| split.0)
    }

    /// Follows the tree from `node` to `group`. Every hop has a price, so each step gets nearer.
    fn descend(
        &self,
        graph: &Graph,
        family: &Family,
        group: usize,
        mut node: NodeId,
        lane: usize,
        tree: &mut TreeBuilder<'_>,
    ) {
        loop {
            let here = self.price(group, node, lane);
            let onward = |hop: &&Hop| {
                self.price(group, graph.head(**hop), lane).saturating_add(self.weights[hop.index()].0[lane])
                    == here
            };
            let Some(&hop) = graph.hops_from(node).iter().find(onward) else { break };
            tree.extend([hop]);
            node = graph.head(hop);
        }
        if let Some((_, (a, b))) = self.best_split(family, group, node, lane) {
            [a, b].into_iter().for_each(|part| self.descend(graph, family, part, node, lane, tree));
        }
    }
}
