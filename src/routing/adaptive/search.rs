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
    /// For each group that is part of another, the price of a tree from each node to it.
    rows: Vec<Lanes>,
    /// The price of a tree from the source to each group, fee included.
    totals: Vec<Lanes>,
    /// The least lane of each total.
    pub least: Vec<u16>,
    path: Vec<Hop>,
}

#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+popcnt",
    "x86_64+avx2+popcnt",
    "x86_64+sse4.2"
))]
pub fn run(
    search: &mut Search,
    query: &Query<'_>,
    family: &Family,
    sweep: &Sweep,
    prices: &mut Prices,
) {
    let Search {
        block,
        weights,
        outward,
        rows,
        totals,
        least,
        ..
    } = search;
    let (nodes, groups) = (query.graph.nodes().len(), &family.groups);
    let fees = prices.weigh(query.spectrum, *block, weights);
    outward.clear();
    outward.resize(nodes, Lanes::CLOSED);
    outward[query.source.index()] = Lanes::ZERO;
    sweep.spread(weights, outward);

    rows.resize(rows.len().max(groups.len() * nodes), Lanes::CLOSED);
    totals.clear();
    for level in groups
        .chunk_by(|a, b| (a.members.count_ones(), a.is_part) == (b.members.count_ones(), b.is_part))
    {
        let (smaller, rows) =
            rows[..(totals.len() + level.len()) * nodes].split_at_mut(totals.len() * nodes);
        let part = |group: usize| &smaller[group * nodes..][..nodes];
        for (group, row) in level.iter().zip(rows.chunks_exact_mut(nodes)) {
            let mut total = Lanes::CLOSED;
            if group.splits.is_empty() {
                let drop = query.destinations[group.members.ilog2() as usize].index();
                row.fill(Lanes::CLOSED);
                (row[drop], total) = (Lanes::ZERO, outward[drop]);
            }
            for (at, &(a, b)) in group.splits.iter().enumerate() {
                let forks = part(a)
                    .iter()
                    .zip(part(b))
                    .zip(outward.iter())
                    .zip(row.iter_mut());
                match (group.is_part, at) {
                    (false, _) => join(forks, &mut total, |_, _| {}),
                    (true, 0) => join(forks, &mut total, |value, both| *value = both),
                    (true, _) => join(forks, &mut total, |value, both| {
                        *value = value.zip(&both, u16::min)
                    }),
                }
            }
            totals.push(total.plus(&fees));
        }
        if level[0].is_part {
            sweep.gather(weights, rows, nodes, level[0].splits.is_empty());
        }
    }
    least.resize(groups.len(), 0);
    for (least, total) in least.iter_mut().zip(totals.iter()) {
        *least = total.least();
    }
}

/// Tries every node as the fork between two parts. Each comes with the parts' prices from there, its
/// price from the source, and its place in a row for `keep` to write to.
#[inline(always)]
fn join<'a>(
    forks: impl Iterator<Item = (((&'a Lanes, &'a Lanes), &'a Lanes), &'a mut Lanes)>,
    total: &mut Lanes,
    keep: impl Fn(&mut Lanes, Lanes),
) {
    for (((a, b), reach), value) in forks {
        let both = a.plus(b);
        keep(value, both);
        *total = total.or_sum(&both, reach);
        // This keeps the compiler from making vectors across the nodes, which is ten times slower.
        std::hint::black_box(());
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
        self.totals[group]
            .0
            .iter()
            .position(|&price| price == self.least[group])
            .unwrap_or(0)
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
        let (graph, lane) = (
            query.graph,
            Lane {
                search: self,
                graph: query.graph,
                family,
                lane,
            },
        );
        let (fork, parts) = lane.first_fork(group).unzip();
        let fork =
            fork.unwrap_or(query.destinations[family.groups[group].members.ilog2() as usize]);
        let mut node = fork;
        while node != query.source {
            let mut inward = graph.hops_from(node).iter().map(|hop| hop.reverse());
            let hop = inward
                .find(|&hop| lane.reach(graph.tail(hop)) + lane.weight(hop) == lane.reach(node));
            path.extend(hop);
            node = hop.map_or(query.source, |hop| graph.tail(hop));
        }
        tree.extend(path.drain(..).rev());
        parts
            .into_iter()
            .flatten()
            .for_each(|part| lane.descend(part, fork, tree));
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

    /// Where the cheapest tree to `group` first forks, and into which parts; nowhere for a single drop.
    fn first_fork(&self, group: usize) -> Option<(NodeId, [usize; 2])> {
        let Self {
            search: Search { rows, outward, .. },
            lane,
            ..
        } = *self;
        let cheapest = |&(a, b): &(usize, usize)| {
            let forks = rows[a * outward.len()..]
                .iter()
                .zip(&rows[b * outward.len()..])
                .zip(outward)
                .zip(0..);
            let price = |(((a, b), reach), node): (((&Lanes, &Lanes), &Lanes), u64)| {
                (u64::from(a.0[lane]) + u64::from(b.0[lane]) + u64::from(reach.0[lane])) << 32
                    | node
            };
            (forks.map(price).fold(u64::MAX, u64::min), [a, b])
        };
        let (best, parts) = self.family.groups[group]
            .splits
            .iter()
            .map(cheapest)
            .min_by_key(|split| split.0)?;
        Some((NodeId(best as u32), parts))
    }

    /// Follows a tree from `node` to `group` that costs no more than its price. Every hop has a
    /// price, so each step gets nearer.
    fn descend(&self, group: usize, mut node: NodeId, tree: &mut TreeBuilder<'_>) {
        loop {
            let here = self.price(group, node);
            let splits = &self.family.groups[group].splits;
            if let Some(&(a, b)) = splits
                .iter()
                .find(|&&(a, b)| self.price(a, node) + self.price(b, node) <= here)
            {
                return [a, b]
                    .into_iter()
                    .for_each(|part| self.descend(part, node, tree));
            }
            let onward =
                |hop: &&Hop| self.price(group, self.graph.head(**hop)) + self.weight(**hop) <= here;
            let Some(&hop) = self.graph.hops_from(node).iter().find(onward) else {
                return;
            };
            tree.extend([hop]);
            node = self.graph.head(hop);
        }
    }
}
