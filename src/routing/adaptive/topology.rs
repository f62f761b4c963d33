//! Facts that do not depend on the load: each link's centrality and length, and the mean path's hops.

use std::cmp::Reverse;

use crate::network::{Graph, Hop, NodeId};

/// Facts of a large network are taken from the paths of this many nodes.
const SAMPLED_NODES: u32 = 64;
/// No link counts as more than so many times the mean.
const MOST: f32 = 3.0;

/// Each is `value / mean of all links − 1`. Centrality is the link's betweenness on paths of fewest hops.
#[derive(Clone, Copy, Default)]
pub struct LinkTraits {
    pub centrality: f32,
    pub length: f32,
}

fn sampled_nodes(graph: &Graph) -> impl Iterator<Item = NodeId> {
    graph
        .nodes()
        .filter(|&node| graph.rank(node) < SAMPLED_NODES)
}

/// The mean of the fewest hops between two connected nodes.
pub fn mean_hops(graph: &Graph) -> f32 {
    let mut pairs = 0;
    let mut hops = 0;
    for from in sampled_nodes(graph) {
        for to in graph
            .nodes()
            .filter(|&to| to != from && graph.connects(from, to))
        {
            pairs += 1;
            hops += graph.hop_count(from, to);
        }
    }
    (hops as f32 / pairs.max(1) as f32).max(1.0)
}

/// The traits of the links of these `hops`, which must be one hop of each link that is up.
pub fn link_traits(graph: &Graph, hops: &[Hop]) -> Vec<LinkTraits> {
    let flows = flows(graph);
    let centralities = against_mean(hops.iter().map(|hop| flows[hop.link()]));
    let lengths = against_mean(hops.iter().map(|&hop| graph.length(hop)));
    let traits = |(centrality, length)| LinkTraits { centrality, length };
    centralities.zip(lengths).map(traits).collect()
}

fn against_mean(values: impl ExactSizeIterator<Item = f64> + Clone) -> impl Iterator<Item = f32> {
    let mean = values.clone().sum::<f64>() / values.len() as f64;
    values.map(move |value| {
        let share = if mean > 0.0 { value / mean } else { 1.0 };
        (share as f32).min(MOST) - 1.0
    })
}

/// By link, what crosses it when every node sends 1 to each sampled one over the fewest hops, and each
/// node splits what it has evenly among the neighbors that are nearer.
fn flows(graph: &Graph) -> Vec<f64> {
    let mut flows = vec![0.0; graph.hops().len() / 2];
    for target in sampled_nodes(graph) {
        let hops_left = |node| graph.hop_count(target, node);
        let mut senders: Vec<NodeId> = graph.nodes().collect();
        senders.retain(|&node| node != target && graph.connects(node, target));
        senders.sort_by_key(|&node| Reverse(hops_left(node)));
        let mut carried = vec![1.0; graph.nodes().len()];
        for node in senders {
            let is_nearer = |hop: &&Hop| hops_left(graph.head(**hop)) < hops_left(node);
            let paths = graph.hops_from(node).iter().filter(is_nearer);
            let share = carried[node.index()] / paths.clone().count() as f64;
            for &hop in paths {
                flows[hop.link()] += share;
                carried[graph.head(hop).index()] += share;
            }
        }
    }
    flows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn a_link_carries_the_pairs_that_it_separates_and_a_ring_shares_evenly() {
        let line = testing::parsed_graph("from,to,length\nA,B,1\nB,C,1\nC,D,4\n");
        assert_eq!(flows(&line), [6.0, 8.0, 6.0]);
        let traits = link_traits(&line, &[Hop(0), Hop(2), Hop(4)]);
        assert!((traits[1].centrality - 0.2).abs() < 1e-6);
        assert_eq!([traits[0].length, traits[2].length], [-0.5, 1.0]);

        // Eight ordered pairs take one hop and four take two, over four links.
        let ring = testing::parsed_graph("from,to,length\nA,B,1\nB,C,1\nC,D,1\nD,A,1\n");
        assert_eq!(flows(&ring), [4.0; 4]);
    }
}
