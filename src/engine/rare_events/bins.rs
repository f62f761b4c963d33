//! Multiplies the copies of rare states and thins out those of common ones, keeping every bin's weight.
//!
//! Each importance function sorts the copies into a *ladder* of bins, and so proposes a weight for each
//! copy: that of its bin over the copies that the bin should have. A copy takes the least weight that
//! any ladder proposes. One way of blocking therefore never crowds out another.

use std::cmp::Reverse;

use crate::engine::connections::ConnectionId;
use crate::engine::network::NetworkState;
use crate::traffic::random::Stream;

/// The copies of a bin, unless the next one up is far rarer; and the most of any bin.
const COPIES: f64 = 20.0;
const MOST_COPIES: f64 = 200.0;
/// A bin has at least this many copies for each time that it outweighs the next one up, or else too few
/// would get there to keep that one filled.
const COPIES_A_RATIO: f64 = 3.0;
/// Blocking below about this is not looked for.
const LEAST_WEIGHT: f64 = 1e-24;
/// Spawned copies would vanish in a bin with a level that outweighs them this many times. So they keep a
/// bin of their own, unless they have less than `FAR_BELOW` of the negligible weight.
const SWAMPING: f64 = 50.0;
const FAR_BELOW: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct RareRequest {
    pub connection: ConnectionId,
    pub kind: usize,
}

#[derive(Clone)]
pub struct State {
    pub network: NetworkState,
    /// The requests of rare kinds that are in service.
    pub rare: Vec<RareRequest>,
    /// One for each ladder. Higher is nearer to blocking.
    pub levels: Vec<i32>,
}

/// One copy of the network.
pub struct Member {
    /// Boxed, since members are sorted at every step.
    pub state: Box<State>,
    pub weight: f64,
}

/// How one ladder is to be built.
pub struct Ladder {
    /// The highest levels share one bin until it weighs this much.
    pub negligible: f64,
    /// Whether spawned requests fill its bins, so that no bin needs more copies to reach the next one up.
    pub is_spawned: bool,
}

/// The bin that a copy is resampled in, counted from the top of its ladder, and the weight proposed there.
#[derive(Clone, Copy)]
struct Place {
    ladder: usize,
    level: i32,
    bin: usize,
    weight: f64,
}

#[derive(Default)]
pub struct Ensemble {
    pub members: Vec<Member>,
    pub spare: Spare,
}

/// Members that were thinned out, whose memory serves for new ones.
#[derive(Default)]
pub struct Spare {
    members: Vec<Member>,
}

impl Spare {
    pub fn copy(&mut self, original: &State) -> Box<State> {
        let Some(Member { mut state, .. }) = self.members.pop() else {
            return Box::new(original.clone());
        };
        state.network.copy_from(&original.network);
        state.rare.clone_from(&original.rare);
        state.levels.clone_from(&original.levels);
        state
    }
}

impl Ensemble {
    pub fn resample(&mut self, ladders: &[Ladder], stream: &mut Stream) {
        let places = self.places(ladders);
        let mut old: Vec<(Place, Member)> =
            places.into_iter().zip(self.members.drain(..)).collect();
        old.sort_by_key(|(place, _)| (place.ladder, Reverse(place.level)));
        let bins = old.chunk_by(|(a, _), (b, _)| (a.ladder, a.bin) == (b.ladder, b.bin));
        let bins: Vec<(usize, f64)> = bins.map(|bin| (bin.len(), even_weight(bin))).collect();
        let mut old = old.into_iter();
        for (members, weight) in bins {
            // Systematic resampling: the copies stand at equal distances along the bin's weight.
            let mut reached = stream.unit();
            let mut made = 0.0;
            for (_, member) in old.by_ref().take(members) {
                reached += member.weight / weight;
                let own = reached.floor() - made;
                made += own;
                self.multiply(Member { weight, ..member }, own as usize);
            }
        }
    }

    /// For each member, the place with the least weight on any ladder.
    fn places(&self, ladders: &[Ladder]) -> Vec<Place> {
        let nowhere = Place {
            ladder: 0,
            level: 0,
            bin: 0,
            weight: f64::INFINITY,
        };
        let mut places = vec![nowhere; self.members.len()];
        let mut rungs = Vec::with_capacity(self.members.len());
        for (number, ladder) in ladders.iter().enumerate() {
            rungs.clear();
            rungs.extend(self.members.iter().enumerate().map(|(member, copy)| Rung {
                member,
                level: copy.state.levels[number],
                weight: copy.weight,
            }));
            rungs.sort_by_key(|rung| Reverse(rung.level));
            let bins = bins(&rungs, ladder);
            let mut rungs = rungs.iter();
            for (at, bin) in bins.iter().enumerate() {
                let copies = if ladder.is_spawned {
                    COPIES
                } else {
                    copies_of(&bins, at)
                };
                let weight = bin.weight / copies;
                for rung in rungs.by_ref().take(bin.members) {
                    if weight < places[rung.member].weight {
                        places[rung.member] = Place {
                            ladder: number,
                            level: rung.level,
                            bin: at,
                            weight,
                        };
                    }
                }
            }
        }
        places
    }

    fn multiply(&mut self, member: Member, copies: usize) {
        for _ in 1..copies {
            let state = self.spare.copy(&member.state);
            self.members.push(Member { state, ..member });
        }
        if copies == 0 {
            self.spare.members.push(member)
        } else {
            self.members.push(member)
        }
    }
}

/// The weight near the proposed one of which a whole number of copies makes up the bin's weight.
fn even_weight(bin: &[(Place, Member)]) -> f64 {
    let total: f64 = bin.iter().map(|(_, member)| member.weight).sum();
    let (place, _) = &bin[0];
    total / (total / place.weight).round().max(1.0)
}

/// A member on one ladder.
struct Rung {
    member: usize,
    level: i32,
    weight: f64,
}

#[derive(Default)]
struct Bin {
    members: usize,
    weight: f64,
}

/// From the highest level down. Levels share a bin until it weighs as much as all above it.
fn bins(rungs: &[Rung], ladder: &Ladder) -> Vec<Bin> {
    let negligible = ladder.negligible.max(LEAST_WEIGHT);
    let mut bins = Vec::new();
    let mut above = 0.0;
    let mut open = Bin::default();
    for level in rungs.chunk_by(|a, b| a.level == b.level) {
        let weight: f64 = level.iter().map(|rung| rung.weight).sum();
        let is_full = open.weight >= negligible.max(above);
        let would_vanish = ladder.is_spawned
            && weight > SWAMPING * open.weight
            && open.weight >= FAR_BELOW * negligible;
        if is_full || would_vanish {
            above += open.weight;
            bins.push(std::mem::take(&mut open));
        }
        open.members += level.len();
        open.weight += weight;
    }
    bins.push(open);
    bins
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
