//! Which sets of links part a network.

use crate::network::paths::mix;
use crate::network::{Hop, Network};

/// A network without the links that are down throughout.
pub struct Connectivity<'a> {
    network: &'a Network,
    /// The links that are up, in order.
    pub links: Vec<usize>,
    /// By link. Links form a cut exactly if the XOR of their labels is 0, apart from a chance of 2^-64.
    /// So a bridge has the label 0, and two links that part the network together have the same label.
    pub labels: Vec<u64>,
}

impl<'a> Connectivity<'a> {
    /// Each link outside a spanning forest gets a random label, and passes it to the links of the cycle
    /// that it closes (Pritchard and Thurimella's cycle space sampling).
    pub fn new(network: &'a Network, cut: &[usize]) -> Self {
        let mut links: Vec<usize> = (0..network.links.len()).collect();
        links.retain(|link| cut.binary_search(link).is_err());
        let ends = |hop: Hop| {
            let link = &network.links[hop.link()];
            let ends = [link.from.index(), link.to.index()];
            [ends[hop.index() % 2], ends[1 - hop.index() % 2]]
        };
        let mut leaving = vec![Vec::new(); network.nodes.len()];
        for &link in &links {
            let hop = Hop(2 * link as u32);
            leaving[ends(hop)[0]].push(hop);
            leaving[ends(hop)[1]].push(hop.reverse());
        }

        let mut labels: Vec<u64> = (0..network.links.len() as u64).map(mix).collect();
        let mut forest = Vec::new();
        let mut is_reached = vec![false; leaving.len()];
        for root in 0..leaving.len() {
            let mut open = vec![root];
            is_reached[root] = true;
            while let Some(node) = open.pop() {
                for &hop in &leaving[node] {
                    let [_, head] = ends(hop);
                    if !std::mem::replace(&mut is_reached[head], true) {
                        labels[hop.link()] = 0;
                        forest.push(hop);
                        open.push(head);
                    }
                }
            }
        }
        // The links at a node form a cut. From the leaves up, that fixes the label of each forest link.
        for &hop in forest.iter().rev() {
            let around = leaving[ends(hop)[1]].iter();
            labels[hop.link()] = around.fold(0, |sum, other| sum ^ labels[other.link()]);
        }
        Self {
            network,
            links,
            labels,
        }
    }

    /// For each node, the first node that it is still connected to without the links that are `removed`.
    pub fn components(&self, removed: impl Fn(usize) -> bool) -> Vec<u32> {
        fn root(firsts: &mut [u32], mut node: usize) -> usize {
            while firsts[node] as usize != node {
                firsts[node] = firsts[firsts[node] as usize];
                node = firsts[node] as usize;
            }
            node
        }
        let mut firsts: Vec<u32> = (0..self.network.nodes.len() as u32).collect();
        for &link in self.links.iter().filter(|&&link| !removed(link)) {
            let link = &self.network.links[link];
            let one = root(&mut firsts, link.from.index());
            let other = root(&mut firsts, link.to.index());
            firsts[one.max(other)] = one.min(other) as u32;
        }
        for node in 0..firsts.len() {
            firsts[node] = firsts[firsts[node] as usize];
        }
        firsts
    }

    /// About how many steps [`Self::components`] takes.
    pub fn work(&self) -> usize {
        2 * (self.network.nodes.len() + self.links.len())
    }
}
