//! Chooses the groups for some destinations, and turns them into trees.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use super::family::{Cover, Family};
use super::grow;
use super::lanes::{LANES, Lanes};
use super::outlook;
use super::prices::{self, Band, Prices};
use super::reach::{self, Reach};
use super::search::{self, Effort, Search};
use super::shortlist::Shortlist;
use super::sweep::Sweep;
use crate::network::NodeId;
use crate::routing::{Query, Route, room};
use crate::spectrum::{Block, Spectrum, Wavelength};

/// The search plans for this many drops a tree, at most.
pub const GROUP: usize = 8;
/// The sweeps kept in memory have at most this many hops in all.
const KEPT_HOPS: usize = 1 << 20;

/// One attempt at a plan.
#[derive(Clone, Copy)]
struct Attempt {
    effort: Effort,
    /// Whether to seek the fewest km, the only way that a modulation may reach along, and not the least price.
    by_length: bool,
}

#[derive(Default)]
pub struct Planner {
    pub prices: Prices,
    reach: Reach,
    /// By source.
    sweeps: FxHashMap<NodeId, Sweep>,
    searches: Vec<Search>,
    /// For each group: its least price, and the search that found it.
    least: Vec<u32>,
    finders: Vec<usize>,
    covers: Vec<Cover>,
    chosen: Vec<usize>,
    drops: Vec<NodeId>,
    served: Vec<NodeId>,
    /// Whether the trees of this plan go through the shortlist.
    scarce: bool,
    shortlist: Shortlist,
}

impl Planner {
    /// Chooses groups for all of the query's destinations, if each can be reached. A tree costs `fee`
    /// beside its hops.
    pub fn plan(&mut self, query: &Query<'_>, family: &Family, fee: f32) -> bool {
        prices::update(&mut self.prices, query.spectrum);
        let has_outlook = !query.spectrum.converts()
            && self.prices.weights.packing.is_none()
            && query.graph.nodes().len() <= outlook::MOST_NODES;
        self.scarce = has_outlook && self.prices.load.is_scarce();
        // Care pays only as wavelengths get scarce, which is not known without an outlook.
        let effort = if self.scarce {
            Effort::Thorough
        } else if has_outlook {
            Effort::Hasty
        } else {
            Effort::Usual
        };
        let fee = (fee * self.prices.unit) as u32;
        let mut tries = |effort, by_length| {
            self.forget(family);
            for block in reach::blocks(query) {
                self.search_block(query, family, block, Attempt { effort, by_length });
            }
            self.choose(family, fee) != u32::MAX
        };
        tries(effort, false)
            || effort != Effort::Thorough && tries(Effort::Thorough, false)
            || query.bandwidth.bitrate().is_some() && tries(Effort::Thorough, true)
    }

    /// The hops that the query's destinations would take on an empty network.
    pub fn fewest_hops(&mut self, query: &Query<'_>, family: &Family) -> usize {
        self.forget(family);
        let number = self.spare_search(query, Band { first: 0, width: 1 });
        self.searches[number].weights.fill(Lanes::all(1));
        self.run(number, query, family, Effort::Usual);
        self.note(number);
        self.choose(family, 0) as usize
    }

    fn forget(&mut self, family: &Family) {
        self.least.clear();
        self.least.resize(family.groups.len(), u32::MAX);
        self.finders.clear();
        self.finders.resize(family.groups.len(), usize::MAX);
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
            self.reach.set(query, block.reach, attempt.by_length);
        }
        // Beyond the last wavelength in use, one more does as well as any.
        let last_used = spectrum.usages().iter().rposition(|&usage| usage > 0);
        let useful = last_used
            .map_or(1, |last| last + 2)
            .min(spectrum.usages().len());
        for first in (0..if spectrum.converts() { 1 } else { useful }).step_by(LANES) {
            let band = Band {
                first,
                width: block.slots,
            };
            let number = self.spare_search(query, band);
            let weights = &mut self.searches[number].weights;
            prices::weigh(&mut self.prices, spectrum, band, weights);
            if limited {
                self.reach.add_tolls(weights);
            }
            self.run(number, query, family, attempt.effort);
            if limited {
                for (group, &least) in self.least.iter().enumerate() {
                    self.reach
                        .check(&mut self.searches[number], query, family, group, least);
                }
            }
            self.note(number);
        }
    }

    /// Gives `band` a search that holds no group's best tree.
    fn spare_search(&mut self, query: &Query<'_>, band: Band) -> usize {
        let spare = (0..)
            .find(|search| !self.finders.contains(search))
            .unwrap_or(0);
        if spare == self.searches.len() {
            self.searches.push(Search::default());
        }
        let search = &mut self.searches[spare];
        search.band = band;
        search
            .weights
            .resize(query.graph.hops().len(), Lanes::CLOSED);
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
        search::run(&mut self.searches[number], query, family, sweep, effort);
    }

    /// Notes the groups that a search serves best.
    fn note(&mut self, number: usize) {
        let search = &self.searches[number];
        for (group, (least, finder)) in self.least.iter_mut().zip(&mut self.finders).enumerate() {
            let price = search.price(group);
            *finder = select_unpredictable(price < *least, number, *finder);
            *least = price.min(*least);
        }
    }

    fn choose(&mut self, family: &Family, fee: u32) -> u32 {
        for least in &mut self.least {
            *least = least.saturating_add(fee);
        }
        family.cheapest_cover(&self.least, &mut self.covers, &mut self.chosen)
    }

    /// Adds the chosen groups' trees, the dearest first, until one no longer fits. Gives their drops.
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
            outlook::survey(
                &mut self.shortlist.outlook,
                query.graph,
                view,
                &self.sweeps[&query.source],
            );

            for at in 0..self.chosen.len() {
                if !self.add_least_harmful(query, family, self.chosen[at], view, route) {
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
    fn add_least_harmful(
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
        let search = &mut self.searches[self.finders[group]];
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
        let search = &mut self.searches[self.finders[group]];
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
        let booked = route
            .trees()
            .next_back()
            .is_some_and(|tree| room::book(view, query, tree));
        if booked {
            self.served.extend(&self.drops);
        } else {
            route.pop();
        }
        booked
    }
}
