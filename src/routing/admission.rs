//! Refuses the routes that would cost later requests more than one place.
//!
//! A router that finds room for every request lets one long route take the place of several short ones, and
//! fixed routes would then block less. So each fiber has a *shadow price*, the chance that taking one of its
//! wavelengths blocks a later request. At a utilization U with n wavelengths free, that is about U^n.
//!
//! A route is refused if two things hold:
//!
//! 1. The weighted sum of its hops' shadow prices is above 1. The hops of a detour weigh more than those that
//!    any route would need, which is trunk reservation.
//! 2. Its fibers are scarce for different requests, so that adding up their prices is right. Where the same
//!    requests fill them all, as with one busy pair on a ring, the route blocks one later request at most.

use super::adaptive::{self, Adaptive};
use super::{Query, Route, Router};
use crate::input::words::keywords;
use crate::network::{FiberId, Graph, Hop, NodeId};
use crate::simd::vectorized;
use crate::spectrum::{Spectrum, blocks};

/// A fiber's U is `OWN_PART` times its own utilization plus the rest times the network's, which varies less.
const OWN_PART: f32 = 0.7;

/// The weight of a hop's shadow price: `base + pressure·P`, where P is the mean shadow price of all fibers.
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
/// A later request that is blocked might have been blocked on another of its fibers anyway. So the weights are
/// divided by 1 + c·(hops of the mean path − 1) and by 1 + c·(destinations − 1), with these values of c.
const NEEDED_PER_HOP: f32 = 0.35;
const NEEDED_PER_DESTINATION: f32 = 0.08;
const DETOUR_PER_DESTINATION: f32 = 0.2;

/// The second condition holds for every route if the network's utilization times its [`mixing`] is above this.
const MIXED_OVERLOAD: f32 = 0.5;
/// Otherwise it holds if the utilization squared times the route's [`further_bottlenecks`] is above this.
const FURTHER_BOTTLENECKS: f32 = 0.25;
/// Fibers that meet at a node of more than two links share less traffic, so their difference counts more.
const AT_JUNCTION: f32 = 10.0;

keywords! {
    /// Whether `adaptive` may refuse a route that fits.
    pub enum AdmissionRule as "admission rule" {
        /// Refuse a route that is likely to block more than one later request.
        Auto = "auto",
        /// Never refuse a route that fits.
        None = "none",
    }
}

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
            has_cycle: has_cycle(graph),
        }
    }

    /// `fewest_hops` returns the hops that the request would need on an empty network.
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
        let needs = route.trees().filter_map(|tree| query.needs(tree).ok());
        let width = needs.map(|needs| needs.block.slots).max().unwrap_or(1);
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

        // Most routes pass even at the highest pressure, and the true one is then not needed.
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
        let shadow_price = |hop| shadow_price(spectrum, graph.fiber(hop), utilization, width);
        if utilization * mixing(query) <= MIXED_OVERLOAD
            && utilization * utilization * further_bottlenecks(query, route, width, shadow_price)
                <= FURTHER_BOTTLENECKS
        {
            return false;
        }
        let needed_part = (fewest_hops() as f32 / count as f32).min(1.0);
        price * (needed(pressure) * needed_part + detour(pressure) * (1.0 - needed_part)) > 1.0
    }
}

/// Whether the links that are up form a cycle. A forest has one link for each node but the first of each part.
fn has_cycle(graph: &Graph) -> bool {
    let hops: usize = graph.nodes().map(|node| graph.hops_from(node).len()).sum();
    let firsts = graph.links().components();
    let is_first = |node: &NodeId| firsts[node.index()] == *node;
    hops / 2 + graph.nodes().filter(is_first).count() > graph.nodes().len()
}

fn busy(query: &Query<'_>, hop: Hop) -> usize {
    let fiber = query.graph.fiber(hop);
    query.spectrum.capacity(fiber) - query.spectrum.free_count(fiber)
}

/// Among all pairs of fibers in a row, the share whose numbers of busy wavelengths differ. It is near 1 if
/// requests start and end everywhere, and near 0 if a few long paths carry all the traffic.
fn mixing(query: &Query<'_>) -> f32 {
    let graph = query.graph;
    let [mut pairs, mut different] = [0, 0];
    for hops in graph.nodes().map(|node| graph.hops_from(node)) {
        for &back in hops {
            let before = busy(query, back.reverse());
            for &onward in hops.iter().filter(|&&onward| onward != back) {
                pairs += 1;
                different += usize::from(busy(query, onward) != before);
            }
        }
    }
    different as f32 / pairs as f32
}

/// The sum of the route's shadow prices beyond the highest, without what each hop shares with the one before.
/// Two hops with the prices p and q share `min(p, q)·(1 − difference)`.
fn further_bottlenecks(
    query: &Query<'_>,
    route: &Route,
    width: usize,
    shadow_price: impl Fn(Hop) -> f32,
) -> f32 {
    let mut sum = 0.0;
    let mut highest: f32 = 0.0;
    let mut before = None;
    for &hop in route.hops() {
        let price = shadow_price(hop);
        let shared = before.replace(hop).map_or(0.0, |before| {
            price.min(shadow_price(before)) * (1.0 - difference(query, before, hop, width))
        });
        sum += price - shared;
        highest = highest.max(price);
    }
    sum - highest
}

/// An estimate, from 0 to 1, of the share of the requests on two hops that use only one of them.
///
/// It is d²/b, where b is the number of busy blocks on both together, and d the number that are busy on one
/// only. The square is there because requests that start and end between the hops cancel at random.
fn difference(query: &Query<'_>, before: Hop, hop: Hop, width: usize) -> f32 {
    let Query {
        graph, spectrum, ..
    } = *query;
    let is_junction = graph.hops_from(graph.tail(hop)).len() != 2;
    let mut differing = busy(query, before).abs_diff(busy(query, hop));
    // Along a chain of converters, the same requests may hold different wavelengths on each fiber.
    if is_junction || !spectrum.converts() {
        let taken = |hop, word| {
            let fiber = graph.fiber(hop);
            let installed = spectrum.capacity(fiber) / spectrum.parallel(fiber);
            blocks::bits(0..installed, word) & !spectrum.mask(fiber)[word]
        };
        let on_one = |word| (taken(before, word) ^ taken(hop, word)).count_ones() as usize;
        differing = differing.max((0..spectrum.words()).map(on_one).sum());
    }
    let both = (busy(query, before) + busy(query, hop)).max(1);
    let factor = if is_junction { AT_JUNCTION } else { 1.0 };
    (factor * differing.pow(2) as f32 / (both * width) as f32).min(1.0)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn a_cut_link_closes_no_cycle() {
        let triangle_and_spur =
            testing::parsed_graph("from,to,length\nA,B,1\nB,C,1\nC,A,1\nC,D,1\n");
        assert!(has_cycle(&triangle_and_spur));
        assert!(!has_cycle(&triangle_and_spur.without(&[0])));
        assert!(has_cycle(&triangle_and_spur.without(&[3])));
        assert!(!has_cycle(&triangle_and_spur.without(&[0, 3])));
    }
}
