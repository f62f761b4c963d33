//! The room left on the routes of a router that keeps to them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::engine::model::Model;
use crate::engine::placement::Incoming;
use crate::network::{FiberId, Hop, NodeId};
use crate::spectrum::{Spectrum, Strand};

/// One more free wavelength is taken to make blocking this many times less likely.
pub const STEEPNESS: f64 = 3.0;

/// The logarithm of the sum of share × STEEPNESS^-room, which follows the least room among many.
#[derive(Clone, Copy)]
pub struct Smoothed {
    least: usize,
    /// Relative to the least room, so that it cannot underflow.
    sum: f64,
}

impl Default for Smoothed {
    fn default() -> Self {
        Self {
            least: usize::MAX,
            sum: 0.0,
        }
    }
}

const FALLING: [f64; 16] = {
    let mut powers = [1.0; 16];
    let mut room = 1;
    while room < powers.len() {
        powers[room] = powers[room - 1] / STEEPNESS;
        room += 1;
    }
    powers
};

impl Smoothed {
    #[inline(always)]
    pub fn add(&mut self, room: usize, share: f64) {
        let fall = |steps: usize| FALLING[steps.min(FALLING.len() - 1)];
        if room < self.least {
            self.sum *= fall(self.least - room);
            self.least = room;
        }
        self.sum += share * fall(room - self.least);
    }

    /// 0 if nothing was added.
    pub fn value(self) -> f64 {
        if self.sum == 0.0 {
            0.0
        } else {
            libm::log(self.sum) / libm::log(STEEPNESS) - self.least as f64
        }
    }
}

/// The fibers on which a tree needs a block, in order, and the block's width.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    fibers: Vec<FiberId>,
    width: u16,
}

/// What one tree of a request needs: room on any of its ways, beyond what the request's earlier trees take.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    ways: Vec<Way>,
    taken: usize,
}

struct Probe {
    /// The strands of each way.
    ways: Vec<Vec<Strand>>,
    taken: usize,
    share: f64,
}

impl Probe {
    fn new(need: Need, share: f64, converts: bool) -> Self {
        let strands = |way: &Way| {
            let mut strands = Vec::new();
            for segment in way.fibers.chunks(if converts { 1 } else { usize::MAX }) {
                Strand::push_segment(&mut strands, segment, |fiber| fiber);
            }
            for strand in &mut strands {
                strand.width = way.width;
            }
            strands
        };
        Self {
            ways: need.ways.iter().map(strands).collect(),
            taken: need.taken,
            share,
        }
    }

    #[inline(always)]
    fn room(&self, spectrum: &Spectrum) -> usize {
        let mut room = 0;
        for way in &self.ways {
            room += if spectrum.converts() {
                way.chunks(1)
                    .map(|segment| spectrum.room_for(segment))
                    .min()
                    .unwrap_or(0)
            } else {
                spectrum.room_for(way)
            };
        }
        room.saturating_sub(self.taken)
    }
}

struct Ranked {
    probe: Probe,
    score: f64,
}

/// A probe that is so much `looser` than the tightest is kept if a fiber of it is on fewer than this.
fn probes_a_fiber(looser: f64) -> usize {
    match looser {
        ..2.0 => 3,
        ..7.0 => 1,
        _ => 0,
    }
}

#[derive(Default)]
pub struct Probes {
    /// Each with the share of requests that have it.
    needs: BTreeMap<Need, f64>,
    paths: FxHashMap<(NodeId, NodeId), Vec<Vec<Hop>>>,
    kept: Vec<Probe>,
}

impl Probes {
    /// Notes the trees that a request got on the empty network.
    pub fn note_trees(&mut self, strands: &[Strand], share: f64) {
        let way = |segment: &[Strand]| {
            let mut fibers: Vec<FiberId> =
                segment.iter().flat_map(Strand::fibers).copied().collect();
            fibers.sort_unstable();
            vec![Way {
                fibers,
                width: segment[0].width,
            }]
        };
        self.note(Strand::segments(strands).map(way).collect(), share);
    }

    /// Notes a request whose destinations each take any of their shortest `paths`.
    pub fn note_paths(&mut self, model: &Model, request: &Incoming<'_>, paths: usize, share: f64) {
        let graph = &model.graph;
        let way = |path: &Vec<Hop>| {
            let block = request
                .bandwidth
                .block(path.iter().map(|&hop| graph.length(hop)).sum())?;
            Some(Way {
                fibers: path.iter().map(|&hop| graph.fiber(hop)).collect(),
                width: block.slots as u16,
            })
        };
        let mut trees = Vec::new();
        for &node in request
            .destinations
            .iter()
            .filter(|&&node| graph.connects(request.source, node))
        {
            let known = self.paths.entry((request.source, node));
            let known = known.or_insert_with(|| graph.alternatives(request.source, node, paths));
            trees.push(known.iter().filter_map(way).collect());
        }
        self.note(trees, share);
    }

    /// `trees` has the ways of each tree of one request.
    fn note(&mut self, trees: Vec<Vec<Way>>, share: f64) {
        let mut users: FxHashMap<FiberId, usize> = FxHashMap::default();
        for ways in trees.into_iter().filter(|ways| !ways.is_empty()) {
            let mut taken = 0;
            for &fiber in &ways[0].fibers {
                let earlier = users.entry(fiber).or_default();
                taken = taken.max(*earlier);
                *earlier += 1;
            }
            *self.needs.entry(Need { ways, taken }).or_default() += share;
        }
    }

    /// Keeps the tightest probes in ordinary `states`, and so many that every fiber that could fill is on one.
    pub fn keep_tightest<'a>(
        self,
        states: impl ExactSizeIterator<Item = &'a Spectrum> + Clone,
    ) -> Self {
        let converts = states.clone().any(Spectrum::converts);
        let rank = |(need, share): (Need, f64)| {
            let probe = Probe::new(need, share, converts);
            let room: usize = states.clone().map(|state| probe.room(state)).sum();
            let room = room as f64 / states.len() as f64;
            let score = libm::log(share) / libm::log(STEEPNESS) - room;
            Ranked { probe, score }
        };
        let mut ranked: Vec<Ranked> = self.needs.into_iter().map(rank).collect();
        ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
        let top = ranked.first().map_or(0.0, |first| first.score);
        // More room varies more, so then a wider range of scores is about equally tight.
        let unit = (-top / 20.0).max(1.0).sqrt();
        let mut probes_on: FxHashMap<FiberId, usize> = FxHashMap::default();
        let mut kept = Vec::new();
        for Ranked { probe, score } in ranked {
            let quota = probes_a_fiber((top - score) / unit);
            let fibers = probe.ways[0].iter().flat_map(Strand::fibers);
            if fibers
                .clone()
                .any(|fiber| probes_on.get(fiber).unwrap_or(&0) < &quota)
            {
                for &fiber in fibers {
                    *probes_on.entry(fiber).or_default() += 1;
                }
                kept.push(probe);
            }
        }
        Self {
            kept,
            ..Self::default()
        }
    }

    pub fn score(&self, spectrum: &Spectrum) -> f64 {
        let mut score = Smoothed::default();
        for probe in &self.kept {
            score.add(probe.room(spectrum), probe.share);
        }
        score.value()
    }
}
