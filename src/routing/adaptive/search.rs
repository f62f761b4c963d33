//! A cheap tree to every group of a family, on 32 wavelengths at once.
//!
//! This is Dreyfus and Wagner's recurrence with [`Lanes`] in place of each number.

use multiversion::multiversion;

use super::family::{Family, Split};
use super::lanes::{CLOSED, Lanes};
use super::prices::Band;
use super::sweep::Sweep;
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

#[derive(Default)]
pub struct Search {
    pub band: Band,
    /// Each hop's price in that band, which is set before a [`run`].
    pub weights: Vec<Lanes>,
    /// The price from the source to each node.
    outward: Vec<Lanes>,
    /// For each group that is part of another, the price of a tree from each node to it.
    rows: Vec<Lanes>,
    /// The price of a tree from the source to each group.
    totals: Vec<Lanes>,
    /// The least lane of each total.
    pub least: Vec<u16>,
    path: Vec<Hop>,
}

/// Which trees a search tries. Each level has those of the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Effort {
    /// Those whose branches lead steadily away from the source.
    Hasty,
    /// Also those whose last branches turn back toward it.
    Usual,
    /// Also those whose other branches do, and every path to a single destination.
    Thorough,
}

#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+popcnt",
    "x86_64+avx2+popcnt",
    "x86_64+sse4.2"
))]
pub fn run(search: &mut Search, query: &Query<'_>, family: &Family, sweep: &Sweep, effort: Effort) {
    let Search {
        weights,
        outward,
        rows,
        totals,
        least,
        ..
    } = search;
    let nodes = query.graph.nodes().len();
    let groups = &family.groups;
    outward.clear();
    outward.resize(nodes, Lanes::CLOSED);
    outward[query.source.index()] = Lanes::ZERO;
    sweep.spread(weights, outward, effort == Effort::Thorough);

    rows.resize(rows.len().max(groups.len() * nodes), Lanes::CLOSED);
    totals.clear();
    for level in groups
        .chunk_by(|a, b| (a.members.count_ones(), a.is_part) == (b.members.count_ones(), b.is_part))
    {
        let (smaller, rows) =
            rows[..(totals.len() + level.len()) * nodes].split_at_mut(totals.len() * nodes);
        for (group, row) in level.iter().zip(rows.chunks_exact_mut(nodes)) {
            let mut forks = Forks {
                outward,
                smaller,
                total: Lanes::CLOSED,
            };
            match (&group.splits[..], group.is_part) {
                ([], _) => {
                    let drop = query.destinations[group.members.ilog2() as usize].index();
                    row.fill(Lanes::CLOSED);
                    row[drop] = Lanes::ZERO;
                    forks.total = outward[drop];
                }
                ([only], true) => forks.join([*only], row, |value, both| *value = both),
                ([first, second, more @ ..], true) => {
                    forks.join([*first, *second], row, |value, both| *value = both);
                    for &split in more {
                        forks.join([split], row, |value, both| *value = value.lesser(&both));
                    }
                }
                (splits, false) => {
                    for splits in splits.chunks(3) {
                        match *splits {
                            [a, b, c] => forks.join([a, b, c], row, |_, _| {}),
                            [a, b] => forks.join([a, b], row, |_, _| {}),
                            _ => forks.join([splits[0]], row, |_, _| {}),
                        }
                    }
                }
            }
            totals.push(forks.total);
        }
        if level[0].is_part {
            let single = level[0].splits.is_empty();
            let turning = effort
                >= if single {
                    Effort::Usual
                } else {
                    Effort::Thorough
                };
            sweep.gather(weights, rows, nodes, turning);
            if single && effort == Effort::Thorough {
                sweep.gather(weights, rows, nodes, turning);
            }
        }
    }
    least.resize(groups.len(), 0);
    for (least, total) in least.iter_mut().zip(totals.iter()) {
        *least = total.least();
    }
}

/// The search for one group's first fork.
struct Forks<'a> {
    outward: &'a [Lanes],
    /// The rows of the smaller groups.
    smaller: &'a [Lanes],
    /// The least price from the source so far.
    total: Lanes,
}

