//! The links, and the pairs of links, whose loss parts a network.
//!
//! Each link outside a spanning forest closes one cycle, and gets a random label. A link of the forest
//! gets the exclusive or of the labels of the cycles through it. A bridge lies on no cycle, so its label is
//! 0. Two other links part the network exactly when they lie on the same cycles, and so have equal labels.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Graph, Hop};

/// Of the links that are up, by their numbers and in order.
#[derive(Debug, Default)]
pub struct Partings {
    /// Each of these parts the network alone.
    pub bridges: Vec<usize>,
    /// Any two links of one list part it together.
    pub series: Vec<Vec<usize>>,
}

impl Graph {
    /// By link. Links that are up form a cut exactly if the exclusive or of their labels is 0.
    pub(crate) fn cut_labels(&self) -> Vec<u128> {
        let forest = self.spanning_forest();
        let mut labels = vec![0u128; self.network.links.len()];
        let mut is_in_forest = vec![false; labels.len()];
        for hop in &forest {
            is_in_forest[hop.index() / 2] = true;
        }
        let is_up = |link: &usize| self.is_up(*link);
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut leaving = vec![0; self.nodes().len()];
        for link in (0..labels.len()).filter(is_up) {
            if !is_in_forest[link] {
                let hop = Hop(2 * link as u32);
                labels[link] = generator.random();
                leaving[self.tail(hop).index()] ^= labels[link];
                leaving[self.head(hop).index()] ^= labels[link];
            }
        }
        for &hop in forest.iter().rev() {
            let of_subtree = leaving[self.head(hop).index()];
            labels[hop.index() / 2] = of_subtree;
            leaving[self.tail(hop).index()] ^= of_subtree;
        }
        labels
    }

    pub(crate) fn partings(&self) -> Partings {
        let labels = self.cut_labels();
        let mut by_label: BTreeMap<u128, Vec<usize>> = BTreeMap::new();
        for link in (0..labels.len()).filter(|&link| self.is_up(link)) {
            by_label.entry(labels[link]).or_default().push(link);
        }
        let bridges = by_label.remove(&0).unwrap_or_default();
        let mut series: Vec<Vec<usize>> = by_label.into_values().collect();
        series.retain(|links| links.len() > 1);
        series.sort();
        Partings { bridges, series }
    }

    /// Each hop comes after the one that leads to its tail.
    fn spanning_forest(&self) -> Vec<Hop> {
        let mut forest = Vec::new();
        let mut is_reached = vec![false; self.nodes().len()];
        for root in self.nodes() {
            let mut open = vec![root];
            is_reached[root.index()] = true;
            while let Some(node) = open.pop() {
                for &hop in self.hops_from(node) {
                    if !std::mem::replace(&mut is_reached[self.head(hop).index()], true) {
                        forest.push(hop);
                        open.push(self.head(hop));
                    }
                }
            }
        }
        forest
    }
}

#[cfg(test)]
mod tests {
    use crate::Scenario;

    #[test]
    fn they_are_those_that_trying_every_cut_finds() {
        for seed in 0..20 {
            let scenario = Scenario::parse(&format!(
                "network: {{topology: {{waxman: {{nodes: 12, mean_degree: 2.6, seed: {seed}}}}}, wavelengths: 1}}\n\
                 traffic: {{load: 1}}"
            ))
            .unwrap();
            let graph = scenario.points[0].graph.without(&[seed % 5]);
            let pieces = |down: &[usize]| {
                let left = graph.without(down);
                let is_first = |node| {
                    !left
                        .nodes()
                        .any(|other| other < node && left.connects(other, node))
                };
                left.nodes().filter(|&node| is_first(node)).count()
            };
            let parts = |down: &[usize]| pieces(down) > pieces(&[]);
            let partings = graph.partings();
            let mut links: Vec<usize> = (0..graph.network.links.len()).collect();
            links.retain(|&link| graph.is_up(link));
            let (bridges, others): (Vec<usize>, Vec<usize>) =
                links.iter().partition(|&&link| parts(&[link]));
            assert_eq!(partings.bridges, bridges);
            for (at, one) in others.iter().enumerate() {
                for other in &others[..at] {
                    let has_both =
                        |links: &Vec<usize>| links.contains(one) && links.contains(other);
                    assert_eq!(partings.series.iter().any(has_both), parts(&[*one, *other]));
                }
            }
        }
    }
}
