//! The shortest loop-free paths between two nodes, by Yen's algorithm.

use std::collections::BTreeSet;

use super::links::{Hop, Links, Ties, Weight, mix};
use super::search::Search;
use crate::network::NodeId;

/// A hop's random tie-break has this many bits, and their sum over a path at most this many.
const TIE_BREAK_BITS: u32 = 6;
const TIE_SUM_BITS: u32 = 19;

/// The order of the fields is the order in which paths are tried.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    weight: Weight,
    /// The [precedence](Links::precedence) of each node of the path.
    nodes: Vec<u32>,
    hops: Vec<Hop>,
}

/// A hop's weight for the paths of one pair. To spread ties, each pair adds its own random tie-break.
fn weight(links: &Links, from: NodeId, to: NodeId, hop: Hop) -> Weight {
    let mut weight = links.weight(hop);
    if links.ties == Ties::Balanced {
        let nodes = [from, to, links.tail(hop), links.head(hop)];
        let key = nodes
            .iter()
            .fold(0, |key, &node| key << 16 | u64::from(links.rank(node)));
        weight.second = weight.second << TIE_SUM_BITS | mix(key) >> (64 - TIE_BREAK_BITS);
    }
    weight
}

/// Up to `count` loop-free paths between the ends of the `shortest`, starting with it.
pub fn alternatives(links: &Links, shortest: Vec<Hop>, count: usize) -> Vec<Vec<Hop>> {
    let (Some(&first), Some(&last)) = (shortest.first(), shortest.last()) else {
        return vec![shortest];
    };
    let from = links.tail(first);
    let to = links.head(last);
    let weight = |hop| weight(links, from, to, hop);
    let precedence = |&hop: &Hop| links.precedence(links.ties, links.head(hop));
    let mut found = vec![shortest];
    let mut candidates = BTreeSet::new();
    let mut search = Search::default();
    while let Some(latest) = found.last().filter(|_| found.len() < count) {
        let mut closed = vec![false; links.nodes().len()];
        for (spur, &turn) in latest.iter().enumerate() {
            let root = &latest[..spur];
            let sharing = found.iter().filter(|path| path.starts_with(root));
            let taken: Vec<Hop> = sharing.map(|path| path[spur]).collect();
            let weigh = |hop: Hop| {
                let open = !closed[links.tail(hop).index()] && !taken.contains(&hop);
                open.then(|| weight(hop))
            };
            search.run(links, to, weigh);

            let mut hops = root.to_vec();
            let mut node = links.tail(turn);
            while let Some(best) = search.weight(node).filter(|_| node != to) {
                let through = |hop| Some(weigh(hop)? + search.weight(links.head(hop))?);
                let onward = links.hops_from(node).iter().copied();
                let hop = onward
                    .filter(|&hop| through(hop) == Some(best))
                    .min_by_key(precedence)
                    .expect("a shortest path has a first hop");
                hops.push(hop);
                node = links.head(hop);
            }
            if node == to {
                let weights = hops.iter().map(|&hop| weight(hop));
                candidates.insert(Candidate {
                    weight: weights.fold(Weight::default(), |sum, weight| sum + weight),
                    nodes: hops.iter().map(precedence).collect(),
                    hops,
                });
            }
            closed[links.tail(turn).index()] = true;
        }
        let Some(next) = candidates.pop_first() else {
            break;
        };
        found.push(next.hops);
    }
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::network::Graph;
    use crate::testing;

    /// The cost of every loop-free path from the end of `visited` to `to`.
    fn all_costs(graph: &Graph, visited: &[NodeId], to: NodeId, cost: u64) -> Vec<u64> {
        let at = visited[visited.len() - 1];
        if at == to {
            return vec![cost];
        }
        let onward = graph
            .hops_from(at)
            .iter()
            .filter(|&&hop| !visited.contains(&graph.head(hop)));
        onward
            .flat_map(|&hop| {
                all_costs(
                    graph,
                    &[visited, &[graph.head(hop)]].concat(),
                    to,
                    cost + graph.cost(hop),
                )
            })
            .collect()
    }

    proptest! {
        #![proptest_config(testing::cases(200))]

        #[test]
        fn alternatives_are_the_cheapest_of_all_paths(graph in testing::graph(2..8)) {
            let from = NodeId(0);
            let to = NodeId(graph.nodes().len() as u32 - 1);
            let mut expected = all_costs(&graph, &[from], to, 0);
            expected.sort_unstable();
            expected.truncate(6);
            let found = graph.alternatives(from, to, 6);
            let costs: Vec<u64> = found.iter().map(|path| path.iter().map(|&hop| graph.cost(hop)).sum()).collect();
            prop_assert_eq!(graph.distance(from, to), expected[0]);
            prop_assert_eq!(costs, expected);
            prop_assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len());
        }
    }
}
