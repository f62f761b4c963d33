//! Splits the copies of rare states and thins out those of common ones, keeping every bin's weight.

use std::ops::Range;

use crate::engine::network::NetworkState;
use crate::traffic::random::Stream;

/// The copies of a bin, unless the next one up is far rarer; and the most of any bin.
const COPIES: f64 = 20.0;
const MOST_COPIES: f64 = 200.0;
/// A bin has at least this many copies for each time that it outweighs the next one up, or else too few
/// would get there to keep that one filled.
const COPIES_A_RATIO: f64 = 3.0;
/// Levels share a bin until it weighs this many times as much as all above it.
const LEAST_RATIO: f64 = 1.0;
/// Blocking below about this is not looked for.
const LEAST_WEIGHT: f64 = 1e-24;

/// One copy of the network.
pub struct Member {
    /// Boxed, since members are sorted at every step.
    pub network: Box<NetworkState>,
    pub weight: f64,
    /// Higher is nearer to blocking.
    pub level: f64,
}

struct Bin {
    members: Range<usize>,
    weight: f64,
}

pub struct Ensemble {
    pub members: Vec<Member>,
    /// Members that were thinned out, whose memory serves for new ones.
    spare: Vec<Member>,
}

impl Ensemble {
    pub fn of(network: NetworkState) -> Self {
        Self {
            members: vec![Member {
                network: Box::new(network),
                weight: 1.0,
                level: 0.0,
            }],
            spare: Vec::new(),
        }
    }

    /// The highest levels share one bin until it weighs `negligible`.
    pub fn resample(&mut self, negligible: f64, stream: &mut Stream) {
        self.members.sort_by(|a, b| b.level.total_cmp(&a.level));
        let bins = self.bins(negligible.max(LEAST_WEIGHT));
        let room = self.members.len() + COPIES as usize;
        let mut old = std::mem::replace(&mut self.members, Vec::with_capacity(room)).into_iter();
        for (at, bin) in bins.iter().enumerate() {
            let copies = copies_of(&bins, at);
            let weight = bin.weight / copies;
            // Systematic resampling: the copies stand at equal distances along the bin's weight.
            let mut reached = stream.unit();
            let mut made = 0.0;
            for member in old.by_ref().take(bin.members.len()) {
                reached += member.weight / weight;
                let own = reached.floor() - made;
                made += own;
                self.multiply(Member { weight, ..member }, own as usize);
            }
        }
    }

    /// From the highest level down.
    fn bins(&self, negligible: f64) -> Vec<Bin> {
        let mut bins = Vec::new();
        let mut above = 0.0;
        let mut open = Bin {
            members: 0..0,
            weight: 0.0,
        };
        for level in self.members.chunk_by(|a, b| a.level == b.level) {
            open.members.end += level.len();
            open.weight += level.iter().map(|member| member.weight).sum::<f64>();
            let end = open.members.end;
            if open.weight >= negligible.max(LEAST_RATIO * above) || end == self.members.len() {
                above += open.weight;
                bins.push(std::mem::replace(
                    &mut open,
                    Bin {
                        members: end..end,
                        weight: 0.0,
                    },
                ));
            }
        }
        bins
    }

    fn multiply(&mut self, member: Member, copies: usize) {
        for _ in 1..copies {
            let network = match self.spare.pop() {
                Some(Member { mut network, .. }) => {
                    network.copy_from(&member.network);
                    network
                }
                None => member.network.clone(),
            };
            self.members.push(Member { network, ..member });
        }
        if copies == 0 {
            self.spare.push(member)
        } else {
            self.members.push(member)
        }
    }
}

fn copies_of(bins: &[Bin], at: usize) -> f64 {
    // Weights are noisy, so their ratio is taken over several bins.
    let upper = at.saturating_sub(2);
    let lower = (upper + 4).min(bins.len() - 1);
    let ratio = libm::pow(
        bins[lower].weight / bins[upper].weight,
        1.0 / (lower - upper).max(1) as f64,
    );
    (COPIES_A_RATIO * ratio).clamp(COPIES, MOST_COPIES).floor()
}
