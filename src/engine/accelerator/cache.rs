//! A bounded cache of fixed routes, in the flat form that the event loop holds.

use rustc_hash::FxHashMap;

use crate::engine::cache::{MOST_ROUTES, RequestKeys};
use crate::engine::model::Model;
use crate::engine::placement;
use crate::engine::routing::Routing;
use crate::error::Result;
use crate::network::NodeId;
use crate::routing::{Query, Route};
use crate::spectrum::{Bandwidth, Strand};
use crate::stats::distribution::Shape;
use crate::traffic::{Arrival, Batch};

const MOST_STRANDS: usize = 1 << 20;
/// So many strands stay in the processor's cache.
const NEAR_STRANDS: usize = 1 << 12;

/// A route whose strands are in a [`StrandCache`].
#[derive(Clone, Copy, Debug)]
pub struct FlatRoute {
    pub shape: Shape,
    start: u32,
    end: u32,
    kept: bool,
}

/// The routes of one fixed router, graph, k and conversion.
#[derive(Default)]
pub struct StrandCache {
    keys: RequestKeys,
    known: FxHashMap<u64, FlatRoute>,
    kept: Vec<Strand>,
    /// Those of the current batch's requests that are unlikely to come again.
    passing: Vec<Strand>,
    route: Route,
}

impl StrandCache {
    /// Finds the fixed route of each request of `batch`. They stay valid until the next call.
    pub fn resolve(
        &mut self,
        model: &Model,
        routing: &mut Routing,
        batch: &Batch,
        repeats: &[bool],
        routes: &mut Vec<FlatRoute>,
    ) -> Result<()> {
        if self.known.len() > MOST_ROUTES || self.kept.len() > MOST_STRANDS {
            self.keys = RequestKeys::default();
            self.known.clear();
            self.kept.clear();
        }
        self.passing.clear();
        routes.clear();
        let nodes = model.graph.nodes().len();
        for arrival in &batch.arrivals {
            let key = repeats[arrival.size()].then(|| match nodes {
                ..=Arrival::CODED_NODES => arrival.code,
                _ => self
                    .keys
                    .key(nodes, arrival.source, batch.destinations(arrival)),
            });
            let route = match key.and_then(|key| self.known.get(&key)) {
                Some(&route) => route,
                None => self.find(
                    model,
                    routing,
                    arrival.source,
                    batch.destinations(arrival),
                    key,
                )?,
            };
            routes.push(route);
        }
        if self.kept.len() > NEAR_STRANDS {
            // Reading a batch's strands in one go fetches them from memory side by side.
            let mut touched = 0;
            for route in routes {
                let strands = self.strands(route);
                touched |= strands.first().map_or(0, |strand| strand.count);
                touched |= strands.last().map_or(0, |strand| strand.count);
            }
            std::hint::black_box(touched);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn strands(&self, route: &FlatRoute) -> &[Strand] {
        let strands = std::hint::select_unpredictable(route.kept, &self.kept, &self.passing);
        &strands[route.start as usize..route.end as usize]
    }

    /// Asks the router. The route is kept if it has a `key`.
    #[inline(never)]
    pub fn find(
        &mut self,
        model: &Model,
        routing: &mut Routing,
        source: NodeId,
        destinations: &[NodeId],
        key: Option<u64>,
    ) -> Result<FlatRoute> {
        let Model {
            graph, spectrum, ..
        } = model;
        let query = Query::new(graph, spectrum, source, destinations, routing.k);
        routing.route(&query, &mut self.route)?;
        let kept = key.is_some();
        let strands = if kept {
            &mut self.kept
        } else {
            &mut self.passing
        };
        let start = strands.len();
        placement::push_strands(&self.route, graph, spectrum, Bandwidth::WAVELENGTH, strands)
            .expect("a wavelength reaches any distance");
        let shape = Shape {
            cost: self.route.cost(graph),
            fibers: self.route.trees().map(|tree| tree.hops.len() as u32).sum(),
            trees: self.route.trees().len() as u32,
        };
        let route = FlatRoute {
            shape,
            start: start as u32,
            end: strands.len() as u32,
            kept,
        };
        if let Some(key) = key {
            self.known.insert(key, route);
        }
        Ok(route)
    }
}
