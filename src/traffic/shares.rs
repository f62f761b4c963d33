//! The shares of requests that each pair and each node has.

use super::pattern::Pattern;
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
                let sizes = Draws::of(sizes.shares());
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
                for (source, sizes) in pairs.sizes_by_source(sizes) {
                    let draws = Draws::of(sizes);
                    for (destination, chance) in pairs.first_destinations(source) {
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
                    receiving: vec![Draws::of(sizes.shares()).mean / nodes as f64; nodes],
                };
            }
            Self::Weighted { pairs, sizes } => {
                for (source, sizes) in pairs.sizes_by_source(sizes) {
                    sending[source.index()] = sizes.iter().map(|(_, share)| share).sum();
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

/// Moments of the number K of destinations. Requests that are not among the shares count as K = 0.
struct Draws {
    /// P(K = 1)
    single: f64,
    /// E[K]
    mean: f64,
    /// E[K (K - 1)]
    ordered_pairs: f64,
}

impl Draws {
    fn of(shares: Vec<(usize, f64)>) -> Self {
        let expect = |value: fn(f64) -> f64| {
            let terms = shares
                .iter()
                .map(|&(size, share)| share * value(size as f64));
            terms.sum()
        };
        Self {
            single: expect(|size| f64::from(size == 1.0)),
            mean: expect(|size| size),
            ordered_pairs: expect(|size| size * (size - 1.0)),
        }
    }

    /// A lower bound on the chance that some draw is a hit, if each has this `chance`. For the number X
    /// of hits, P(X > 0) ≥ E[X]² / E[X²]. Drawing without replacement only raises the chance.
    fn chance_of_a_hit(&self, chance: f64) -> f64 {
        chance * self.mean * self.mean / (self.mean + chance * self.ordered_pairs)
    }
}
