//! One lightpath a destination, on the shortest route or the first of several that has room.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Query, Route, Router};
use crate::network::{Graph, Hop, NodeId};

/// The alternatives kept in memory have at most this many hops in all.
const KEPT_HOPS: usize = 4 << 20;

#[derive(Default)]
pub struct Lightpaths;

impl Router for Lightpaths {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        for &drop in query.destinations {
            route.push_lightpath(query, drop);
        }
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

/// One of a pair's routes.
struct Path {
    hops: Range<usize>,
    km: f64,
}

/// Lightpaths with several routes to choose from.
#[derive(Default)]
pub struct Alternates {
    count: usize,
    /// Where in `paths` those from one node to another are.
    known: FxHashMap<(NodeId, NodeId), Range<usize>>,
    paths: Vec<Path>,
    hops: Vec<Hop>,
}

impl Alternates {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            ..Self::default()
        }
    }

    #[cold]
    fn learn(&mut self, graph: &Graph, from: NodeId, to: NodeId) -> Range<usize> {
        if self.hops.len() + 16 * self.paths.len() > KEPT_HOPS {
            *self = Self::new(self.count);
        }
        let first = self.paths.len();
        for hops in graph.alternatives(from, to, self.count) {
            self.paths.push(Path {
                hops: self.hops.len()..self.hops.len() + hops.len(),
                km: hops.iter().map(|&hop| graph.length(hop)).sum(),
            });
            self.hops.extend(hops);
        }
        self.known.insert((from, to), first..self.paths.len());
        first..self.paths.len()
    }
}

impl Router for Alternates {
    /// The engine asks for one destination at a time, so that each sees the last.
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        let Query {
            graph,
            spectrum,
            source,
            bandwidth,
            ..
        } = *query;
        for &drop in query.destinations {
            let choices = match self.known.get(&(source, drop)) {
                Some(choices) => choices.clone(),
                None => self.learn(graph, source, drop),
            };
            let hops = |path: &Path| &self.hops[path.hops.clone()];
            let fits = |path: &&Path| {
                let fibers = hops(path).iter().map(|&hop| graph.fiber(hop));
                bandwidth
                    .block(path.km)
                    .is_some_and(|block| spectrum.can_carry_block(fibers, block.slots))
            };
            match self.paths[choices].iter().find(fits) {
                Some(path) => route.push(hops(path), &[drop]),
                None => return route.clear(),
            }
        }
    }
}
