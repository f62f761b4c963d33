//! Unicast on a small network: a table of every pair's route, which also does the pair's accounts.
//!
//! A request then costs one lookup and two additions. They are spread over the fibers and the
//! distributions once, at the end.

use super::cache::StrandCache;
use super::place::{HeldStrands, Placer};
use crate::engine::model::Model;
use crate::engine::routing::Routing;
use crate::error::Result;
use crate::spectrum::Strand;
use crate::spectrum::packed::Packed;
use crate::stats::distribution::Shape;
use crate::stats::tally::Tally;
use crate::traffic::Arrival;

#[derive(Default)]
struct Pair {
    /// The route's only strand, unless it has none or several.
    only: Option<Strand>,
    strands: Vec<Strand>,
    shape: Shape,
    accepted: u64,
    held_time: f64,
}

/// By source and then destination.
pub struct Pairs {
    table: Vec<Pair>,
    nodes: usize,
}

impl Pairs {
    /// The router must be fixed, and the network without conversion.
    pub fn new(model: &Model, routing: &mut Routing) -> Result<Self> {
        let mut cache = StrandCache::default();
        let mut table = Vec::new();
        for source in model.graph.nodes() {
            for destination in model.graph.nodes() {
                let mut pair = Pair::default();
                if source != destination {
                    let route = cache.find(model, routing, source, &[destination], None)?;
                    pair.shape = route.shape;
                    pair.strands = cache.strands(&route).to_vec();
                    pair.only = pair.strands.first().copied().filter(|strand| strand.last);
                }
                table.push(pair);
            }
        }
        Ok(Self {
            table,
            nodes: model.graph.nodes().len(),
        })
    }

    /// Moves the accounts into `tally`.
    pub fn settle(&mut self, tally: &mut Tally) {
        for pair in self.table.iter_mut().filter(|pair| pair.accepted > 0) {
            let time = std::mem::take(&mut pair.held_time);
            for fiber in pair.strands.iter().flat_map(Strand::fibers) {
                tally.fibers[fiber.index()] += time;
            }
            tally.service += time;
            tally
                .shapes
                .record(pair.shape, 1, std::mem::take(&mut pair.accepted));
        }
    }
}

/// First-fit on the routes of [`Pairs`].
pub struct ByPair<'a, const WORDS: usize> {
    pub packed: Packed<'a, WORDS>,
    pub pairs: &'a mut Pairs,
    pub arrivals: &'a [Arrival],
    /// The pair of the request placed last.
    pub last: usize,
}

impl<const WORDS: usize> Placer for ByPair<'_, WORDS> {
    #[inline(always)]
    fn place(&mut self, index: usize, held: &mut HeldStrands) -> Result<Option<Shape>> {
        let arrival = &self.arrivals[index];
        self.last = arrival.source.index() * self.pairs.nodes + arrival.first_destination().index();
        let pair = &self.pairs.table[self.last];
        let placed = match &pair.only {
            Some(only) => self
                .packed
                .first_fit_one(only)
                .map(|taken| held.one = taken)
                .is_some(),
            None => {
                held.many.extend_from_slice(&pair.strands);
                !held.many.is_empty() && self.packed.first_fit(&mut held.many, false)
            }
        };
        Ok(placed.then_some(pair.shape))
    }

    #[inline(always)]
    fn release(&mut self, held: &HeldStrands) {
        if held.many.is_empty() {
            self.packed.flip(&held.one)
        } else {
            self.packed.release(&held.many)
        }
    }

    #[inline(always)]
    fn book(&mut self, time: f64) -> bool {
        let pair = &mut self.pairs.table[self.last];
        pair.accepted += 1;
        pair.held_time += time;
        true
    }
}
