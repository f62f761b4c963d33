//! A pattern taken apart, so that its rare requests can be drawn on purpose.
//!
//! A *part* is one group, or else one pair of a source and a destination. A request with several
//! destinations lies in the part of each.

use std::sync::Arc;

use super::Request;
use super::pattern::{Pairs, Pattern};
use super::random::{Stream, Urn};
use crate::network::NodeId;

/// A request, and the numbers of the parts in which it lies. Its memory is used again.
#[derive(Default)]
pub struct Drawn {
    pub source: NodeId,
    pub destinations: Vec<NodeId>,
    pub parts: Vec<usize>,
}

pub enum Parts<'a> {
    Groups {
        groups: &'a [(Request, f64)],
        numbers: Urn<usize>,
    },
    /// The pair from node s to node d has the number s × `nodes` + d.
    Pairs {
        pattern: &'a Pattern,
        pairs: Arc<Pairs>,
        sizes: Vec<(usize, f64)>,
        nodes: usize,
    },
}

impl<'a> Parts<'a> {
    pub fn of(pattern: &'a Pattern, nodes: usize) -> Self {
        let (pairs, sizes) = match pattern {
            Pattern::Groups(groups) => {
                let groups = groups.items();
                let numbers = Urn::new(groups.iter().map(|&(_, weight)| weight).enumerate());
                return Self::Groups { groups, numbers };
            }
            Pattern::Weighted { pairs, sizes } => (pairs.clone(), sizes),
            Pattern::Uniform { sizes, .. } => {
                let equal = vec![1.0; nodes];
                (Arc::new(Pairs::from_weights(&equal, &equal)), sizes)
            }
        };
        Self::Pairs {
            pattern,
            pairs,
            sizes: sizes.shares(),
            nodes,
        }
    }

    /// Each number of destinations with its chance. Groups have their own sizes, and give none.
    pub fn sizes(&self) -> &[(usize, f64)] {
        match self {
            Self::Groups { .. } => &[],
            Self::Pairs { sizes, .. } => sizes,
        }
    }

    /// The share of requests that lie in each part. It is exact for groups, and approximate for pairs.
    pub fn shares(&self) -> Vec<f64> {
        match self {
            Self::Groups { numbers, .. } => numbers.shares().map(|(_, share)| share).collect(),
            Self::Pairs {
                pairs,
                sizes,
                nodes,
                ..
            } => {
                let mut shares = vec![0.0; nodes * nodes];
                for &(size, chance) in sizes {
                    for (source, sending) in pairs.sources_of(size) {
                        let row = &mut shares[source.index() * nodes..][..*nodes];
                        for (node, included) in inclusions(pairs, source, size) {
                            row[node.index()] += chance * sending * included;
                        }
                    }
                }
                shares
            }
        }
    }

    /// The smallest request of a part.
    pub fn example(&self, part: usize, drawn: &mut Drawn) {
        drawn.destinations.clear();
        match self {
            Self::Groups { groups, .. } => {
                let (group, _) = &groups[part];
                drawn.source = group.source;
                drawn.destinations.extend(&group.destinations);
            }
            Self::Pairs { nodes, .. } => {
                drawn.source = NodeId((part / nodes) as u32);
                drawn.destinations.push(NodeId((part % nodes) as u32));
            }
        }
        drawn.parts.clear();
        drawn.parts.push(part);
    }

    /// Draws a request as the pattern does, but with `size` destinations if that is given.
    pub fn draw(&self, size: Option<usize>, stream: &mut Stream, drawn: &mut Drawn) {
        match self {
            Self::Groups { numbers, .. } => self.example(*numbers.draw(stream), drawn),
            Self::Pairs {
                pattern,
                pairs,
                nodes,
                ..
            } => {
                drawn.destinations.clear();
                drawn.source = match size {
                    Some(size) => pairs.draw(size, stream, &mut drawn.destinations),
                    None => pattern.draw(stream, &mut drawn.destinations),
                };
                drawn.list_pairs(*nodes);
            }
        }
    }

    /// Draws a request that lies in `part`, with `size` destinations unless it is a group.
    ///
    /// Gives its likelihood. The mean of the likelihood times any function of the request is the mean of
    /// that function over the pattern's requests of this size, with 0 for those outside the part.
    pub fn draw_within(
        &self,
        part: usize,
        size: Option<usize>,
        stream: &mut Stream,
        drawn: &mut Drawn,
    ) -> f64 {
        self.example(part, drawn);
        match self {
            Self::Groups { numbers, .. } => numbers.share_of(part),
            Self::Pairs { pairs, nodes, .. } => {
                let size = size.unwrap_or(1);
                let mut sources = pairs.sources_of(size);
                let Some((_, sending)) = sources.find(|&(node, _)| node == drawn.source) else {
                    return 0.0;
                };
                let included = add_others(pairs, size, stream, drawn);
                drawn.list_pairs(*nodes);
                sending * included
            }
        }
    }
}

