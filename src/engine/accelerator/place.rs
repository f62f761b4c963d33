//! Ways to place a request, from the plain engine's own to the quickest. All give the same result.

use super::cache::{FlatRoute, StrandCache};
use crate::engine::controller::{Assignment, Controller, Resources};
use crate::engine::model::Model;
use crate::error::Result;
use crate::spectrum::packed::Packed;
use crate::spectrum::{Spectrum, Strand};
use crate::stats::distribution::Shape;
use crate::traffic::Batch;

/// The wavelengths of a request. A unicast one mostly has a single strand, which is then kept in place.
#[derive(Default)]
pub struct HeldStrands {
    pub one: Strand,
    /// If there are any here, `one` does not count. The memory is used again.
    pub many: Vec<Strand>,
}

impl HeldStrands {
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
    fn place(&mut self, index: usize, held: &mut HeldStrands) -> Result<Option<Shape>>;

    fn release(&mut self, held: &HeldStrands);

    /// Says whether the placer has entered the request just accepted, held for `time`, in accounts of its own.
    fn book(&mut self, _time: f64) -> bool {
        false
    }
}

/// Asks the plain engine's controller, for every request.
pub struct ByController<'a> {
    pub model: &'a Model,
    pub controller: &'a mut Controller,
    pub spectrum: &'a mut Spectrum,
    pub batch: &'a Batch,
}

impl Placer for ByController<'_> {
    fn place(&mut self, index: usize, held: &mut HeldStrands) -> Result<Option<Shape>> {
        let Model {
            graph,
            transceivers,
            ..
        } = self.model;
        let arrival = &self.batch.arrivals[index];
        let request = self
            .model
            .incoming(0, arrival, self.batch.destinations(arrival));
        let resources = Resources {
            graph,
            spectrum: self.spectrum,
            transceivers,
        };
        if self.controller.decide(&request, resources)?.is_err() {
            return Ok(None);
        }
        held.many
            .extend_from_slice(&self.controller.placement.strands);
        Ok(Some(self.controller.placement.shape(graph)))
    }

    fn release(&mut self, held: &HeldStrands) {
        self.spectrum.release(&held.many);
    }
}

/// The fixed routes of a batch.
#[derive(Clone, Copy)]
pub struct BatchRoutes<'a> {
    pub cache: &'a StrandCache,
    pub routes: &'a [FlatRoute],
}

impl BatchRoutes<'_> {
    /// Copies the strands of a route into `held`. Gives its shape, unless it has no trees.
    #[inline(always)]
    fn copy(self, index: usize, held: &mut HeldStrands) -> Option<Shape> {
        let route = &self.routes[index];
        held.many.extend_from_slice(self.cache.strands(route));
        (!held.many.is_empty()).then_some(route.shape)
    }
}

/// Takes routes from the cache, and asks the assigner.
pub struct ByAssigner<'a> {
    pub assignment: &'a mut Assignment,
    pub spectrum: &'a mut Spectrum,
    pub routes: BatchRoutes<'a>,
}

impl Placer for ByAssigner<'_> {
    fn place(&mut self, index: usize, held: &mut HeldStrands) -> Result<Option<Shape>> {
        let shape = self.routes.copy(index, held);
        Ok(shape.filter(|_| self.assignment.assign(self.spectrum, &mut held.many)))
    }

    fn release(&mut self, held: &HeldStrands) {
        self.spectrum.release(&held.many);
    }
}

/// Takes routes from the cache, and wavelengths by first-fit on whole masks.
pub struct ByMasks<'a, const WORDS: usize> {
    pub packed: Packed<'a, WORDS>,
    pub routes: BatchRoutes<'a>,
    /// Whether a tree takes the wavelength of the one before it if it can.
    pub share: bool,
}

impl<const WORDS: usize> Placer for ByMasks<'_, WORDS> {
    #[inline(always)]
    fn place(&mut self, index: usize, held: &mut HeldStrands) -> Result<Option<Shape>> {
        let Some(shape) = self.routes.copy(index, held) else {
            return Ok(None);
        };
        Ok(self
            .packed
            .first_fit(&mut held.many, self.share)
            .then_some(shape))
    }

    #[inline(always)]
    fn release(&mut self, held: &HeldStrands) {
        self.packed.release(&held.many);
    }
}
