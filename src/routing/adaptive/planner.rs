//! Chooses the groups for some destinations, and turns them into trees.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use super::family::{Cover, Family};
use super::grow;
use super::lanes::{LANES, Lanes};
use super::load::Availability;
use super::lookahead;
use super::precision::{Precision, PrecisionSelector};
use super::prices::{Band, Prices};
use super::reach::{self, Reach};
use super::search::Search;
use super::shortlist::Shortlist;
use super::sweep::Sweep;
use super::tables::Effort;
use crate::network::{Graph, NodeId};
use crate::routing::{Query, Route, room};
use crate::spectrum::{Block, Spectrum, Wavelength};

/// The search plans for this many drops a tree, at most.
pub const GROUP: usize = 8;
/// The sweeps kept in memory have at most this many hops in all.
const KEPT_HOPS: usize = 1 << 20;
/// Where the mean path has more hops, the cheapest trees often turn back, and a search with low effort misses them.
const SHORT_PATHS: f32 = 3.0;

/// One attempt at a plan.
#[derive(Clone, Copy, PartialEq)]
struct Attempt {
    effort: Effort,
    precision: Precision,
    paths: Paths,
}

/// The paths that an attempt looks for.
#[derive(Clone, Copy, PartialEq)]
enum Paths {
    Cheapest,
    /// A modulation may reach along the shortest path only.
    FewestKm,
    /// The cheapest of those with the fewest hops, to a single destination.
    FewestHops,
}

#[derive(Default)]
pub struct Planner {
    pub prices: Prices,
    selector: PrecisionSelector,
    reach: Reach,
    /// By source.
    sweeps: FxHashMap<NodeId, Sweep>,
    searches: Vec<Search>,
    /// For each group: its least price, and the search that found it.
    least: Vec<u32>,
    best_searches: Vec<u32>,
    /// Whether any search has been recorded in `least` and `best_searches`.
    has_results: bool,
    covers: Vec<Cover>,
    chosen: Vec<usize>,
    drops: Vec<NodeId>,
    served: Vec<NodeId>,
    /// Whether the trees of this plan go through the shortlist.
    scarce: bool,
    shortlist: Shortlist,
}

impl Planner {
    pub fn new(query: &Query<'_>) -> Self {
        Self {
            prices: Prices::new(query),
            selector: PrecisionSelector::new(query.graph),
            ..Self::default()
        }
    }

    /// Prices the hops for a plan on `spectrum`, and gives the effort that it is worth.
    pub fn assess(&mut self, graph: &Graph, spectrum: &Spectrum) -> Effort {
        self.prices.update(spectrum);
        let costs = &self.prices.costs;
        let has_lookahead = !spectrum.converts()
            && costs.weights.packing.is_none()
            && graph.nodes().len() <= lookahead::MOST_NODES;
        self.scarce = has_lookahead && costs.load.availability == Availability::Scarce;
        // A high effort pays only when wavelengths run short. That is judged only where a lookahead is possible.
        match costs.load.availability {
            _ if !has_lookahead => Effort::Medium,
            Availability::Ample if self.selector.mean_hops <= SHORT_PATHS => Effort::Low,
            Availability::Ample | Availability::Tight | Availability::Scarce => Effort::High,
        }
    }

    /// Chooses groups for all of the query's destinations, if each can be reached. A tree costs `tree_price`
    /// beside its hops.
    pub fn plan(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        tree_price: f32,
        effort: Effort,
    ) -> bool {
        let tree_price = (tree_price * self.prices.unit) as u32;
        let first = Attempt {
            effort,
            precision: self.selector.select(query, &self.prices),
            paths: Paths::Cheapest,
        };
        let careful = Attempt {
            effort: Effort::High,
            precision: Precision::Fine,
            paths: Paths::Cheapest,
        };
        let shortest = Attempt {
            paths: Paths::FewestKm,
            ..careful
        };
        let mut tries = |attempt| self.attempt(query, family, tree_price, attempt);
        tries(first)
            || first != careful && tries(careful)
            || query.bandwidth.bitrate().is_some() && tries(shortest)
    }

