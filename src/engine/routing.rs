//! A router as the engine uses it: checked if it is a user's, and cached if it is fixed.

use super::cache::RouteCache;
use crate::error::{Error, Result};
use crate::network::Hop;
use crate::routing::{Query, Route, Router};

/// A router for one graph.
pub struct Routing {
    router: Box<dyn Router>,
    /// The name of a user's router.
    own_name: Option<String>,
    /// The most drops of a tree.
    pub k: usize,
    /// Whether a request is placed one destination at a time.
    pub singly: bool,
    pub cache: RouteCache,
}

impl Routing {
    pub fn new(router: Box<dyn Router>, own_name: Option<String>) -> Self {
        Self {
            router,
            own_name,
            k: usize::MAX,
            singly: false,
            cache: RouteCache::default(),
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.router.is_fixed()
    }

    pub fn knows_slots(&self) -> bool {
        self.router.knows_slots()
    }

    /// Puts the request's trees in `route`, which stays empty if it has none.
    pub fn route(&mut self, query: &Query<'_>, route: &mut Route) -> Result<()> {
        route.clear();
        if query
            .graph
            .first_apart(query.source, query.destinations)
            .is_none()
        {
            self.router.route(query, route);
        }
        let Some(name) = &self.own_name else {
            return Ok(());
        };
        let named = self.is_fixed() && route.trees().any(|tree| tree.wavelength.is_some());
        match fault(query, route).or(named.then_some("a fixed route names a wavelength")) {
            Some(fault) => {
                let source = query.graph.name(query.source);
                let cause = format!(
                    "the router `{name}` broke the model on a request from {source}: {fault}"
                );
                Err(Error::failure(cause, "correct the router"))
            }
            None => Ok(()),
        }
    }

    /// The same for a request that is likely to come again.
    pub fn route_repeated(&mut self, query: &Query<'_>, route: &mut Route) -> Result<()> {
        if !self.is_fixed() {
            return self.route(query, route);
        }
        let nodes = query.graph.nodes().len();
        let key = self.cache.keys.key(nodes, query.source, query.destinations);
        route.clear();
        if !self.cache.fetch(key, route) {
            self.route(query, route)?;
            self.cache.keep(key, route);
        }
        Ok(())
    }
}

/// What keeps a route that a user made from serving `query`, if anything does.
pub fn fault(query: &Query<'_>, route: &Route) -> Option<&'static str> {
    let graph = query.graph;
    for tree in route.trees() {
        let is_up =
            |hop: &Hop| hop.index() < 2 * graph.network.links.len() && graph.is_up(hop.index() / 2);
        if !tree.hops.iter().all(is_up) {
            return Some("a tree uses a link that is down, or not of this network");
        }
        if tree
            .hops
            .first()
            .is_some_and(|&hop| graph.tail(hop) != query.source)
        {
            return Some("a tree does not start at the source");
        }
    }
    route.fault(query)
}
