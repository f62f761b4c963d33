//! Routing that sees the free wavelengths.
//!
//! Each hop gets a [price](prices) that rises as its fiber fills. A [search] then finds, on every wavelength
//! at once, the cheapest tree to each group of a [family] of destinations, and the [planner] chooses the
//! groups that serve everyone most cheaply. When wavelengths are scarce, a [shortlist] decides among a
//! group's trees. Last, [admission] may refuse the route.

mod admission;
mod family;
mod gaps;
mod grain;
mod grow;
mod lanes;
mod load;
mod outlook;
mod planner;
mod prices;
mod rates;
mod reach;
mod search;
mod shortlist;
mod sites;
mod sweep;
mod tables;
mod tour;
mod trace;
mod weights;

use rustc_hash::FxHashMap;

use self::admission::Admission;
use self::family::Family;
use self::planner::{GROUP, Planner};
use self::tables::Effort;
use self::tour::Tour;
use self::weights::Weights;
use super::{Query, Route, Router, room};
use crate::network::NodeId;
use crate::spectrum::Spectrum;

/// The search plans for this many destinations at a time, at most.
const WINDOW: usize = 16;

/// What the last free transmitter but one costs, in hops, and the factor for each further one.
const TRANSMITTER: f32 = 40.0;
const TRANSMITTER_DECAY: f32 = 0.85;
/// The price of a transmitter that the source does not have, which outweighs that of any tree.
const NO_TRANSMITTER: f32 = 1e5;

/// It keeps scratch space and facts of the network, but nothing of earlier requests.
#[derive(Default)]
pub struct Adaptive {
    families: Families,
    /// The spectrum with this request's trees so far.
    view: Option<Spectrum>,
    /// The destinations not yet served, in the order of a tour.
    open: Vec<NodeId>,
    tour: Tour,
    planner: Planner,
    admission: Admission,
}

#[derive(Default)]
struct Families {
    /// By number of destinations and of drops, and by whether runs may have gaps.
    known: FxHashMap<(usize, usize, bool), Family>,
}

impl Families {
    /// The first of `open`, as many as are planned together, and their family.
    fn window<'a>(
        &mut self,
        open: &'a [NodeId],
        k: usize,
        effort: Effort,
    ) -> (&'a [NodeId], &Family) {
        let k = k.min(GROUP);
        let size = if open.len() <= WINDOW {
            open.len()
        } else {
            WINDOW / k * k
        };
        let gaps = effort > Effort::Hasty;
        let family = self
            .known
            .entry((size, k, gaps))
            .or_insert_with(|| Family::new(size, k, gaps));
        (&open[..size], family)
    }
}

impl Router for Adaptive {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.find(query, route);
        let admission = self.admission;
        let utilization = self.planner.prices.tariff.load.utilization;
        if admission.refuses(query, route, utilization, || self.fewest_hops(query)) {
            route.clear();
        }
    }
}

impl Adaptive {
    fn find(&mut self, query: &Query<'_>, route: &mut Route) {
        if self.view.is_none() {
            self.planner = Planner::new(query);
            self.admission = Admission::new(query.graph);
        }
        let weights = Weights::of(query);
        self.planner.prices.tariff.set_weights(weights, query.graph);
        let view = room::copy(&mut self.view, query);
        self.tour.find(query, &mut self.open);
        loop {
            let effort = self.planner.assess(query.graph, view);
            let (destinations, family) = self.families.window(&self.open, query.k, effort);
            let window = Query {
                spectrum: view,
                destinations,
                ..*query
            };
            let fee = weights.tree + transmitter_price(query, route.trees().len(), self.open.len());
            if !self.planner.plan(&window, family, fee, effort) {
                return route.clear();
            }
            let rest = Query {
                destinations: &self.open,
                ..*query
            };
            let served = self.planner.place(&rest, family, view, route);
            if served.len() == self.open.len() {
                return;
            }
            self.open.retain(|node| !served.contains(node));
        }
    }

    /// About the hops that the request would take on an empty network.
    fn fewest_hops(&mut self, query: &Query<'_>) -> usize {
        if let [only] = query.destinations {
            return query.graph.hop_count(query.source, *only);
        }
        self.tour.find(query, &mut self.open);
        let mut open = &self.open[..];
        let mut hops = 0;
        while !open.is_empty() {
            let (destinations, family) = self.families.window(open, query.k, Effort::Usual);
            hops += self.planner.fewest_hops(
                &Query {
                    destinations,
                    ..*query
                },
                family,
            );
            open = &open[destinations.len()..];
        }
        hops
    }
}

/// What one more tree than needed costs at the source, when `trees` are placed and `open` destinations are not.
fn transmitter_price(query: &Query<'_>, trees: usize, open: usize) -> f32 {
    let Some(free) = query.transceivers.transmitters(query.source) else {
        return 0.0;
    };
    match free.saturating_sub(trees + open.div_ceil(query.k)) {
        0 => NO_TRANSMITTER,
        spare => TRANSMITTER * admission::power(TRANSMITTER_DECAY, spare - 1),
    }
}

#[cfg(test)]
mod tests;
