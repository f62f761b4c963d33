//! Reads a tree back from the tables that priced it.

use super::family::{Family, Split};
use super::lanes::{LANES, Lanes, Price};
use super::tables::Tables;
use crate::network::{Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

/// One lane of the tables for a query and a family.
pub struct Lane<'a, P> {
    pub tables: &'a Tables<P>,
    pub query: &'a Query<'a>,
    pub family: &'a Family,
    pub lane: usize,
}

impl<P: Price> Lane<'_, P> {
    /// Adds the tree that gave `group` its price. `path` is scratch space.
    pub fn trace(&self, group: usize, path: &mut Vec<Hop>, tree: &mut TreeBuilder<'_>) {
        let Query {
            graph,
            source,
            destinations,
            ..
        } = *self.query;
        let (fork, split) = self.first_fork(group).unzip();
        let fork = fork.unwrap_or(destinations[self.family.groups[group].members.ilog2() as usize]);
        let mut node = fork;
        while node != source {
            let here = self.reach(node);
            let feeds =
                |&hop: &Hop| self.reach(graph.head(hop)) + self.weight(hop.reverse()) <= here;
            let back = graph.hops_from(node).iter().copied().find(feeds);
            path.extend(back.map(Hop::reverse));
            node = back.map_or(source, |hop| graph.head(hop));
        }
        tree.extend(path.drain(..).rev());
        if let Some(split) = split {
            self.descend(split.first, fork, tree);
            self.descend(split.second, fork, tree);
        }
    }

    fn read(&self, lanes: &Lanes<P>) -> u32 {
        u32::from(lanes.prices[self.lane % LANES].into())
    }

    fn reach(&self, node: NodeId) -> u32 {
        self.read(&self.tables.outward[node.index()])
    }

    fn weight(&self, hop: Hop) -> u32 {
        self.read(&self.tables.weights[hop.index()])
    }

    fn row(&self, group: usize) -> &[Lanes<P>] {
        let nodes = self.tables.outward.len();
        &self.tables.rows[group * nodes..][..nodes]
    }

    fn price(&self, group: usize, node: NodeId) -> u32 {
        self.read(&self.tables.rows[group * self.tables.outward.len() + node.index()])
    }

    /// Where the cheapest tree to `group` first forks, and into which parts; nowhere for a single drop.
    fn first_fork(&self, group: usize) -> Option<(NodeId, Split)> {
        let price = self.read(&self.tables.totals[group]);
        self.family.groups[group].splits.iter().find_map(|&split| {
            let parts = self.row(split.first).iter().zip(self.row(split.second));
            let node = parts
                .zip(&self.tables.outward)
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
        let row = self.row(group);
        loop {
            let here = self.read(&row[node.index()]);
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
            let graph = self.query.graph;
            let onward =
                |&hop: &Hop| self.read(&row[graph.head(hop).index()]) + self.weight(hop) <= here;
            let Some(hop) = graph.hops_from(node).iter().copied().find(onward) else {
                return;
            };
            tree.extend([hop]);
            node = self.query.graph.head(hop);
        }
    }
}
