//! A router with a bounded cache of its fixed routes, in the flat form that the event loop holds.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::network::{Graph, NodeId};
use crate::routing::{Query, Route, Router};
use crate::spectrum::{Spectrum, Strand};
use crate::stats::distribution::Shape;
use crate::traffic::{Arrival, Batch};

/// The cache is emptied when it has this many routes or strands: about 35 MB.
const MOST_ROUTES: usize = 200_000;
const MOST_STRANDS: usize = 1 << 20;
/// So many strands stay in the processor's cache.
const NEAR_STRANDS: usize = 1 << 12;

/// A route whose strands are in a [`Routing`].
#[derive(Clone, Copy, Debug)]
pub struct Stored {
    pub shape: Shape,
    start: u32,
    end: u32,
    kept: bool,
}

/// A router for one graph, k and conversion. The cache changes no route, so a fixed router can be handed
/// from one replication to the next with it.
pub struct Routing {
    router: Box<dyn Router>,
    k: usize,
    /// Whether a request is placed one destination at a time.
    pub singly: bool,
    /// The name of a user's router, whose routes are checked.
    pub checked: Option<String>,
    pub route: Route,
    known: FxHashMap<u64, Stored>,
    /// Keys for the requests that do not fit in 64 bits.
    serials: FxHashMap<(NodeId, Vec<NodeId>), u64>,
    probe: (NodeId, Vec<NodeId>),
    /// The strands of the current batch's uncached routes, and those of the cached ones.
    strands: [Vec<Strand>; 2],
}

impl Routing {
    pub fn new(router: Box<dyn Router>, k: usize) -> Self {
        let (route, known, serials, probe, strands) = Default::default();
        Self {
            router,
            k,
            singly: false,
            checked: None,
            route,
            known,
            serials,
            probe,
            strands,
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.router.is_fixed()
    }

    /// Leaves the request's trees in `self.route`, and appends their strands.
    pub fn route(
        &mut self,
        graph: &Graph,
        spectrum: &Spectrum,
        source: NodeId,
        destinations: &[NodeId],
        strands: &mut Vec<Strand>,
    ) -> Result<Shape> {
        let query = Query {
            graph,
            spectrum,
            source,
            destinations,
            k: self.k,
        };
        self.route.clear();
        self.router.route(&query, &mut self.route);
        if let Some(name) = &self.checked {
            let named = self.is_fixed() && self.route.trees().any(|tree| tree.wavelength.is_some());
            if let Some(fault) = self
                .route
                .fault(&query)
                .or(named.then_some("a fixed route names a wavelength"))
            {
                let cause = format!(
                    "the router `{name}` broke the model on a request from {}: {fault}",
                    graph.name(source)
                );
                return Err(Error::failure(cause, "correct the router"));
            }
        }
        let mut shape = Shape {
            cost: self.route.cost(graph),
            ..Shape::default()
        };
        for tree in self.route.trees() {
            let first = strands.len();
            for segment in tree
                .hops
                .chunks(if spectrum.converts() { 1 } else { usize::MAX })
            {
                Strand::push_segment(strands, segment, |hop| graph.fiber(hop));
            }
            if let Some(wavelength) = tree.wavelength {
                strands[first..]
                    .iter_mut()
                    .for_each(|strand| strand.wavelength = wavelength);
            }
            shape.fibers += tree.hops.len() as u32;
            shape.trees += 1;
        }
        Ok(shape)
    }

    /// Finds the fixed route of each request of `batch`. They stay valid until the next call.
    pub fn resolve(
        &mut self,
        graph: &Graph,
        spectrum: &Spectrum,
        batch: &Batch,
        repeats: &[bool],
        routes: &mut Vec<Stored>,
    ) -> Result<()> {
        if self.known.len() > MOST_ROUTES || self.strands[1].len() > MOST_STRANDS {
            self.known.clear();
            self.serials.clear();
            self.strands[1].clear();
        }
        self.strands[0].clear();
        routes.clear();
        let coded = graph.nodes().len() <= Arrival::CODED_NODES;
        for arrival in &batch.arrivals {
            let key = repeats[arrival.size()].then(|| {
                if coded {
                    arrival.code
                } else {
                    self.key(arrival.source, batch.destinations(arrival))
                }
            });
            match key.and_then(|key| self.known.get(&key)) {
                Some(&stored) => routes.push(stored),
                None => routes.push(self.store(
                    graph,
                    spectrum,
                    arrival.source,
                    batch.destinations(arrival),
                    key,
                )?),
            }
        }
        if self.strands[1].len() > NEAR_STRANDS {
            // Reading a batch's strands in one go fetches them from memory side by side.
            let ends = |stored| {
                [<[_]>::first, <[_]>::last]
                    .map(|end| end(self.strands(stored)).map_or(0, |strand: &Strand| strand.count))
            };
            std::hint::black_box(
                routes
                    .iter()
                    .flat_map(ends)
                    .fold(0, |any, count| any | count),
            );
        }
        Ok(())
    }

    #[inline(always)]
    pub fn strands(&self, stored: &Stored) -> &[Strand] {
        &self.strands[usize::from(stored.kept)][stored.start as usize..stored.end as usize]
    }

    /// A number that no other request has.
    #[inline(always)]
    fn key(&mut self, source: NodeId, destinations: &[NodeId]) -> u64 {
        match destinations {
            [only] => 1 << 63 | u64::from(source.0) << 32 | u64::from(only.0),
            _ => self.serial(source, destinations),
        }
    }

    fn serial(&mut self, source: NodeId, destinations: &[NodeId]) -> u64 {
        self.probe.0 = source;
        destinations.clone_into(&mut self.probe.1);
        self.serials.get(&self.probe).copied().unwrap_or_else(|| {
            let serial = self.serials.len() as u64;
            self.serials.insert(self.probe.clone(), serial);
            serial
        })
    }

    #[inline(never)]
    fn store(
        &mut self,
        graph: &Graph,
        spectrum: &Spectrum,
        source: NodeId,
        destinations: &[NodeId],
        key: Option<u64>,
    ) -> Result<Stored> {
        let kept = key.is_some();
        let mut strands = std::mem::take(&mut self.strands[usize::from(kept)]);
        let start = strands.len() as u32;
        let shape = self.route(graph, spectrum, source, destinations, &mut strands);
        let end = strands.len() as u32;
        self.strands[usize::from(kept)] = strands;
        let stored = Stored {
            shape: shape?,
            start,
            end,
            kept,
        };
        self.known.extend(key.map(|key| (key, stored)));
        Ok(stored)
    }
}
