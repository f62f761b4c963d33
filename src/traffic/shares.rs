//! The shares of requests that each pair and each node has.

use std::collections::BTreeMap;

use super::pattern::{Pairs, Pattern, Sizes};
use crate::network::NodeId;

/// Shares of all requests.
pub struct PairShare {
    pub source: NodeId,
    pub destination: NodeId,
    /// Those from the source that include the destination. It errs low if several destinations are
    /// drawn by weight.
    pub any: f64,
    /// Those that have no other destination.
    pub unicast: f64,
}

/// By node, the share of requests that it sends, and at least the share that it receives.
pub struct Ends {
    pub sending: Vec<f64>,
    pub receiving: Vec<f64>,
}

impl Pattern {
    /// Visits the pairs that can occur. A pair that is in several groups is visited for each.
    pub fn for_each_pair(&self, mut visit: impl FnMut(PairShare)) {
        match self {
            Self::Uniform { nodes, sizes } => {
                let pairs = f64::from(*nodes) * f64::from(nodes - 1);
                let sizes = Draws::of(sizes);
                for source in (0..*nodes).map(NodeId) {
                    for destination in (0..*nodes).map(NodeId).filter(|&node| node != source) {
                        visit(PairShare {
                            source,
                            destination,
                            any: sizes.mean / pairs,
                            unicast: sizes.single / pairs,
                        });
                    }
                }
            }
            Self::Weighted { pairs, sizes } => {
                for (source, draws) in Draws::by_source(pairs, sizes) {
                    let total: f64 = pairs.partners(source).map(|(_, weight)| weight).sum();
                    for (destination, weight) in pairs.partners(source) {
                        let chance = weight / total;
                        visit(PairShare {
                            source,
                            destination,
                            any: draws.chance_of_a_hit(chance),
                            unicast: draws.single * chance,
                        });
                    }
                }
            }
            Self::Groups(groups) => {
                for (group, share) in groups.shares() {
                    for &destination in &group.destinations {
                        visit(PairShare {
                            source: group.source,
                            destination,
                            any: share,
                            unicast: share * f64::from(group.destinations.len() == 1),
                        });
                    }
                }
            }
        }
    }

    pub fn ends(&self, nodes: usize) -> Ends {
        let mut sending = vec![0.0; nodes];
        match self {
            Self::Uniform { sizes, .. } => {
                return Ends {
                    sending: vec![1.0 / nodes as f64; nodes],
                    receiving: vec![Draws::of(sizes).mean / nodes as f64; nodes],
                };
            }
            Self::Weighted { pairs, sizes } => {
                for (source, draws) in Draws::by_source(pairs, sizes) {
                    sending[source.index()] = draws.any;
                }
            }
            Self::Groups(groups) => {
                for (group, share) in groups.shares() {
                    sending[group.source.index()] += share;
                }
            }
        }
        let mut receiving = vec![0.0; nodes];
        self.for_each_pair(|pair| receiving[pair.destination.index()] += pair.any);
        Ends { sending, receiving }
    }
}

/// Moments of the number K of destinations. For one source, the requests of the others count as K = 0.
#[derive(Default)]
struct Draws {
    /// P(K > 0)
    any: f64,
    /// P(K = 1)
    single: f64,
    /// The mean of K
    mean: f64,
    /// The mean of K (K - 1)
    ordered_pairs: f64,
}

impl Draws {
    fn add(&mut self, size: usize, share: f64) {
        self.any += share;
        self.single += share * f64::from(size == 1);
        self.mean += share * size as f64;
        self.ordered_pairs += share * (size * (size - 1)) as f64;
    }

    fn of(sizes: &Sizes) -> Self {
        let mut draws = Self::default();
        for (size, share) in sizes.shares() {
            draws.add(size, share);
        }
        draws
    }

    fn by_source(pairs: &Pairs, sizes: &Sizes) -> BTreeMap<NodeId, Self> {
        let mut all: BTreeMap<NodeId, Self> = BTreeMap::new();
        for (size, share) in sizes.shares() {
            for (source, chance) in pairs.sources_of(size) {
                all.entry(source).or_default().add(size, share * chance);
            }
        }
        all
    }

    /// A lower bound on the chance that some draw is a hit, if each has this `chance`. For the number X
    /// of hits, P(X > 0) ≥ E(X)² / E(X²). Drawing without replacement only raises the chance.
    fn chance_of_a_hit(&self, chance: f64) -> f64 {
        chance * self.mean * self.mean / (self.mean + chance * self.ordered_pairs)
    }
}
