//! Routing that sees the free wavelengths.
//!
//! Each fiber gets a [price](prices) that rises as it fills. A [search] then finds, on every wavelength
//! at once, the cheapest tree to each group of a [family] of destinations, and the groups that serve
//! everyone most cheaply are chosen together. Trees that turn out to collide are planned again.

mod admission;
mod family;
mod grow;
mod lanes;
mod prices;
mod search;
mod sweep;

use rustc_hash::FxHashMap;

use self::admission::Admission;
use self::family::Family;
use self::lanes::{CLOSED, LANES};
use self::prices::Prices;
use self::search::Search;
use self::sweep::Sweep;
use super::{Query, Route, Router};
use crate::network::{Hop, NodeId};
use crate::spectrum::{Spectrum, Wavelength};

/// The search plans for this many destinations at a time, and this many drops a tree, at most.
const WINDOW: usize = 16;
const GROUP: usize = 8;
/// The sweeps kept in memory have at most this many hops in all.
const KEPT_HOPS: usize = 1 << 20;

#[derive(Default)]
pub struct Adaptive {
    /// By number of destinations and of drops.
    families: FxHashMap<(usize, usize), Family>,
    /// The spectrum with this request's trees so far.
    view: Option<Spectrum>,
    /// The destinations not yet served, as a short tour, so that runs of them lie near each other.
    open: Vec<NodeId>,
    planner: Planner,
    admission: Admission,
}

impl Router for Adaptive {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.find(query, route);
        self.admission.judge(query, route);
    }
}

impl Adaptive {
    fn find(&mut self, query: &Query<'_>, route: &mut Route) {
        let view = self.view.get_or_insert_with(|| {
            self.planner.prices = Prices::new(query.graph, query.spectrum);
            query.spectrum.clone()
        });
        view.copy_from(query.spectrum);
        tour(query, &mut self.open);
        let k = query.k.min(GROUP);
        while !self.open.is_empty() {
            let size = if self.open.len() <= WINDOW {
                self.open.len()
            } else {
                WINDOW / k * k
            };
            let family = self
                .families
                .entry((size, k))
                .or_insert_with(|| Family::new(size, k));
            if !self.planner.plan(
                &Query {
                    spectrum: view,
                    destinations: &self.open[..size],
                    ..*query
                },
                family,
            ) {
                return route.clear();
            }
            let served = self.planner.place(
                &Query {
                    destinations: &self.open,
                    ..*query
                },
                family,
                view,
                route,
            );
            self.open.retain(|node| !served.contains(node));
        }
    }
}

/// Puts each destination where it lengthens the tour least.
fn tour(query: &Query<'_>, stops: &mut Vec<NodeId>) {
    stops.clear();
    for &node in query.destinations {
        let (from_here, mut before, mut best) =
            (query.graph.distances(node), query.source, (u32::MAX, 0));
        for (at, &after) in stops.iter().chain([&query.source]).enumerate() {
            let direct = query.graph.distances(before)[after.index()];
            let detour = from_here[before.index()] + from_here[after.index()] - direct;
            (best, before) = (
                std::hint::select_unpredictable(detour < best.0, (detour, at), best),
                after,
            );
        }
        stops.insert(best.1, node);
    }
}

#[derive(Default)]
struct Planner {
    /// By source.
    sweeps: FxHashMap<NodeId, Sweep>,
    prices: Prices,
    searches: Vec<Search>,
    /// For each group: its least price, and the search that found it.
    least: Vec<u32>,
    finders: Vec<usize>,
    totals: Vec<(u32, usize)>,
    chosen: Vec<usize>,
    drops: Vec<NodeId>,
    served: Vec<NodeId>,
}

impl Planner {
    /// Chooses groups for all of the query's destinations, if each can be reached.
    fn plan(&mut self, query: &Query<'_>, family: &Family) -> bool {
        let Query {
            graph, spectrum, ..
        } = *query;
        if self.sweeps.len() * graph.hops().len() > KEPT_HOPS {
            self.sweeps.clear();
        }
        let sweep = self
            .sweeps
            .entry(query.source)
            .or_insert_with(|| Sweep::new(graph, query.source));
        self.least.clear();
        self.least.resize(family.groups.len(), u32::MAX);
        self.finders.clear();
        self.finders.resize(family.groups.len(), usize::MAX);
        // Beyond the last wavelength in use, one more does as well as any.
        let useful = spectrum
            .usages()
            .iter()
            .rposition(|&usage| usage > 0)
            .map_or(1, |last| last + 2);
        let blocks = if spectrum.converts() {
            1
        } else {
            useful.min(spectrum.usages().len()).div_ceil(LANES)
        };
        for block in 0..blocks {
            let spare = (0..)
                .find(|search| block == 0 || !self.finders.contains(search))
                .unwrap_or(0);
            self.searches
                .resize_with(self.searches.len().max(spare + 1), Default::default);
            let search = &mut self.searches[spare];
            search.block = block;
            search::run(search, query, family, sweep, &mut self.prices);
            for ((least, finder), &price) in self
                .least
                .iter_mut()
                .zip(&mut self.finders)
                .zip(&search.least)
            {
                if price != CLOSED && u32::from(price) < *least {
                    (*least, *finder) = (price.into(), spare);
                }
            }
        }
        family.cheapest_cover(&self.least, &mut self.totals, &mut self.chosen) != u32::MAX
    }

    /// Adds the chosen groups' trees, the dearest first, until one no longer fits. Gives their drops.
    fn place(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        view: &mut Spectrum,
        route: &mut Route,
    ) -> &[NodeId] {
        let graph = query.graph;
        self.served.clear();
        self.chosen
            .sort_by_key(|&group| std::cmp::Reverse(self.least[group]));
        for &group in self
            .chosen
            .iter()
            .take(if query.k > GROUP { 1 } else { usize::MAX })
        {
            let search = &mut self.searches[self.finders[group]];
            let lane = search.best_lane(group);
            let wavelength =
                (!view.converts()).then_some(Wavelength((search.block * LANES + lane) as u16));
            let free_on = |view: &Spectrum, hop: Hop| match wavelength {
                Some(wavelength) => view
                    .is_free(graph.fiber(hop), wavelength)
                    .then_some(wavelength),
                None => view.free_on([graph.fiber(hop)].into_iter()).next(),
            };
            self.drops.clear();
            self.drops.extend(
                family.groups[group]
                    .places()
                    .map(|at| query.destinations[at]),
            );
            let mut tree = route.tree(query);
            search.trace(query, family, group, lane, &mut tree);
            if query.k > GROUP {
                grow::extend(query, &mut tree, &mut self.drops, |hop| {
                    free_on(view, hop).is_some()
                });
            }
            tree.finish_with(&self.drops, wavelength);
            let hops = route.trees().next_back().map_or(&[][..], |tree| tree.hops);
            if hops.iter().any(|&hop| free_on(view, hop).is_none()) {
                route.pop();
                break;
            }
            for &hop in hops {
                view.take(graph.fiber(hop), free_on(view, hop).unwrap_or_default());
            }
            self.served.extend(&self.drops);
        }
        &self.served
    }
}
