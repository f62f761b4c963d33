//! Extends a tree to more drops than the search plans for.

use crate::network::{Hop, NodeId};
use crate::routing::{Query, TreeBuilder};

/// Joins the nearest of the query's destinations over `usable` hops, until `drops` has k or none is in reach.
pub fn extend(
    query: &Query<'_>,
    tree: &mut TreeBuilder<'_>,
    drops: &mut Vec<NodeId>,
    usable: impl Fn(Hop) -> bool,
) {
    let graph = query.graph;
    let mut wanted = vec![false; graph.nodes().len()];
    for node in query.destinations {
        wanted[node.index()] = !drops.contains(node);
    }
    while drops.len() < query.k.min(query.destinations.len()) {
        let mut reached: Vec<NodeId> = graph.nodes().filter(|&node| tree.contains(node)).collect();
        let mut entries = vec![None; wanted.len()];
        let mut next = 0;
        while let Some(&node) = reached.get(next).filter(|node| !wanted[node.index()]) {
            for &hop in graph.hops_from(node) {
                let head = graph.head(hop);
                if !tree.contains(head) && entries[head.index()].is_none() && usable(hop) {
                    entries[head.index()] = Some(hop);
                    reached.push(head);
                }
            }
            next += 1;
        }
        let Some(&nearest) = reached.get(next) else {
            return;
        };
        let back: Vec<Hop> = std::iter::successors(entries[nearest.index()], |&hop| {
            entries[graph.tail(hop).index()]
        })
        .collect();
        tree.extend(back.into_iter().rev());
        wanted[nearest.index()] = false;
        drops.push(nearest);
    }
}
