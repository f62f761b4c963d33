//! Grows trees of at most k drops, in which each drop has links that its path must avoid.

use std::cmp::Reverse;

use super::paths::Paths;
use super::prices::{Prices, Pricing};
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{LightTree, Query, Route, room};
use crate::spectrum::Spectrum;

/// A destination, and its paths over the links that it may use.
#[derive(Default)]
pub struct Goal {
    pub node: NodeId,
    /// By link.
    barred: Vec<bool>,
    paths: Paths,
    /// The path from the source.
    direct: Vec<Hop>,
}

impl Goal {
    pub fn aim(&mut self, graph: &Graph, node: NodeId, barred: impl Iterator<Item = Hop>) {
        self.node = node;
        self.barred.clear();
        self.barred.resize(graph.hops().len() / 2, false);
        for hop in barred {
            self.barred[hop.link()] = true;
        }
    }

    /// Finds its paths. Says whether the prices [accept](Prices::accepts) the one from the source.
    pub fn search(&mut self, query: &Query<'_>, prices: &Prices) -> bool {
        if !self.search_over(query, |hop| prices.of(hop)) {
            return false;
        }
        if prices.accepts(query, &self.direct) {
            return true;
        }
        if prices.pricing != Pricing::Load {
            return false;
        }
        // The cheapest path has no room, so keep to the lowest block on which some path has.
        if self.search_blocks(query, prices, 1, |hop| prices.of(hop)) {
            return true;
        }
        if !prices.met_violation() {
            return false;
        }
        // The least loaded paths go too far, so take the shortest in km on any block.
        let millimeters = |hop| {
            prices
                .of(hop)
                .map(|_| 1 + (1e6 * query.graph.length(hop)).min(1e12) as u64)
        };
        self.search_over(query, millimeters)
            && query.allows(LightTree::new(&self.direct, &[]))
            && self.search_blocks(query, prices, usize::MAX, millimeters)
    }

    /// Searches on one block of slots after another, up to so many `tries` for each width, until the
    /// `prices` accept the path from the source.
    fn search_blocks(
        &mut self,
        query: &Query<'_>,
        prices: &Prices,
        tries: usize,
        price_of: impl Fn(Hop) -> Option<u64>,
    ) -> bool {
        query.bandwidth.blocks().any(|block| {
            let usable = |hop: Hop| !self.barred[hop.link()];
            let starts: Vec<_> = room::starts_to_try(query, self.node, block.slots, usable)
                .take(tries)
                .collect();
            starts.into_iter().any(|first| {
                let price_if_free = |hop| {
                    room::start(query.spectrum, query.graph, hop, block.slots, first)?;
                    price_of(hop)
                };
                self.search_over(query, price_if_free) && prices.accepts(query, &self.direct)
            })
        })
    }

    /// Whether the last search found a path from the source, accepted or not.
    pub fn is_connected(&self) -> bool {
        !self.direct.is_empty()
    }

    fn search_over(&mut self, query: &Query<'_>, price_of: impl Fn(Hop) -> Option<u64>) -> bool {
        let Query { graph, source, .. } = *query;
        let barred = &self.barred;
        self.paths.search(graph, source, self.node, |hop| {
            price_of(hop).filter(|_| !barred[hop.link()])
        });
        self.direct.clear();
        self.direct.extend(self.paths.hops(graph, source));
        self.is_connected()
    }
}

pub fn farthest_first(query: &Query<'_>, goals: &mut [Goal]) {
    goals.sort_unstable_by_key(|goal| {
        (
            Reverse(goal.paths.price(query.source)),
            query.graph.rank(goal.node),
        )
    });
}

/// Where a goal joins a tree, and what that saves against a path of its own.
#[derive(Clone, Copy)]
struct Joint {
    node: NodeId,
    saving: u64,
}

#[derive(Default)]
pub struct Tree {
    pub hops: Vec<Hop>,
    pub drops: Vec<NodeId>,
    /// By node: whether the tree has it, and whether it got there over links that the current goal may use.
    reached: Vec<bool>,
    allowed: Vec<bool>,
}

impl Tree {
    pub fn start(&mut self, query: &Query<'_>) {
        self.hops.clear();
        self.drops.clear();
        self.reached.clear();
        self.reached.resize(query.graph.nodes().len(), false);
        self.reached[query.source.index()] = true;
        self.allowed.clone_from(&self.reached);
    }