    /// Plans for the query's one destination again, over paths with the fewest hops only.
    pub fn plan_fewest_hops(&mut self, query: &Query<'_>, family: &Family) -> bool {
        let attempt = Attempt {
            effort: Effort::Low,
            precision: Precision::Fine,
            paths: Paths::FewestHops,
        };
        self.attempt(query, family, 0, attempt)
    }

    fn attempt(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        tree_price: u32,
        attempt: Attempt,
    ) -> bool {
        self.reset(family);
        for block in reach::blocks(query) {
            self.search_block(query, family, block, attempt);
        }
        self.choose(family, tree_price).is_some() && !self.may_overflow(attempt.precision)
    }

    /// Whether a tree that overflowed the lanes might be cheaper than two of the chosen ones. On a network
    /// with a few busy fibers, two trees would then cross a bottleneck where one would do.
    fn may_overflow(&self, precision: Precision) -> bool {
        let Precision::Coarse { step } = precision else {
            return false;
        };
        let [mut highest, mut second] = [0, 0];
        for &group in &self.chosen {
            second = second.max(highest.min(self.least[group]));
            highest = highest.max(self.least[group]);
        }
        highest + second >= u32::from(u8::MAX) * u32::from(step)
    }

    /// The hops that the query's destinations would take on an empty network.
    pub fn fewest_hops(&mut self, query: &Query<'_>, family: &Family) -> usize {
        self.reset(family);
        let number = self.spare_search(query, Band { first: 0, width: 1 }, Precision::Fine);
        self.searches[number].fine.weights.fill(Lanes::all(1));
        self.run(number, query, family, Effort::Medium);
        self.record(number);
        self.choose(family, 0).map_or(0, |hops| hops as usize)
    }

    fn reset(&mut self, family: &Family) {
        self.has_results = false;
        self.least.clear();
        self.least.resize(family.groups.len(), u32::MAX);
        self.best_searches.clear();
        self.best_searches.resize(family.groups.len(), u32::MAX);
    }

    /// Finds the cheapest trees that take `block`, wherever it starts.
    fn search_block(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        block: Block<'_>,
        attempt: Attempt,
    ) {
        let spectrum = query.spectrum;
        let limited = block.reach.is_finite();
        if limited {
            self.reach
                .set(query, block.reach, attempt.paths == Paths::FewestKm);
        }
        // All wavelengths above the last one in use are alike, so only the first of them is searched.
        let last_used = spectrum.usages().iter().rposition(|&usage| usage > 0);
        let useful = last_used
            .map_or(1, |last| last + 2)
            .min(spectrum.usages().len());
        for first in (0..if spectrum.converts() { 1 } else { useful }).step_by(LANES) {
            let band = Band {
                first,
                width: block.slots,
            };
            let number = self.spare_search(query, band, attempt.precision);
            let Search { fine, coarse, .. } = &mut self.searches[number];
            match attempt.precision {
                Precision::Fine => self.prices.weigh(spectrum, band, &mut fine.weights),
                Precision::Coarse { step } => {
                    self.prices
                        .weigh_coarsely(spectrum, band, step, &mut coarse.weights)
                }
            }
            if attempt.paths == Paths::FewestHops {
                close_detours(query, &mut fine.weights);
            }
            if limited {
                self.reach.add_surcharges(&mut fine.weights);
            }
            self.run(number, query, family, attempt.effort);
            if limited {
                for (group, &least) in self.least.iter().enumerate() {
                    self.reach
                        .check(&mut self.searches[number], query, family, group, least);
                }
            }
            self.record(number);
        }
    }

    /// Starts a search of `band`, in the memory of an earlier one that holds no group's best tree.
    fn spare_search(&mut self, query: &Query<'_>, band: Band, precision: Precision) -> usize {
        let is_spare = |search: &u32| !self.has_results || !self.best_searches.contains(search);
        let spare = (0..).find(is_spare).unwrap_or(0) as usize;
        if spare == self.searches.len() {
            self.searches.push(Search::default());
        }
        self.searches[spare].start(band, precision, query.graph.hops().len());
        spare
    }

    fn run(&mut self, number: usize, query: &Query<'_>, family: &Family, effort: Effort) {
        if self.sweeps.len() * query.graph.hops().len() > KEPT_HOPS {
            self.sweeps.clear();
        }
        let sweep = self
            .sweeps
            .entry(query.source)
            .or_insert_with(|| Sweep::new(query.graph, query.source));
        self.searches[number].run(query, family, sweep, effort);
    }

