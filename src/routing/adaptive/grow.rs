//! Extends a tree to more drops than the search plans for.

use crate::network::{Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

/// Joins further destinations of the query over `usable` hops, until `drops` has k or no other can be reached.
///
/// If the tree can take them all, it joins the nearest first. Otherwise it joins the one that saves the most
/// hops over a path from the source, and so leaves the fibers near the source to the other trees.
pub fn extend(
    query: &Query<'_>,
    tree: &mut TreeBuilder<'_>,
    drops: &mut Vec<NodeId>,
    usable: impl Fn(Hop) -> bool,
) {
    let graph = query.graph;
    let takes_all = query.destinations.len() <= query.k;
    let mut wanted = vec![false; graph.nodes().len()];
    for node in query.destinations {
        wanted[node.index()] = !drops.contains(node);
    }
    while drops.len() < query.k.min(query.destinations.len()) {
        // A breadth-first search from the whole tree. Each node is listed with its hops from the tree.
        let in_tree = graph.nodes().filter(|&node| tree.contains(node));
        let mut reached: Vec<(NodeId, isize)> = in_tree.map(|node| (node, 0)).collect();
        let mut entries = vec![None; wanted.len()];
        let mut best: Option<(NodeId, isize)> = None;
        let mut next = 0;
        while let Some(&(node, hops)) = reached.get(next) {
            next += 1;
            if wanted[node.index()] {
                let saving = graph.hop_count(query.source, node) as isize - hops;
                if best.is_none_or(|(_, most)| saving > most) {
                    best = Some((node, saving));
                }
                if takes_all {
                    break;
                }
            }
            for &hop in graph.hops_from(node) {
                let head = graph.head(hop);
                if !tree.contains(head) && entries[head.index()].is_none() && usable(hop) {
                    entries[head.index()] = Some(hop);
                    reached.push((head, hops + 1));
                }
            }
        }
        let Some((joined, _)) = best else {
            return;
        };
        let back: Vec<Hop> = std::iter::successors(entries[joined.index()], |&hop| {
            entries[graph.tail(hop).index()]
        })
        .collect();
        tree.extend(back.into_iter().rev());
        wanted[joined.index()] = false;
        drops.push(joined);
    }
}
