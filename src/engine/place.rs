//! Ways to place a request, from the plain one to the quicker ones. All give the same result.

use super::Logger;
use super::cache::{Routing, Stored};
use crate::assignment::{Assigner, Ledger};
use crate::error::Result;
use crate::network::{Graph, NodeId};
use crate::routing::Route;
use crate::spectrum::packed::Packed;
use crate::spectrum::{Spectrum, Strand};
use crate::stats::distribution::Shape;
use crate::traffic::{Arrival, Batch};

/// The wavelengths of a request. A unicast one mostly has a single strand, which is then kept in place.
#[derive(Default)]
pub struct Held {
    pub one: Strand,
    /// If there are any here, `one` does not count. The memory is used again.
    pub many: Vec<Strand>,
}

impl Held {
    pub fn strands(&self) -> &[Strand] {
        if self.many.is_empty() {
            std::slice::from_ref(&self.one)
        } else {
            &self.many
        }
    }
}

pub trait Placer {
    /// Takes wavelengths for the batch's arrival number `index`, and lists them in the empty `held`.
    /// `None` means blocked, with nothing taken.
    fn place(&mut self, index: usize, held: &mut Held) -> Result<Option<Shape>>;

    fn release(&mut self, held: &Held);

    /// Says whether the placer has entered the request just accepted, held for `time`, in accounts of its own.
    fn book(&mut self, _time: f64) -> bool {
        false
    }
}

/// An arrival and what became of it.
pub struct Event<'a> {
    pub arrival: &'a Arrival,
    pub destinations: &'a [NodeId],
    /// No trees if the request was blocked.
    pub route: &'a Route,
    pub held: &'a [Strand],
}

/// The spectrum, and the policy that takes from it.
pub struct Desk {
    pub spectrum: Spectrum,
    pub assigner: Box<dyn Assigner>,
    pub ledger: Ledger,
}

impl Desk {
    fn assign(&mut self, strands: &mut [Strand]) -> bool {
        !strands.is_empty()
            && self.ledger.settle(&mut self.spectrum, strands, |claim| {
                self.assigner.assign(claim)
            })
    }

    /// Routes a request on the network as it is, and takes its wavelengths. `whole` gets its trees.
    pub fn serve(
        &mut self,
        graph: &Graph,
        routing: &mut Routing,
        (source, destinations): (NodeId, &[NodeId]),
        held: &mut Vec<Strand>,
        mut whole: Option<&mut Route>,
    ) -> Result<Option<Shape>> {
        let mut total = Shape::default();
        whole.iter_mut().for_each(|whole| whole.clear());
        for part in destinations.chunks(if routing.singly { 1 } else { usize::MAX }) {
            let before = held.len();
            let shape = routing.route(graph, &self.spectrum, source, part, held)?;
            let placed = match routing
                .route
                .trees()
                .next()
                .and_then(|tree| tree.wavelength)
            {
                Some(_) => self
                    .ledger
                    .settle(&mut self.spectrum, &mut held[before..], |claim| {
                        claim.take_as_marked()
                    }),
                None => self.assign(&mut held[before..]),
            };
            if !placed {
                self.spectrum.release(&held[..before]);
                whole.iter_mut().for_each(|whole| whole.clear());
                return Ok(None);
            }
            total = Shape {
                cost: total.cost + shape.cost,
                fibers: total.fibers + shape.fibers,
                trees: total.trees + shape.trees,
            };
            if let Some(whole) = &mut whole {
                routing
                    .route
                    .trees()
                    .for_each(|tree| whole.push(tree.hops, tree.drops));
            }
        }
        Ok(Some(total))
    }
}

/// Asks the router and then the assigner, for every request.
pub struct Live<'a, 'b> {
    pub graph: &'a Graph,
    pub desk: &'a mut Desk,
    pub routing: &'a mut Routing,
    pub batch: &'a Batch,
    pub log: &'a mut Option<(Logger<'b>, Route)>,
}

impl Placer for Live<'_, '_> {
    fn place(&mut self, index: usize, Held { many: held, .. }: &mut Held) -> Result<Option<Shape>> {
        let arrival = &self.batch.arrivals[index];
        let destinations = self.batch.destinations(arrival);
        let whole = self.log.as_mut().map(|log| &mut log.1);
        let shape = self.desk.serve(
            self.graph,
            self.routing,
            (arrival.source, destinations),
            held,
            whole,
        )?;
        if let Some((logger, route)) = self.log {
            logger(&Event {
                arrival,
                destinations,
                route,
                held,
            })?;
        }
        Ok(shape)
    }

    fn release(&mut self, held: &Held) {
        self.desk.spectrum.release(&held.many);
    }
}

/// The fixed routes of a batch.
#[derive(Clone, Copy)]
pub struct Routes<'a>(pub &'a Routing, pub &'a [Stored]);

impl<'a> Routes<'a> {
    #[inline(always)]
    fn get(self, index: usize) -> (Shape, &'a [Strand]) {
        (self.1[index].shape, self.0.strands(&self.1[index]))
    }
}

/// Takes routes from the cache, and asks the assigner.
pub struct Cached<'a> {
    pub desk: &'a mut Desk,
    pub routes: Routes<'a>,
}

impl Placer for Cached<'_> {
    fn place(&mut self, index: usize, Held { many: held, .. }: &mut Held) -> Result<Option<Shape>> {
        let (shape, strands) = self.routes.get(index);
        held.extend_from_slice(strands);
        Ok(self.desk.assign(held).then_some(shape))
    }

    fn release(&mut self, held: &Held) {
        self.desk.spectrum.release(&held.many);
    }
}

/// Takes routes from the cache, and wavelengths by a [`Shortcut`](super::Shortcut).
pub struct Direct<'a, const WORDS: usize> {
    pub packed: Packed<'a, WORDS>,
    pub routes: Routes<'a>,
    pub share: bool,
}

impl<const WORDS: usize> Placer for Direct<'_, WORDS> {
    #[inline(always)]
    fn place(&mut self, index: usize, Held { many: held, .. }: &mut Held) -> Result<Option<Shape>> {
        let (shape, strands) = self.routes.get(index);
        held.extend_from_slice(strands);
        Ok((!held.is_empty() && self.packed.first_fit(held, self.share)).then_some(shape))
    }

    #[inline(always)]
    fn release(&mut self, held: &Held) {
        self.packed.release(&held.many);
    }
}
