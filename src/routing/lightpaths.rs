//! One lightpath a destination, on the shortest route or the first of several that has room.

use rustc_hash::FxHashMap;

use super::{Query, Route, Router};
use crate::network::{Hop, NodeId};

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

/// Lightpaths with several routes to choose from.
pub struct Alternates {
    paths: usize,
    known: FxHashMap<(NodeId, NodeId), Vec<Vec<Hop>>>,
    kept_hops: usize,
}

impl Alternates {
    pub fn new(paths: usize) -> Self {
        Self {
            paths,
            known: FxHashMap::default(),
            kept_hops: 0,
        }
    }
}

impl Router for Alternates {
    /// The engine asks for one destination at a time, so that each sees the last.
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        let Query {
            graph,
            spectrum,
            source,
            ..
        } = *query;
        if self.kept_hops > KEPT_HOPS {
            *self = Self::new(self.paths);
        }
        for &drop in query.destinations {
            let choices = self.known.entry((source, drop)).or_insert_with(|| {
                let found = graph.alternatives(source, drop, self.paths);
                self.kept_hops += found.iter().map(|path| path.len() + 16).sum::<usize>();
                found
            });
            match choices
                .iter()
                .find(|path| spectrum.can_carry(path.iter().map(|&hop| graph.fiber(hop))))
            {
                Some(path) => route.push(path, &[drop]),
                None => return route.clear(),
            }
        }
    }
}
