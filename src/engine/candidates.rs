//! Routes to choose from, for a decision that is made outside the engine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::simulation::Simulation;
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{Algorithm, Query, Route};

/// The search for other trees ends when this many tries in a row have found nothing new.
const PATIENCE: usize = 8;
/// Each tree on a fiber doubles its cost, up to this factor.
const HIGHEST_FACTOR: u64 = 1 << 16;

impl Simulation {
    /// Up to `count` different routes for the [waiting request](Self::waiting_request), for
    /// [`serve_on`](Self::serve_on). They keep to the links that are up, and ignore what is busy.
    ///
    /// For one destination they are the shortest loop-free paths, in order. For several, the first has
    /// the trees of the scenario's router, or of `kmtr` unless that is built in and
    /// [fixed](crate::Router::is_fixed). The others keep its groups of drops, and grow their trees at
    /// costs that rise on the fibers of the routes before.
    pub fn candidates(&self, count: usize) -> Vec<Route> {
        let Some(query) = self.query() else {
            return Vec::new();
        };
        let is_reached = |&node: &NodeId| query.graph.connects(query.source, node);
        if count == 0 || !query.destinations.iter().all(is_reached) {
            return Vec::new();
        }
        match *query.destinations {
            [destination] => paths(&query, destination, count),
            _ => detours(&query, self.usual_route(&query), count),
        }
    }

    fn usual_route(&self, query: &Query<'_>) -> Route {
        let builtin = self.model.method.router.builtin();
        let mut router = builtin
            .map(|algorithm| algorithm.router(1))
            .filter(|router| router.is_fixed())
            .unwrap_or_else(|| Algorithm::Kmtr.router(1));
        let mut found = Route::default();
        router.route(query, &mut found);
        // A k-drop path may come by a node twice, and the builder makes a tree of it.
        let mut route = Route::default();
        for walk in found.trees() {
            let mut tree = route.tree(query);
            tree.extend(walk.hops.iter().copied());
            tree.finish(walk.drops);
        }
        route
    }
}

fn paths(query: &Query<'_>, destination: NodeId, count: usize) -> Vec<Route> {
    let as_route = |hops: &Vec<Hop>| {
        let mut route = Route::default();
        route.push(hops, &[destination]);
        route
    };
    let paths = query.graph.alternatives(query.source, destination, count);
    paths.iter().map(as_route).collect()
}

/// The `usual` route, and others with the same groups of drops.
fn detours(query: &Query<'_>, usual: Route, count: usize) -> Vec<Route> {
    let mut factors = vec![1; query.graph.fiber_count()];
    let mut seen = vec![outline(&usual)];
    let mut latest = usual.clone();
    let mut routes = vec![usual];
    let mut fruitless = 0;
    while routes.len() < count && fruitless < PATIENCE {
        for &hop in latest.trees().flat_map(|tree| tree.hops) {
            let factor = &mut factors[query.graph.fiber(hop).index()];
            *factor = HIGHEST_FACTOR.min(2 * *factor);
        }
        latest.clear();
        for usual in routes[0].trees() {
            let mut tree = latest.tree(query);
            tree.extend(grow(query, usual.drops, &factors));
            tree.finish(usual.drops);
        }
        let outline = outline(&latest);
        if seen.contains(&outline) {
            fruitless += 1;
        } else {
            fruitless = 0;
            seen.push(outline);
            routes.push(latest.clone());
        }
    }
    routes
}

/// The same for routes that differ only in the order of their trees' hops.
fn outline(route: &Route) -> Vec<Vec<Hop>> {
    let mut trees: Vec<Vec<Hop>> = route.trees().map(|tree| tree.hops.to_vec()).collect();
    for hops in &mut trees {
        hops.sort_unstable();
    }
    trees
}

/// A tree that joins the nearest of `drops` again and again, with each fiber's cost times its factor.
fn grow(query: &Query<'_>, drops: &[NodeId], factors: &[u64]) -> Vec<Hop> {
    let mut reached = vec![query.source];
    let mut left = drops.to_vec();
    let mut hops = Vec::new();
    while !left.is_empty() {
        let branch = branch_to_nearest(query.graph, &reached, &left, factors);
        reached.extend(branch.iter().map(|&hop| query.graph.head(hop)));
        left.retain(|drop| !reached.contains(drop));
        hops.extend(branch);
    }
    hops
}

/// The cheapest way from any of `starts` to any of `ends`, by Dijkstra's algorithm.
fn branch_to_nearest(
    graph: &Graph,
    starts: &[NodeId],
    ends: &[NodeId],
    factors: &[u64],
) -> Vec<Hop> {
    let mut costs = vec![u64::MAX; graph.nodes().len()];
    let mut feeders = vec![None; graph.nodes().len()];
    let mut queue = BinaryHeap::new();
    for &start in starts {
        costs[start.index()] = 0;
        queue.push(Reverse((0, start)));
    }
    let nearest = loop {
        let Reverse((cost, node)) = queue.pop().expect("the ends are connected to the starts");
        if cost > costs[node.index()] {
            continue;
        }
        if ends.contains(&node) {
            break node;
        }
        for &hop in graph.hops_from(node) {
            let head = graph.head(hop);
            let onward = cost + graph.cost(hop).max(1) * factors[graph.fiber(hop).index()];
            if onward < costs[head.index()] {
                costs[head.index()] = onward;
                feeders[head.index()] = Some(hop);
                queue.push(Reverse((onward, head)));
            }
        }
    };
    let backward = std::iter::successors(feeders[nearest.index()], |&hop| {
        feeders[graph.tail(hop).index()]
    });
    let mut branch: Vec<Hop> = backward.collect();
    branch.reverse();
    branch
}