    /// Records the groups for which this search has the cheapest tree so far.
    fn record(&mut self, number: usize) {
        let prices = &self.searches[number].prices;
        for ((least, best_search), &price) in self
            .least
            .iter_mut()
            .zip(&mut self.best_searches)
            .zip(prices)
        {
            *best_search = select_unpredictable(price < *least, number as u32, *best_search);
            *least = price.min(*least);
        }
        self.has_results = true;
    }

    fn choose(&mut self, family: &Family, tree_price: u32) -> Option<u64> {
        family.cheapest_cover(&self.least, tree_price, &mut self.covers, &mut self.chosen)
    }

    /// Adds the chosen groups' trees, the most expensive first, until one no longer fits. Returns their drops.
    pub fn place(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        view: &mut Spectrum,
        route: &mut Route,
    ) -> &[NodeId] {
        self.served.clear();
        self.chosen.sort_by_key(|&group| Reverse(self.least[group]));
        if query.k > GROUP {
            // Where the longer tree is out of reach, the planned one stands.
            let group = self.chosen[0];
            if !self.add_tree(query, family, group, true, view, route) {
                self.add_tree(query, family, group, false, view, route);
            }
        } else if self.scarce {
            lookahead::count_connections(
                &mut self.shortlist.lookahead,
                query.graph,
                view,
                &self.sweeps[&query.source],
            );

            for at in 0..self.chosen.len() {
                if !self.add_from_shortlist(query, family, self.chosen[at], view, route) {
                    break;
                }
            }
        } else {
            for at in 0..self.chosen.len() {
                if !self.add_tree(query, family, self.chosen[at], false, view, route) {
                    break;
                }
            }
        }
        &self.served
    }

    /// Books the best tree of the shortlist for `group`, if any fits.
    fn add_from_shortlist(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        view: &mut Spectrum,
        route: &mut Route,
    ) -> bool {
        let now = Query {
            spectrum: view,
            ..*query
        };
        let search = &mut self.searches[self.best_searches[group] as usize];
        self.shortlist
            .draw(&now, family, group, search, self.prices.unit);
        let Some(tree) = self.shortlist.best(&now, &self.sweeps[&query.source]) else {
            return false;
        };
        room::book(view, query, tree);
        route.append(tree);
        self.served.extend(tree.drops);
        true
    }

    /// Books the tree to `group` if it fits. With `grows` it goes on to further destinations.
    fn add_tree(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        grows: bool,
        view: &mut Spectrum,
        route: &mut Route,
    ) -> bool {
        let search = &mut self.searches[self.best_searches[group] as usize];
        let Band { first, width } = search.band;
        let lane = search.best_lane(group);
        let wavelength = (!view.converts()).then_some(Wavelength((first + lane) as u16));
        family.groups[group].list(query.destinations, &mut self.drops);
        let mut tree = route.tree(query);
        search.trace(query, family, group, lane, &mut tree);
        if grows {
            let usable = |hop| room::start(view, query.graph, hop, width, wavelength).is_some();
            grow::extend(query, &mut tree, &mut self.drops, usable);
        }
        tree.finish_with(&self.drops, wavelength);
        let is_last = self.served.len() + self.drops.len() == query.destinations.len();
        let booked = route.trees().next_back().is_some_and(|tree| {
            // No further tree needs to see the last one in the view.
            if is_last {
                room::fits(view, query, tree)
            } else {
                room::book(view, query, tree)
            }
        });
        if booked {
            self.served.extend(&self.drops);
        } else {
            route.pop();
        }
        booked
    }
}

/// Closes the hops that lead no farther from the source. The paths that remain have the fewest hops.
fn close_detours(query: &Query<'_>, hops: &mut [Lanes]) {
    let graph = query.graph;
    let depth = |node| graph.hop_count(query.source, node);
    for (hop, prices) in graph.hops().zip(hops) {
        if depth(graph.head(hop)) != depth(graph.tail(hop)) + 1 {
            *prices = Lanes::CLOSED;
        }
    }
}
