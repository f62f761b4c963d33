//! Replaces the trees of a fixed route that are not [allowed](Query::needs), such as those that no
//! format reaches, by trees that are.
//!
//! The drops of such a tree join one at a time, each where it adds the least cost. A drop can always
//! have a lightpath of its own, so the repair serves whatever `lightpaths` serves, and never costs more
//! than those lightpaths.

use super::{LightTree, Query, Route};
use crate::network::{Hop, NodeId};

/// A drop tries to join a tree at this many of the tree's nodes, nearest first.
const JOINTS: usize = 8;

#[derive(Clone, Default)]
struct Tree {
    hops: Vec<Hop>,
    drops: Vec<NodeId>,
    cost: u64,
}

/// Leaves the allowed trees of `route` as they are, and puts the repaired ones after them. A drop that no
/// tree can serve keeps its lightpath, which then shows why the request is blocked.
#[cold]
pub fn repair(query: &Query<'_>, route: &mut Route) {
    let given = std::mem::take(route);
    let (allowed, refused): (Vec<_>, Vec<_>) = given.trees().partition(|&tree| query.allows(tree));
    for tree in allowed {
        route.append(tree);
    }
    let mut builder = Builder {
        query,
        scratch: Route::default(),
    };
    let mut drops: Vec<NodeId> = refused
        .iter()
        .flat_map(|tree| tree.drops)
        .copied()
        .collect();
    drops.sort_by_key(|&drop| (query.graph.gap(query.source, drop), query.graph.rank(drop)));

    // Trimming keeps what the router found. A fresh start does better where the rest was a detour.
    let trimmed = refused
        .iter()
        .filter_map(|&tree| builder.trim(tree, &drops))
        .collect();
    let forests = [trimmed, Vec::new()].map(|trees| builder.complete(trees, &drops));
    let best = forests.into_iter().min_by_key(|(trees, unserved)| {
        let cost: u64 = trees.iter().map(|tree| tree.cost).sum();
        (unserved.len(), cost)
    });
    let (trees, unserved) = best.unwrap_or_default();
    for tree in trees {
        route.push(&tree.hops, &tree.drops);
    }
    for drop in unserved {
        route.push_lightpath(query, drop);
    }
}

struct Builder<'a> {
    query: &'a Query<'a>,
    scratch: Route,
}

impl Builder<'_> {
    /// The tree to the drops of `tree` and one more, if it is allowed. Of `hops`, it takes the first into
    /// each node.
    fn with_drop(
        &mut self,
        tree: &Tree,
        drop: NodeId,
        hops: impl Iterator<Item = Hop>,
    ) -> Option<Tree> {
        self.scratch.clear();
        let mut builder = self.scratch.tree(self.query);
        builder.extend(hops);
        builder.finish(&[&tree.drops[..], &[drop]].concat());
        let built = self.scratch.trees().next()?;
        self.query.allows(built).then(|| Tree {
            hops: built.hops.to_vec(),
            drops: built.drops.to_vec(),
            cost: built.cost(self.query.graph),
        })
    }

    /// The part of `tree` that stays allowed as its drops are taken in this `order`, if any does.
    fn trim(&mut self, tree: LightTree<'_>, order: &[NodeId]) -> Option<Tree> {
        let mut kept = Tree::default();
        for &drop in order.iter().filter(|drop| tree.drops.contains(drop)) {
            if let Some(larger) = self.with_drop(&kept, drop, tree.hops.iter().copied()) {
                kept = larger;
            }
        }
        (!kept.drops.is_empty()).then_some(kept)
    }

    /// Adds those of `drops` that `trees` lack. Gives the trees, and the drops that found no place.
    fn complete(&mut self, mut trees: Vec<Tree>, drops: &[NodeId]) -> (Vec<Tree>, Vec<NodeId>) {
        let mut unserved = Vec::new();
        for &drop in drops {
            if trees.iter().any(|tree| tree.drops.contains(&drop)) {
                continue;
            }
            // The empty tree stands for a lightpath of the drop's own.
            trees.push(Tree::default());
            let joined = trees.iter().enumerate().filter_map(|(at, tree)| {
                let larger = self.join(tree, drop)?;
                Some((larger.cost as i64 - tree.cost as i64, at, larger))
            });
            match joined.min_by_key(|&(added_cost, at, _)| (added_cost, at)) {
                Some((_, at, larger)) => trees[at] = larger,
                None => unserved.push(drop),
            }
            trees.retain(|tree| !tree.drops.is_empty());
        }
        (trees, unserved)
    }

    /// The cheaper allowed way to add `drop` to `tree`: a branch from a near node, or the shortest path
    /// from the source, which then also feeds the nodes of the tree that it passes.
    fn join(&mut self, tree: &Tree, drop: NodeId) -> Option<Tree> {
        let Query {
            graph, source, k, ..
        } = *self.query;
        if tree.drops.len() >= k {
            return None;
        }
        let own = || tree.hops.iter().copied();
        let mut joints: Vec<NodeId> = own().map(|hop| graph.head(hop)).collect();
        joints.sort_by_key(|&joint| graph.gap(joint, drop));
        let branched = joints
            .iter()
            .take(JOINTS)
            .find_map(|&joint| self.with_drop(tree, drop, own().chain(graph.path(joint, drop))));
        let shortened = self.with_drop(tree, drop, graph.path(source, drop).chain(own()));
        branched
            .into_iter()
            .chain(shortened)
            .min_by_key(|larger| larger.cost)
    }
}