impl Forks<'_> {
    /// Tries every node as the fork of each of `splits`. `keep` gets the node's place in `row`, and the
    /// least price from there.
    #[inline(always)]
    fn join<const N: usize>(
        &mut self,
        splits: [Split; N],
        row: &mut [Lanes],
        keep: impl Fn(&mut Lanes, Lanes),
    ) {
        let nodes = self.outward.len();
        let row = &mut row[..nodes];
        let mut firsts = [self.outward; N];
        let mut seconds = [self.outward; N];
        for at in 0..N {
            firsts[at] = &self.smaller[splits[at].first * nodes..][..nodes];
            seconds[at] = &self.smaller[splits[at].second * nodes..][..nodes];
        }
        let mut total = self.total;
        for node in 0..nodes {
            let mut both = Lanes::CLOSED;
            for at in 0..N {
                both = both.or_sum(&firsts[at][node], &seconds[at][node]);
            }
            keep(&mut row[node], both);
            total = total.or_sum(&both, &self.outward[node]);
            // This keeps the compiler from making vectors across the nodes, which is ten times slower.
            std::hint::black_box(());
        }
        self.total = total;
    }
}

/// One lane of a search, from which trees are read back.
struct Lane<'a> {
    search: &'a Search,
    graph: &'a Graph,
    family: &'a Family,
    lane: usize,
}

impl Search {
    /// The least price of a tree to `group`, for all of its slots; `u32::MAX` if there is none.
    pub fn price(&self, group: usize) -> u32 {
        let least = self.least[group];
        std::hint::select_unpredictable(
            least == CLOSED,
            u32::MAX,
            u32::from(least) * self.band.width as u32,
        )
    }

    /// Rules out the tree to `group` in `lane`.
    pub fn close(&mut self, group: usize, lane: usize) {
        self.totals[group].prices[lane] = CLOSED;
        self.least[group] = self.totals[group].least();
    }

    /// The lowest lane in which `group` has its least price.
    pub fn best_lane(&self, group: usize) -> usize {
        let prices = &self.totals[group].prices;
        prices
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
        let graph = query.graph;
        let lane = Lane {
            search: self,
            graph,
            family,
            lane,
        };
        let (fork, split) = lane.first_fork(group).unzip();
        let fork =
            fork.unwrap_or(query.destinations[family.groups[group].members.ilog2() as usize]);
        let mut node = fork;
        while node != query.source {
            let mut inward = graph.hops_from(node).iter().map(|hop| hop.reverse());
            let hop = inward
                .find(|&hop| lane.reach(graph.tail(hop)) + lane.weight(hop) <= lane.reach(node));
            path.extend(hop);
            node = hop.map_or(query.source, |hop| graph.tail(hop));
        }
        tree.extend(path.drain(..).rev());
        if let Some(split) = split {
            lane.descend(split.first, fork, tree);
            lane.descend(split.second, fork, tree);
        }
        self.path = path;
    }
}

impl Lane<'_> {
    fn read(&self, lanes: &Lanes) -> u32 {
        lanes.prices[self.lane % lanes.prices.len()].into()
    }

    fn reach(&self, node: NodeId) -> u32 {
        self.read(&self.search.outward[node.index()])
    }

    fn weight(&self, hop: Hop) -> u32 {
        self.read(&self.search.weights[hop.index()])
    }

    fn row(&self, group: usize) -> &[Lanes] {
        let nodes = self.search.outward.len();
        &self.search.rows[group * nodes..][..nodes]
    }

    fn price(&self, group: usize, node: NodeId) -> u32 {
        self.read(&self.row(group)[node.index()])
    }

    /// Where the cheapest tree to `group` first forks, and into which parts; nowhere for a single drop.
    fn first_fork(&self, group: usize) -> Option<(NodeId, Split)> {
        let price = self.read(&self.search.totals[group]);
        self.family.groups[group].splits.iter().find_map(|&split| {
            let parts = self.row(split.first).iter().zip(self.row(split.second));
            let node = parts
                .zip(&self.search.outward)
                .position(|((first, second), reach)| {
                    self.read(first) + self.read(second) + self.read(reach) == price
                })?;
            Some((NodeId(node as u32), split))
        })
    }

    /// Follows a tree from `node` to `group` that costs no more than its price. Every hop has a
    /// price, so each step gets nearer.
    fn descend(&self, group: usize, mut node: NodeId, tree: &mut TreeBuilder<'_>) {
        let splits = &self.family.groups[group].splits;
        loop {
            let here = self.price(group, node);
            if here == 0 {
                return;
            }
            let forks = |split: &&Split| {
                self.price(split.first, node) + self.price(split.second, node) <= here
            };
            if let Some(split) = splits.iter().find(forks) {
                self.descend(split.first, node, tree);
                return self.descend(split.second, node, tree);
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
