//! One lightpath a destination, on the shortest route or the first of several that has room.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{LightTree, Query, Route, Router, room};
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

/// One of a pair's routes.
struct Path {
    hops: Range<usize>,
    /// Whether the pair is known to have no other.
    is_only: bool,
}

/// Lightpaths with several routes to choose from.
#[derive(Default)]
pub struct Alternates {
    count: usize,
    /// By source and destination, the numbers of their routes in `paths`.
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
    fn learn(&mut self, query: &Query<'_>, drop: NodeId, count: usize) -> Range<usize> {
        let Query { graph, source, .. } = *query;
        if self.hops.len() + 16 * self.paths.len() > KEPT_HOPS {
            *self = Self::new(self.count);
        }
        let first = self.paths.len();
        let found = graph.alternatives(source, drop, count);
        for hops in &found {
            self.paths.push(Path {
                hops: self.hops.len()..self.hops.len() + hops.len(),
                is_only: count > 1 && found.len() == 1,
            });
            self.hops.extend(hops);
        }
        self.known.insert((source, drop), first..self.paths.len());
        first..self.paths.len()
    }

    /// The first of the paths numbered `choices` that `suits`.
    #[inline]
    fn first(&self, choices: &Range<usize>, suits: impl Fn(&[Hop]) -> bool) -> Option<&[Hop]> {
        let paths = self.paths[choices.clone()].iter();
        paths
            .map(|path| &self.hops[path.hops.clone()])
            .find(|hops| suits(hops))
    }
}

impl Router for Alternates {
    /// The engine asks for one destination at a time, so that each sees the slots that the earlier ones took.
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        for &drop in query.destinations {
            let drops = &[drop];
            let has_room =
                |hops: &[Hop]| room::fits(query.spectrum, query, LightTree::new(hops, drops));
            // Most requests fit on the shortest route, so the others are found only when one does not.
            let known = self.known.get(&(query.source, drop)).cloned();
            let mut choices = known.unwrap_or_else(|| self.learn(query, drop, 1));
            let mut found = self.first(&choices, has_room);
            if found.is_none() && choices.len() == 1 && !self.paths[choices.start].is_only {
                choices = self.learn(query, drop, self.count);
                found = self.first(&choices, has_room);
            }
            // If no route has room, the first that is allowed stands for them all, and shows why.
            let is_allowed = |hops: &[Hop]| query.allows(LightTree::new(hops, drops));
            match found.or_else(|| self.first(&choices, is_allowed)) {
                Some(hops) => route.push(hops, drops),
                None => route.push_lightpath(query, drop),
            }
        }
    }
}
