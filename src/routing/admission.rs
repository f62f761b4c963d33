//! Refuses the routes that would cost later requests more than one place.
//!
//! Finding room for every request lets a long route take the place of several short ones, and fixed
//! routes would then block less. So each fiber has a *shadow price*: the chance that taking one of its
//! wavelengths costs a later request its place. On a lone link at a utilization U with n wavelengths
//! free, that is about U^n. A route is refused if the prices of its hops add up to too much. The hops of
//! a detour count in full, which is trunk reservation. Those that any route would need count only as
//! the whole network fills.

use super::adaptive::{self, Adaptive};
use super::{Query, Route, Router, room};
use crate::network::{FiberId, Graph, Hop};
use crate::simd::vectorized;
use crate::spectrum::Spectrum;

/// The U of a fiber is this part its own, and the rest that of the whole network, which varies less.
const OWN_PART: f32 = 0.7;

/// What a hop's shadow price counts for. It rises with the *pressure*, the mean shadow price of all fibers.
#[derive(Clone, Copy)]
struct Weight {
    base: f32,
    pressure: f32,
}

impl Weight {
    fn at(self, pressure: f32) -> f32 {
        self.base + self.pressure * pressure
    }
}

const DETOUR: Weight = Weight {
    base: 1.0,
    pressure: 1.5,
};
/// Without converters, long routes are the first to find no wavelength, and need less refusing.
const NEEDED: Weight = Weight {
    base: 0.15,
    pressure: 0.8,
};
const NEEDED_WITH_CONVERTERS: Weight = Weight {
    base: 0.45,
    pressure: 0.45,
};
/// A later request that is blocked would have crossed other scarce fibers too. So the weights are divided
/// by 1 plus these, for each further hop of the mean path and each further destination.
const NEEDED_PER_HOP: f32 = 0.35;
const NEEDED_PER_DESTINATION: f32 = 0.08;
const DETOUR_PER_DESTINATION: f32 = 0.2;

/// The adaptive router, followed by the admission rule.
#[derive(Default)]
pub struct Admission {
    router: Adaptive,
    rule: Option<Rule>,
}

impl Admission {
    /// Applies the rule to the routes of `router`.
    pub fn new(router: Adaptive) -> Self {
        Self { router, rule: None }
    }
}

impl Router for Admission {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.router.route(query, route);
        let rule = self
            .rule
            .get_or_insert_with(|| Rule::new(query.graph, query.spectrum));
        if rule.refuses(query, route, || self.router.fewest_hops(query)) {
            route.clear();
        }
    }

    fn knows_slots(&self) -> bool {
        true
    }
}

/// What the rule knows of the network.
#[derive(Clone, Copy)]
struct Rule {
    /// The wavelengths of all fibers that are up.
    capacity: f32,
    /// The mean hops between two nodes, less one.
    further_hops: f32,
    /// A network without a cycle offers no choice of routes, so nothing is refused there.
    has_cycle: bool,
}

impl Rule {
    fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let up = graph.nodes().flat_map(|node| graph.hops_from(node));
        let capacity: usize = up.map(|&hop| spectrum.capacity(graph.fiber(hop))).sum();
        let hops_a_fiber = graph.hops().len() / graph.fiber_count();
        Self {
            capacity: (capacity / hops_a_fiber) as f32,
            further_hops: adaptive::mean_hops(graph) - 1.0,
            has_cycle: graph.hops().len() >= 2 * graph.nodes().len(),
        }
    }

    /// `fewest_hops` gives those that the request needs.
    fn refuses(
        self,
        query: &Query<'_>,
        route: &Route,
        fewest_hops: impl FnOnce() -> usize,
    ) -> bool {
        let Query {
            graph, spectrum, ..
        } = *query;
        let count = route.hops().len();
        if !self.has_cycle || count <= query.destinations.len() {
            return false;
        }
        let utilization = spectrum.usages().iter().sum::<u32>() as f32 / self.capacity;
        let further = (query.destinations.len() - 1) as f32;
        let detour = |pressure| DETOUR.at(pressure) / (1.0 + DETOUR_PER_DESTINATION * further);
        let needed = |pressure| {
            let weight = if spectrum.converts() {
                NEEDED_WITH_CONVERTERS
            } else {
                NEEDED
            };
            weight.at(pressure)
                / (1.0 + NEEDED_PER_HOP * self.further_hops)
                / (1.0 + NEEDED_PER_DESTINATION * further)
        };
        let widths = route
            .trees()
            .filter_map(|tree| room::width(query, tree.hops));
        let width = widths.max().unwrap_or(1);
        let shadow_prices = |hops: &[Hop]| {
            vectorized!(_ => {
                let mut sum = 0.0;
                for &hop in hops {
                    sum += shadow_price(spectrum, graph.fiber(hop), utilization, width);
                }
                sum
            })
        };
        let price = shadow_prices(route.hops());

        // Most routes pass at the highest weight, which spares finding the true one.
        let passes_at = |pressure| price * detour(pressure).max(needed(pressure)) <= 1.0;
        if passes_at(1.0) {
            return false;
        }
        let up = || graph.nodes().map(|node| graph.hops_from(node));
        let pressure =
            up().map(shadow_prices).sum::<f32>() / up().map(<[_]>::len).sum::<usize>() as f32;
        if passes_at(pressure) {
            return false;
        }
        let needed_part = (fewest_hops() as f32 / count as f32).min(1.0);
        price * (needed(pressure) * needed_part + detour(pressure) * (1.0 - needed_part)) > 1.0
    }
}

/// For blocks of `width`, where the whole network has this `utilization`.
#[inline(always)]
fn shadow_price(spectrum: &Spectrum, fiber: FiberId, utilization: f32, width: usize) -> f32 {
    let free = spectrum.free_count(fiber);
    let share = 1.0 - free as i32 as f32 / spectrum.capacity(fiber) as i32 as f32;
    let places = if width == 1 {
        free
    } else {
        free.div_ceil(width)
    };
    power(utilization + OWN_PART * (share - utilization), places)
}

/// By squaring, which rounds alike on every machine. Powers below 1e-6 may come out as 0 or as 1e-6.
#[inline(always)]
pub fn power(mut base: f32, mut exponent: usize) -> f32 {
    let mut result = 1.0;
    loop {
        // Five bits at a time, with no branch. The floor keeps clear of subnormal numbers, which are slow.
        for bit in 0..5 {
            result *= [1.0, base][exponent >> bit & 1];
            base *= base;
            base = if base > 1e-6 { base } else { 1e-6 };
        }
        exponent >>= 5;
        if exponent == 0 {
            return result;
        }
        if base <= 1e-6 {
            return 0.0;
        }
    }
}