    pub fn add(&mut self, graph: &Graph, path: impl IntoIterator<Item = Hop>, drop: NodeId) {
        for hop in path {
            self.reached[graph.head(hop).index()] = true;
            self.hops.push(hop);
        }
        self.drops.push(drop);
    }

    /// Adds the goals that save most, up to k drops. `candidates` has the numbers of those to try, and is
    /// used up. A goal stays only if the tree with it is `acceptable`.
    pub fn fill(
        &mut self,
        query: &Query<'_>,
        goals: &[Goal],
        candidates: &mut Vec<usize>,
        mut acceptable: impl FnMut(&Self, NodeId) -> bool,
    ) {
        let graph = query.graph;
        while self.drops.len() < query.k {
            let joints = candidates
                .iter()
                .enumerate()
                .filter_map(|(at, &goal)| Some((at, self.joint(query, &goals[goal])?)));
            let Some((at, joint)) = joints.min_by_key(|(_, joint)| Reverse(joint.saving)) else {
                return;
            };
            let goal = &goals[candidates.remove(at)];
            let before = self.hops.len();
            self.add(graph, goal.paths.hops(graph, joint.node), goal.node);
            if !acceptable(self, goal.node) {
                self.drops.pop();
                for hop in self.hops.drain(before..) {
                    self.reached[graph.head(hop).index()] = false;
                }
            }
        }
    }

    /// The best node from which `goal` can be fed without entering the tree again.
    fn joint(&mut self, query: &Query<'_>, goal: &Goal) -> Option<Joint> {
        let Query { graph, source, .. } = *query;
        let alone = goal.paths.price(source)?;
        let offer = |node| {
            let saving = alone.checked_sub(goal.paths.price(node)?)?;
            let enters = |hop| self.reached[graph.head(hop).index()];
            (!goal.paths.hops(graph, node).any(enters)).then_some(Joint { node, saving })
        };
        let mut best = offer(source);
        for &hop in &self.hops {
            let head = graph.head(hop);
            let allowed = self.allowed[graph.tail(hop).index()] && !goal.barred[hop.link()];
            self.allowed[head.index()] = allowed;
            if let Some(joint) = allowed.then(|| offer(head)).flatten()
                && best.is_none_or(|best| joint.saving > best.saving)
            {
                best = Some(joint);
            }
        }
        best
    }
}

#[derive(Default)]
pub struct Forest {
    tree: Tree,
    /// The numbers of the goals not yet served.
    open: Vec<usize>,
    candidates: Vec<usize>,
    /// The spectrum with the trees so far.
    view: Option<Spectrum>,
}

impl Forest {
    /// Replaces `route` by trees to all `goals`, and gives their price. One tree starts with the goal
    /// numbered `first`, and each further one with the first that is left.
    pub fn grow(
        &mut self,
        query: &Query<'_>,
        prices: &Prices,
        goals: &mut [Goal],
        first: usize,
        route: &mut Route,
    ) -> Option<u64> {
        let Self {
            tree,
            open,
            candidates,
            view,
        } = self;
        let mut view = (prices.pricing == Pricing::Load).then(|| room::copy(view, query));
        route.clear();
        open.clear();
        open.extend(0..goals.len());
        open[..=first].rotate_right(1);
        let mut price = 0;
        while !open.is_empty() {
            let now = Query {
                spectrum: view.as_deref().unwrap_or(query.spectrum),
                ..*query
            };
            let seed = &mut goals[open.remove(0)];
            if !prices.accepts(&now, &seed.direct) && !seed.search(&now, prices) {
                seed.search(query, prices);
                return None;
            }
            tree.start(query);
            tree.add(query.graph, seed.direct.iter().copied(), seed.node);
            candidates.clone_from(open);
            tree.fill(query, goals, candidates, |tree, _| {
                prices.accepts(&now, &tree.hops)
            });
            open.retain(|&goal| !tree.drops.contains(&goals[goal].node));
            price += prices.sum(&tree.hops);
            route.push(&tree.hops, &tree.drops);
            if let Some(view) = &mut view {
                room::book(view, query, route.trees().next_back()?);
            }
        }
        Some(price)
    }
}
