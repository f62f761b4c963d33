//! Moves and swaps of single destinations, for trees too large to solve exactly in pairs.

use super::groups::{Group, Grower};
use crate::network::NodeId;
use crate::routing::Query;

/// A destination is offered in exchange for this many of the other tree's drops, nearest first.
const PARTNERS: usize = 4;

pub fn improve(grower: &mut Grower, query: &Query<'_>, groups: &mut Vec<Group>) {
    let mut saved = true;
    while std::mem::take(&mut saved) {
        for &node in query.destinations {
            saved |= relocate(grower, query, groups, node).is_some();
            groups.retain(|group| !group.drops.is_empty());
        }
    }
}

/// Hands `node` to the tree that passes nearest, if that saves.
fn relocate(
    grower: &mut Grower,
    query: &Query<'_>,
    groups: &mut [Group],
    node: NodeId,
) -> Option<()> {
    let graph = query.graph;
    let home = groups
        .iter()
        .position(|group| group.drops.contains(&node))?;
    let away = (0..groups.len())
        .filter(|&other| other != home)
        .min_by_key(|&other| groups[other].distance(graph, node))?;
    let mut partners: Vec<Option<NodeId>> = groups[away].drops.iter().copied().map(Some).collect();
    partners
        .sort_by_cached_key(|partner| partner.map(|partner| groups[home].distance(graph, partner)));
    partners.truncate(PARTNERS);
    if groups[away].drops.len() < query.k {
        partners.insert(0, None);
    }
    let traded = |group: &Group, out: Option<NodeId>, new: Option<NodeId>| -> Vec<NodeId> {
        group
            .drops
            .iter()
            .copied()
            .filter(|&drop| Some(drop) != out)
            .chain(new)
            .collect()
    };
    let mut trades = partners.into_iter().map(|partner| {
        [
            traded(&groups[home], Some(node), partner),
            traded(&groups[away], partner, Some(node)),
        ]
    });
    let now = groups[home].cost + groups[away].cost;
    let [left, joined] = trades
        .find(|[left, joined]| grower.cost(query, left) + grower.cost(query, joined) < now)?;
    groups[home] = grower.group(query, &left);
    groups[away] = grower.group(query, &joined);
    Some(())
}
