//! The room left on the routes of a router that keeps to them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::network::{FiberId, Hop, NodeId};
use crate::routing::{LightTree, Query};
use crate::spectrum::{Spectrum, Strand};

/// One more free wavelength is taken to make blocking this many times less likely.
const STEEPNESS: f64 = 3.0;

/// The logarithm to the base [`STEEPNESS`], which turns a chance into minus a number of wavelengths.
pub fn in_wavelengths(chance: f64) -> f64 {
    const LOG_OF_STEEPNESS: f64 = 1.098_612_288_668_109_8;
    libm::log(chance) / LOG_OF_STEEPNESS
}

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
            in_wavelengths(self.sum) - self.least as f64
        }
    }
}

/// One course that a tree can take: the fibers of each segment, and the width of its block.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Course {
    segments: Vec<Vec<FiberId>>,
    width: u16,
}

/// What one tree of a request needs: room on any of its courses, beyond what earlier trees have `taken`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    courses: Vec<Course>,
    taken: usize,
}

struct Probe {
    /// The strands of each course.
    courses: Vec<Vec<Strand>>,
    taken: usize,
    share: f64,
}

impl Probe {
    fn new(need: Need, share: f64) -> Self {
        let strands = |course: &Course| {
            let block = Strand {
                width: course.width,
                ..Strand::default()
            };
            let mut strands = Vec::new();
            for segment in &course.segments {
                block.push_on(segment, |fiber| fiber, &mut strands);
            }
            strands
        };
        Self {
            courses: need.courses.iter().map(strands).collect(),
            taken: need.taken,
            share,
        }
    }

    /// In blocks, or else `by_slots`: in the places at which a block could start.
    #[inline(always)]
    fn room(&self, spectrum: &Spectrum, by_slots: bool) -> usize {
        let of_segment = |segment: &[Strand]| match usize::from(segment[0].width) {
            width @ 2.. if by_slots => {
                let starts = spectrum.starts_for(segment).count();
                starts.saturating_sub(self.taken * (width - 1))
            }
            _ => spectrum.room_for(segment),
        };
        let mut room = 0;
        for course in &self.courses {
            room += Strand::segments(course).map(of_segment).min().unwrap_or(0);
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
    by_slots: bool,
}

impl Probes {
    pub fn new(by_slots: bool) -> Self {
        Self {
            by_slots,
            ..Self::default()
        }
    }

    /// Notes the trees that a request got on the empty network.
    pub fn note_trees(&mut self, strands: &[Strand], share: f64) {
        let course = |segment: &[Strand]| {
            let mut fibers: Vec<FiberId> =
                segment.iter().flat_map(Strand::fibers).copied().collect();
            fibers.sort_unstable();
            vec![Course {
                segments: vec![fibers],
                width: segment[0].width,
            }]
        };
        self.note(Strand::segments(strands).map(course).collect(), share);
    }

    /// Notes a request whose destinations each take any of their shortest `paths`.
    pub fn note_paths(&mut self, query: &Query<'_>, paths: usize, share: f64) {
        let Query { graph, source, .. } = *query;
        let mut trees = Vec::new();
        for &node in query.destinations {
            if !graph.connects(source, node) {
                continue;
            }
            let drops = [node];
            let course = |path: &Vec<Hop>| {
                let needs = query.needs(LightTree::new(path, &drops)).ok()?;
                let fibers = |hops: &[Hop]| hops.iter().map(|&hop| graph.fiber(hop)).collect();
                Some(Course {
                    segments: needs.segments().map(fibers).collect(),
                    width: needs.block.slots as u16,
                })
            };
            let known = self.paths.entry((source, node));
            let known = known.or_insert_with(|| graph.alternatives(source, node, paths));
            trees.push(known.iter().filter_map(course).collect());
        }
        self.note(trees, share);
    }

    /// `trees` has the courses of each tree of one request.
    fn note(&mut self, trees: Vec<Vec<Course>>, share: f64) {
        let mut users: FxHashMap<FiberId, usize> = FxHashMap::default();
        for courses in trees.into_iter().filter(|courses| !courses.is_empty()) {
            let mut taken = 0;
            for &fiber in courses[0].segments.iter().flatten() {
                let earlier = users.entry(fiber).or_default();
                taken = taken.max(*earlier);
                *earlier += 1;
            }
            *self.needs.entry(Need { courses, taken }).or_default() += share;
        }
    }

    /// Keeps the tightest probes in ordinary `states`, and so many that every fiber that could fill is on one.
    pub fn keep_tightest<'a>(
        self,
        states: impl ExactSizeIterator<Item = &'a Spectrum> + Clone,
    ) -> Self {
        let by_slots = self.by_slots;
        let rank = |(need, share): (Need, f64)| {
            let probe = Probe::new(need, share);
            let room: usize = states
                .clone()
                .map(|state| probe.room(state, by_slots))
                .sum();
            let room = room as f64 / states.len() as f64;
            let score = in_wavelengths(share) - room;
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
            let fibers = probe.courses[0].iter().flat_map(Strand::fibers);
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
            ..Self::new(by_slots)
        }
    }

    pub fn score(&self, spectrum: &Spectrum) -> f64 {
        let mut score = Smoothed::default();
        for probe in &self.kept {
            score.add(probe.room(spectrum, self.by_slots), probe.share);
        }
        score.value()
    }
}
