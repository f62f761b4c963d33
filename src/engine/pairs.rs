//! Unicast on a small network: a table of every pair's route, which also does the pair's accounts.
//!
//! A request then costs one lookup and two additions. They are spread over the fibers and the
//! distributions once, at the end.

use super::cache::Routing;
use super::place::{Held, Placer};
use crate::error::Result;
use crate::network::Graph;
use crate::spectrum::packed::Packed;
use crate::spectrum::{Spectrum, Strand};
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
    pub fn new(graph: &Graph, spectrum: &Spectrum, routing: &mut Routing) -> Result<Self> {
        let pair = |(source, destination)| {
            let mut pair = Pair::default();
            if source != destination {
                pair.shape =
                    routing.route(graph, spectrum, source, &[destination], &mut pair.strands)?;
                pair.only = pair.strands.first().copied().filter(|strand| strand.last);
            }
            Ok(pair)
        };
        let pairs = graph
            .nodes()
            .flat_map(|source| graph.nodes().map(move |destination| (source, destination)));
        Ok(Self {
            table: pairs.map(pair).collect::<Result<_>>()?,
            nodes: graph.nodes().len(),
        })
    }

    /// Moves the accounts into `tally`.
    pub fn settle(&mut self, tally: &mut Tally) {
        for pair in self.table.iter_mut().filter(|pair| pair.accepted > 0) {
            let time = std::mem::take(&mut pair.held_time);
            pair.strands
                .iter()
                .flat_map(Strand::fibers)
                .for_each(|fiber| tally.fibers[fiber.index()] += time);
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
    fn place(&mut self, index: usize, held: &mut Held) -> Result<Option<Shape>> {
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
    fn release(&mut self, held: &Held) {
        if held.many.is_empty() {
            self.packed.flip(&held.one)
        } else {
            self.packed.release(&held.many)
        }
    }

    #[inline(always)]
    fn book(&mut self, time: f64) -> bool {
        let pair = &mut self.pairs.table[self.last];
        (pair.accepted, pair.held_time) = (pair.accepted + 1, pair.held_time + time);
        true
    }
}
