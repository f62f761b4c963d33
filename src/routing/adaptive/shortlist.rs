//! The last choice when wavelengths are scarce: among a group's trees on its cheapest few wavelengths.

use super::family::Family;
use super::lookahead::{self, Lookahead};
use super::search::Search;
use super::sweep::Sweep;
use crate::network::NodeId;
use crate::routing::{LightTree, Query, Route, room};
use crate::spectrum::Wavelength;

/// The shortlist has at most `LENGTH` trees, which cost at most `MARGIN` times the cheapest.
const LENGTH: usize = 3;
const MARGIN: f32 = 1.3;
/// A tree's penalty is added to its price with the factor `PENALTY / nodes²`.
const PENALTY: f32 = 720.0;

#[derive(Default)]
pub struct Shortlist {
    pub lookahead: Lookahead,
    trees: Route,
    /// By tree.
    prices: Vec<f32>,
    drops: Vec<NodeId>,
}

impl Shortlist {
    /// Takes from `search` the cheapest trees to `group` that still fit. `unit` is its number for a price of 1.
    pub fn draw(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        search: &mut Search,
        unit: f32,
    ) {
        family.groups[group].list(query.destinations, &mut self.drops);
        self.trees.clear();
        self.prices.clear();
        let ceiling = (search.prices[group] as f32 * MARGIN) as u32;
        while self.prices.len() < LENGTH && search.prices[group] <= ceiling {
            let lane = search.best_lane(group);
            let wavelength = Wavelength((search.band.first + lane) as u16);
            let mut tree = self.trees.tree(query);
            search.trace(query, family, group, lane, &mut tree);
            tree.finish_on(&self.drops, wavelength);
            let fits = |tree| room::fits(query.spectrum, query, tree);
            if self.trees.trees().next_back().is_some_and(fits) {
                self.prices.push(search.prices[group] as f32 / unit);
            } else {
                self.trees.pop();
            }
            search.close(group, lane);
        }
    }

    /// The tree with the least sum of price and penalty.
    pub fn best(&mut self, query: &Query<'_>, sweep: &Sweep) -> Option<LightTree<'_>> {
        if self.prices.len() > 1 {
            lookahead::evaluate(
                &mut self.lookahead,
                query.graph,
                query.spectrum,
                sweep,
                &self.trees,
            );
            let weight = PENALTY / query.graph.nodes().len().pow(2) as f32;
            for (price, penalty) in self.prices.iter_mut().zip(&self.lookahead.penalties) {
                *price += weight * penalty;
            }
        }
        let priced = self.trees.trees().zip(&self.prices);
        priced
            .min_by(|a, b| a.1.total_cmp(b.1))
            .map(|(tree, _)| tree)
    }
}
