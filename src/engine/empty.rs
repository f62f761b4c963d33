//! Routes single requests on an empty network.

use super::controller::{Assignment, Controller, Resources};
use super::measures::log::Tree;
use super::model::Model;
use super::network::NetworkState;
use super::placement::{self, Decision, Incoming};
use super::routing::Routing;
use crate::assignment::Policy;
use crate::error::Result;
use crate::network::Graph;
use crate::routing::Route;
use crate::spectrum::{Spectrum, Strand, Transceivers, TreeRules};
use crate::stats::distribution::Shape;
use crate::traffic::Request;
use crate::traffic::random::{Purpose, Stream};

pub struct EmptyNetwork<'a> {
    graph: &'a Graph,
    controller: Controller,
    spectrum: Spectrum,
    /// The trees of the last request, and their strands with Algorithm C's wavelengths.
    pub route: Route,
    strands: Vec<Strand>,
    /// As many wavelengths as any request could need.
    ample: Spectrum,
}

impl<'a> EmptyNetwork<'a> {
    /// With `capacities` a request may not fit; without, it always does. No request needs more than
    /// `most_slots` on a fiber.
    pub fn new(
        graph: &'a Graph,
        routing: Routing,
        capacities: Option<Vec<u32>>,
        rules: &TreeRules,
        most_slots: usize,
    ) -> Self {
        let ample = Spectrum::new(vec![most_slots as u32; graph.fiber_count()], rules.clone());
        let spectrum = capacities.map_or_else(
            || ample.clone(),
            |capacities| Spectrum::new(capacities, rules.clone()),
        );
        let stream = Stream::new(0, 0, Purpose::Algorithm);
        let controller = Controller::new(
            routing,
            Assignment::new(Policy::AlgorithmC.assigner(), stream),
        );
        Self {
            graph,
            controller,
            spectrum,
            route: Route::default(),
            strands: Vec::new(),
            ample,
        }
    }

    /// The route's shape and the number of wavelengths that Algorithm C gives it, if it fits.
    pub fn route(&mut self, request: &Request) -> Result<Option<(Shape, usize)>> {
        self.place(&Incoming::timeless(request.source, &request.destinations))
    }

    /// The trees of the `request` that has just been placed, as they are written.
    pub fn trees<'b>(&'b self, request: &Incoming<'b>, is_flexible: bool) -> Vec<Tree<'b>> {
        let k = self.controller.routing.k;
        let query = request.query(self.graph, &self.spectrum, Transceivers::unlimited(), k);
        let placed = placement::placed_trees(self.route.trees(), &self.strands);
        placed
            .iter()
            .map(|tree| Tree::new(&query, tree, is_flexible))
            .collect()
    }

    /// The same as [`route`](Self::route), for a request that may have a bit rate or a width.
    pub fn place(&mut self, request: &Incoming<'_>) -> Result<Option<(Shape, usize)>> {
        let resources = Resources {
            graph: self.graph,
            spectrum: &mut self.spectrum,
            transceivers: Transceivers::unlimited(),
        };
        if self.controller.decide(request, resources)?.is_err() {
            return Ok(None);
        }
        let placement = &mut self.controller.placement;
        let shape = placement.shape(self.graph);
        self.spectrum.release(&placement.strands);
        std::mem::swap(&mut self.route, &mut placement.working);
        std::mem::swap(&mut self.strands, &mut placement.strands);
        if !self
            .controller
            .assignment
            .assign(&mut self.ample, &mut self.strands)
        {
            return Ok(None);
        }
        self.ample.release(&self.strands);
        let highest = self.strands.iter().map(|strand| strand.slots().end).max();
        Ok(Some((shape, highest.unwrap_or(0))))
    }
}

/// Tries requests on a model's empty network, with its equipment, cuts and backups.
pub struct Trial<'a> {
    model: &'a Model,
    controller: Controller,
    network: NetworkState,
}

impl<'a> Trial<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            controller: Controller::of(model, 0),
            network: NetworkState::empty(model),
        }
    }

    /// The network is empty again afterward.
    pub fn decide(&mut self, request: &Incoming<'_>) -> Result<Decision> {
        let resources = Resources::of(&self.model.graph, &mut self.network);
        let decision = self.controller.decide(request, resources)?;
        self.network
            .spectrum
            .release(&self.controller.placement.strands);
        Ok(decision)
    }
}
