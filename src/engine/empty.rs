//! Routes single requests on an empty network.

use super::cache::Routing;
use super::place::Desk;
use crate::assignment::{Ledger, Policy};
use crate::error::Result;
use crate::network::Graph;
use crate::routing::Route;
use crate::spectrum::{Conversion, Spectrum, Strand};
use crate::stats::distribution::Shape;
use crate::traffic::Request;
use crate::traffic::random::{Purpose, Stream};

pub struct EmptyNetwork<'a> {
    graph: &'a Graph,
    routing: Routing,
    desk: Desk,
    /// The trees of the last request, and their strands with Algorithm C's wavelengths.
    pub route: Route,
    pub strands: Vec<Strand>,
    /// As many wavelengths as any request could need.
    ample: Spectrum,
}

impl<'a> EmptyNetwork<'a> {
    /// With `capacities` a request may not fit; without, it always does.
    pub fn new(
        graph: &'a Graph,
        routing: Routing,
        capacities: Option<Vec<u32>>,
        conversion: Conversion,
        largest_request: usize,
    ) -> Self {
        let ample = Spectrum::new(
            vec![largest_request as u32; graph.fiber_count()],
            conversion,
        );
        let spectrum = capacities.map_or_else(
            || ample.clone(),
            |capacities| Spectrum::new(capacities, conversion),
        );
        let ledger = Ledger::new(Stream::new(0, 0, Purpose::Algorithm));
        let desk = Desk {
            spectrum,
            assigner: Policy::AlgorithmC.assigner(),
            ledger,
        };
        Self {
            graph,
            routing,
            desk,
            route: Route::default(),
            strands: Vec::new(),
            ample,
        }
    }

    /// The route's shape and the number of wavelengths that Algorithm C gives it, if it fits.
    pub fn route(&mut self, request: &Request) -> Result<Option<(Shape, usize)>> {
        self.strands.clear();
        let request = (request.source, &request.destinations[..]);
        let served = self.desk.serve(
            self.graph,
            &mut self.routing,
            request,
            &mut self.strands,
            Some(&mut self.route),
        )?;
        let Some(shape) = served else { return Ok(None) };
        self.desk.spectrum.release(&self.strands);
        let Desk {
            assigner, ledger, ..
        } = &mut self.desk;
        if !ledger.settle(&mut self.ample, &mut self.strands, |claim| {
            assigner.assign(claim)
        }) {
            return Ok(None);
        }
        self.ample.release(&self.strands);
        Ok(Some((
            shape,
            self.strands
                .iter()
                .map(|strand| strand.wavelength.index() + 1)
                .max()
                .unwrap_or(0),
        )))
    }
}
