//! A cheap tree to every group of a family, on 32 wavelengths at once.
//!
//! This is Dreyfus and Wagner's recurrence with [`Lanes`] in place of each number.

use multiversion::multiversion;

use super::family::Family;
use super::lanes::Lanes;
use super::prices::Prices;
use super::sweep::Sweep;
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

#[derive(Default)]
pub struct Search {
    /// Which 32 wavelengths this is about.
    pub block: usize,
    weights: Vec<Lanes>,
    /// The price from the source to each node.
    outward: Vec<Lanes>,
    /// For each group, the price of a tree from each node to it.
    rows: Vec<Lanes>,
    /// The price of a tree from the source to each group, fee included.
    totals: Vec<Lanes>,
    /// The least lane of each total.
    pub least: Vec<u16>,
    path: Vec<Hop>,
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+popcnt", "x86_64+avx2+popcnt", "x86_64+sse4.2"))]
pub fn run(search: &mut Search, query: &Query<'_>, family: &Family, sweep: &Sweep, prices: &mut Prices) {
    let Search { block, weights, outward, rows, totals, least, .. } = search;
    let (nodes, groups) = (query.graph.nodes().len(), &family.groups);
    let fees = prices.weigh(query.spectrum, *block, weights);
    outward.clear();
    outward.resize(nodes, Lanes::CLOSED);
    outward[query.source.index()] = Lanes::ZERO;
    sweep.spread(weights, outward);

    rows.resize(rows.len().max(groups.len() * nodes), Lanes::CLOSED);
    totals.resize(groups.len(), Lanes::CLOSED);
    least.resize(groups.len(), 0);
    for (index, group) in groups.iter().enumerate() {
        let (parts, row) = rows[..(index + 1) * nodes].split_at_mut(index * nodes);
        let total;
        if let [(a, b), further @ ..] = &group.splits[..] {
            for ((value, a), b) in row.iter_mut().zip(&parts[a * nodes..]).zip(&parts[b * nodes..]) {
                *value = a.plus(b);
            }
            for &(a, b) in further {
                for ((value, a), b) in row.iter_mut().zip(&parts[a * nodes..]).zip(&parts[b * nodes..]) {
                    *value = value.or_sum(a, b);
                }
            }
            total = sweep.meet(row, outward);
        } else {
            let drop = query.destinations[group.members.ilog2() as usize].index();
            row.fill(Lanes::CLOSED);
            (row[drop], total) = (Lanes::ZERO, outward[drop]);
        }
        if group.is_part {
            sweep.gather(weights, row, group.splits.is_empty());
        }
        totals[index] = total.plus(&fees);
        least[index] = totals[index].least();
    }
}

/// One lane of a search, from which trees are read back.
pub struct Lane<'a> {
    search: &'a Search,
    graph: &'a Graph,
    family: &'a Family,
    lane: usize,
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
        let mut path = std::mem::take(&mut self.path);
        let (graph, lane) = (query.graph, Lane { search: self, graph: query.graph, family, lane });
        let through = |node: NodeId| (lane.reach(node) + lane.price(group, node)) << 13 | node.0;
        let fork = NodeId(graph.nodes().map(through).min().unwrap_or(0) & ((1 << 13) - 1));
        let mut node = fork;
        while node != query.source {
            let mut inward = graph.hops_from(node).iter().map(|hop| hop.reverse());
            let hop = inward.find(|&hop| lane.reach(graph.tail(hop)) + lane.weight(hop) == lane.reach(node));
            path.extend(hop);
            node = hop.map_or(query.source, |hop| graph.tail(hop));
        }
        tree.extend(path.drain(..).rev());
        lane.descend(group, fork, tree);
        self.path = path;
    }
}

impl Lane<'_> {
    fn reach(&self, node: NodeId) -> u32 {
        self.search.outward[node.index()].0[self.lane].into()
    }

    fn weight(&self, hop: Hop) -> u32 {
        self.search.weights[hop.index()].0[self.lane].into()
    }

    fn price(&self, group: usize, node: NodeId) -> u32 {
        self.search.rows[group * self.search.outward.len() + node.index()].0[self.lane].into()
    }

    /// Follows a tree from `node` to `group` that costs no more than its price. Every hop has a
    /// price, so each step gets nearer.
    fn descend(&self, group: usize, mut node: NodeId, tree: &mut TreeBuilder<'_>) {
        loop {
            let here = self.price(group, node);
            let splits = &self.family.groups[group].splits;
            if let Some(&(a, b)) =
                splits.iter().find(|&&(a, b)| self.price(a, node) + self.price(b, node) <= here)
            {
                return [a, b].into_iter().for_each(|part| self.descend(part, node, tree));
            }
            let onward = |hop: &&Hop| self.price(group, self.graph.head(**hop)) + self.weight(**hop) <= here;
            let Some(&hop) = self.graph.hops_from(node).iter().find(onward) else { return };
            tree.extend([hop]);
            node = self.graph.head(hop);
        }
    }
}