impl Drawn {
    fn list_pairs(&mut self, nodes: usize) {
        let first = self.source.index() * nodes;
        self.parts.clear();
        self.parts
            .extend(self.destinations.iter().map(|node| first + node.index()));
    }
}

// To draw destinations one after another by weight is to run a race: each node finishes after an
// exponential time whose rate is its weight, and the first `size` of them are taken.

/// Adds the first `size - 1` of the other nodes to the one destination of `drawn`. Gives the chance that
/// this one finishes before the next of them.
fn add_others(pairs: &Pairs, size: usize, stream: &mut Stream, drawn: &mut Drawn) -> f64 {
    let forced = drawn.destinations[0];
    let mut own = 0.0;
    let mut all = 0.0;
    let mut finishes = Vec::new();
    for (node, weight) in pairs.partners(drawn.source) {
        all += weight;
        if node == forced {
            own = weight;
        } else if size > 1 {
            finishes.push((stream.exponential() / weight, node));
        }
    }
    if size == 1 {
        return own / all;
    }
    finishes.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    let winners = finishes[..size - 1].iter().map(|&(_, node)| node);
    drawn.destinations.extend(winners);
    drawn.destinations.sort_unstable();
    match finishes.get(size - 1) {
        Some(&(time, _)) => -libm::expm1(-own * time),
        None => 1.0,
    }
}

/// About the chance that each partner of `source` is among `size` destinations. The race is taken to last
/// as long as it does when the heaviest nodes finish first.
fn inclusions(pairs: &Pairs, source: NodeId, size: usize) -> impl Iterator<Item = (NodeId, f64)> {
    let mut weights: Vec<f64> = pairs.partners(source).map(|(_, weight)| weight).collect();
    weights.sort_by(f64::total_cmp);
    let mut racing = 0.0;
    let mut time = 0.0;
    for (lighter, weight) in weights.iter().enumerate() {
        racing += weight;
        if lighter + size >= weights.len() {
            time += 1.0 / racing;
        }
    }
    let partners = pairs.partners(source);
    partners.map(move |(node, weight)| (node, (weight * time).min(1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traffic::pattern::Sizes;
    use crate::traffic::random::Purpose;

    /// The chance of a set of destinations, summed over the orders in which they can be drawn.
    fn chance_of(set: &[usize], weights: &[f64]) -> f64 {
        let total: f64 = weights.iter().sum();
        let first = |&node: &usize| {
            let rest: Vec<usize> = set.iter().copied().filter(|&other| other != node).collect();
            let mut left = weights.to_vec();
            left[node] = 0.0;
            weights[node] / total * chance_of(&rest, &left)
        };
        if set.is_empty() {
            1.0
        } else {
            set.iter().map(first).sum()
        }
    }

    #[test]
    fn likelihoods_add_up_to_the_chance_of_each_request() {
        let destinations = [3.0, 1.0, 0.2, 1e-6, 5.0];
        let pattern = Pattern::Weighted {
            pairs: Arc::new(Pairs::from_weights(
                &[1.0, 0.0, 0.0, 0.0, 3.0],
                &destinations,
            )),
            sizes: Sizes::Range { min: 1, max: 4 },
        };
        let parts = Parts::of(&pattern, 5);
        let mut stream = Stream::new(1, 0, Purpose::Splitting);
        let mut drawn = Drawn::default();
        let draws = 20_000;
        for set in [&[3][..], &[1, 3], &[2, 3], &[1, 3, 4], &[1, 2, 3, 4]] {
            let mut sum = 0.0;
            let mut squares = 0.0;
            for _ in 0..draws {
                let likelihood = parts.draw_within(3, Some(set.len()), &mut stream, &mut drawn);
                if drawn.parts == set {
                    sum += likelihood;
                    squares += likelihood * likelihood;
                }
            }
            let mean = sum / f64::from(draws);
            let error = (squares - sum * mean).max(0.0).sqrt() / f64::from(draws);
            let exact = 0.25 * chance_of(set, &[0.0, 1.0, 0.2, 1e-6, 5.0]);
            assert!(
                (mean - exact).abs() <= 4.0 * error + 1e-9 * exact,
                "{set:?}"
            );
        }
    }
}
