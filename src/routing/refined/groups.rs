//! Groups of destinations, and quick trees for them.

use crate::network::{Graph, Hop, NodeId};
use crate::routing::{Query, Route};

/// Some destinations with their tree.
#[derive(Clone, Default)]
pub struct Group {
    pub drops: Vec<NodeId>,
    pub hops: Vec<Hop>,
    pub cost: u64,
}

impl Group {
    pub fn all(graph: &Graph, route: &Route) -> Vec<Self> {
        route
            .trees()
            .map(|tree| Self {
                drops: tree.drops.to_vec(),
                hops: tree.hops.to_vec(),
                cost: tree.cost(graph),
            })
            .collect()
    }

    /// How near the drops of either group come to the other's tree.
    pub fn gap(&self, graph: &Graph, other: &Self) -> u64 {
        let reach = |from: &Self, to: &Self| {
            from.drops
                .iter()
                .map(|&drop| to.distance(graph, drop))
                .min()
                .unwrap_or(0)
        };
        reach(self, other) + reach(other, self)
    }

    pub fn distance(&self, graph: &Graph, node: NodeId) -> u64 {
        let distances = graph.distances(node);
        self.hops
            .iter()
            .map(|&hop| u64::from(distances[graph.head(hop).index()]))
            .min()
            .unwrap_or(0)
    }
}

pub fn total(groups: &[Group]) -> u64 {
    groups.iter().map(|group| group.cost).sum()
}

/// Takahashi and Matsuyama's tree: join the nearest drop to the tree, again and again.
#[derive(Default)]
pub struct Grower {
    route: Route,
    /// Each drop not yet joined: its distance, itself, and the nearest node of the tree.
    open: Vec<(u32, NodeId, NodeId)>,
}

impl Grower {
    pub fn cost(&mut self, query: &Query<'_>, drops: &[NodeId]) -> u64 {
        let Query { graph, source, .. } = *query;
        self.route.clear();
        self.open.extend(
            drops
                .iter()
                .map(|&drop| (graph.distances(source)[drop.index()], drop, source)),
        );
        let mut tree = self.route.tree(query);
        while let Some(nearest) = (0..self.open.len()).min_by_key(|&at| self.open[at]) {
            let (_, drop, from) = self.open.swap_remove(nearest);
            tree.extend(graph.path(from, drop).inspect(|&hop| {
                let (node, distances) = (graph.head(hop), graph.distances(graph.head(hop)));
                self.open.iter_mut().for_each(|open| {
                    *open = (*open).min((distances[open.1.index()], open.1, node))
                });
            }));
        }
        tree.finish(drops);
        self.route.cost(graph)
    }

    pub fn group(&mut self, query: &Query<'_>, drops: &[NodeId]) -> Group {
        self.cost(query, drops);
        Group::all(query.graph, &self.route).remove(0)
    }

    /// Cuts `order` into the runs of at most k whose trees cost least in all.
    pub fn best_cuts(&mut self, query: &Query<'_>, order: &[NodeId]) -> Vec<Group> {
        // With a large k, trying a dozen places for each cut is enough.
        let step = (query.k.min(order.len()) / 12).max(1);
        let mut places: Vec<usize> = (0..order.len())
            .filter(|place| (place % query.k).is_multiple_of(step))
            .collect();
        places.push(order.len());
        let mut best: Vec<(u64, usize)> = vec![(0, 0)];
        for (at, &end) in places.iter().enumerate().skip(1) {
            let starts = (0..at)
                .rev()
                .take_while(|&start| end - places[start] <= query.k);
            let least = starts
                .map(|start| {
                    (
                        best[start].0 + self.cost(query, &order[places[start]..end]),
                        start,
                    )
                })
                .min();
            best.extend(least);
        }
        let (mut groups, mut at) = (Vec::new(), places.len() - 1);
        while at > 0 {
            groups.push(self.group(query, &order[places[best[at].1]..places[at]]));
            at = best[at].1;
        }
        groups
    }
}
