//! Refuses, in overload, the routes that would crowd out others.
//!
//! Finding room for every request lets a long route take the place of several short ones, and fixed
//! routes would then block less. Short of overload, refusing does more harm than good.

use crate::routing::{Query, Route};

/// The network is overloaded while more than this share of recent requests was blocked.
const OVERLOAD: f64 = 1.0 / 3.0;
/// About so many requests are recent.
const MEMORY: f64 = 256.0;

#[derive(Default)]
pub struct Admission {
    recently_blocked: f64,
}

impl Admission {
    /// Clears `route` if it is to be refused. An empty one counts as blocked.
    pub fn judge(&mut self, query: &Query<'_>, route: &mut Route) {
        if self.recently_blocked > OVERLOAD && crowds_out(query, route) {
            route.clear();
        }
        self.recently_blocked +=
            (f64::from(route.trees().len() == 0) - self.recently_blocked) / MEMORY;
    }
}

/// At a utilization U, a fiber with n free wavelengths fills with a chance of about U^n, and then costs
/// a later request its place. A request may cost one such place, and a third for each further
/// destination. A network without a cycle offers no choice of routes, so nothing is refused there.
fn crowds_out(query: &Query<'_>, route: &Route) -> bool {
    let Query {
        graph, spectrum, ..
    } = *query;
    let utilization = spectrum.utilization();
    let chance = |free: usize| (0..free.min(64)).fold(1.0, |chance, _| chance * utilization);
    let frees = route
        .trees()
        .flat_map(|tree| tree.hops)
        .map(|&hop| spectrum.free_count(graph.fiber(hop)));
    graph.hops().len() >= 2 * graph.nodes().len()
        && frees.map(chance).sum::<f64>() > (query.destinations.len() + 2) as f64 / 3.0
}
