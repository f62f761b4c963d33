//! Groups of destinations, and quick trees for them.

use crate::network::{Graph, Hop, NodeId};
use crate::routing::ties::Precedence;
use crate::routing::{Query, Route};

/// Some destinations with their tree.
#[derive(Clone, Default)]
pub struct Group {
    pub drops: Vec<NodeId>,
    pub hops: Vec<Hop>,
    pub cost: u64,
}

impl Group {
    /// Each has its drops in order of precedence.
    pub fn all(query: &Query<'_>, route: &Route) -> Vec<Self> {
        let precedence = Precedence::of(query);
        route
            .trees()
            .map(|tree| {
                let mut drops = tree.drops.to_vec();
                precedence.sort(&mut drops);
                Self {
                    drops,
                    hops: tree.hops.to_vec(),
                    cost: tree.cost(query.graph),
                }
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

/// A drop that is not yet joined to the tree.
struct Waiting {
    drop: NodeId,
    /// The nearest node of the tree.
    joint: NodeId,
    distance: u32,
}

/// The cheapest runs up to some place in the order, and where the last of them starts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cuts {
    cost: u64,
    last_start: usize,
}

/// Takahashi and Matsuyama's tree: join the nearest drop to the tree, again and again.
#[derive(Default)]
pub struct Grower {
    route: Route,
    waiting: Vec<Waiting>,
}

impl Grower {
    pub fn cost(&mut self, query: &Query<'_>, drops: &[NodeId]) -> u64 {
        let Query { graph, source, .. } = *query;
        self.route.clear();
        let precedence = Precedence::of(query);
        self.waiting.extend(drops.iter().map(|&drop| Waiting {
            drop,
            joint: source,
            distance: graph.distances(source)[drop.index()],
        }));
        self.waiting
            .sort_unstable_by_key(|waiting| precedence.key(waiting.drop));
        let mut tree = self.route.tree(query);
        while let Some(nearest) =
            (0..self.waiting.len()).min_by_key(|&at| self.waiting[at].distance)
        {
            let Waiting { drop, joint, .. } = self.waiting.remove(nearest);
            for hop in graph.path(joint, drop) {
                tree.extend([hop]);
                let node = graph.head(hop);
                let distances = graph.distances(node);
                for waiting in &mut self.waiting {
                    let distance = distances[waiting.drop.index()];
                    let wins_tie = || precedence.key(node) < precedence.key(waiting.joint);
                    if distance < waiting.distance || distance == waiting.distance && wins_tie() {
                        waiting.distance = distance;
                        waiting.joint = node;
                    }
                }
            }
        }
        tree.finish(drops);
        self.route.cost(graph)
    }

    pub fn group(&mut self, query: &Query<'_>, drops: &[NodeId]) -> Group {
        self.cost(query, drops);
        Group::all(query, &self.route).remove(0)
    }

    /// Cuts `order` into the runs of at most k whose trees cost least in all.
    pub fn best_cuts(&mut self, query: &Query<'_>, order: &[NodeId]) -> Vec<Group> {
        // With a large k, trying a dozen places for each cut is enough.
        let step = (query.k.min(order.len()) / 12).max(1);
        let mut places: Vec<usize> = (0..order.len())
            .filter(|place| (place % query.k).is_multiple_of(step))
            .collect();
        places.push(order.len());
        let mut best = vec![Cuts::default()];
        for (at, &end) in places.iter().enumerate().skip(1) {
            let starts = (0..at)
                .rev()
                .take_while(|&start| end - places[start] <= query.k);
            let least = starts
                .map(|start| Cuts {
                    cost: best[start].cost + self.cost(query, &order[places[start]..end]),
                    last_start: start,
                })
                .min();
            best.extend(least);
        }
        let mut groups = Vec::new();
        let mut at = places.len() - 1;
        while at > 0 {
            groups.push(self.group(query, &order[places[best[at].last_start]..places[at]]));
            at = best[at].last_start;
        }
        groups
    }
}
