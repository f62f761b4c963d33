//! The trees of one band, in lanes of either grain.

use std::hint::select_unpredictable;

use super::family::Family;
use super::grain::Grain;
use super::lanes::{Lanes, Price};
use super::prices::Band;
use super::sweep::Sweep;
use super::tables::{Effort, Tables};
use super::trace::Lane;
use crate::network::Hop;
use crate::routing::{Query, TreeBuilder};
use crate::simd::vectorized;

#[derive(Default)]
pub struct Search {
    pub band: Band,
    /// Which of the tables are in use.
    grain: Grain,
    pub fine: Tables<u16>,
    pub coarse: Tables<u8>,
    /// Each group's least price as in a fine lane, for all of its slots; `u32::MAX` if it has no tree.
    pub prices: Vec<u32>,
    path: Vec<Hop>,
}

impl Search {
    /// The weights in the tables must be set.
    pub fn run(&mut self, query: &Query<'_>, family: &Family, sweep: &Sweep, effort: Effort) {
        let factor = self.factor();
        let Self {
            fine,
            coarse,
            prices,
            ..
        } = self;
        prices.resize(family.groups.len(), 0);
        match self.grain {
            Grain::Fine => vectorized!(simd => {
                fine.fill(simd, query, family, sweep, effort);
                for (price, total) in prices.iter_mut().zip(&fine.totals) {
                    *price = scaled(total.load(simd).least(), factor);
                }
            }),
            Grain::Coarse { .. } => vectorized!(simd => {
                coarse.fill(simd, query, family, sweep, effort);
                for (price, total) in prices.iter_mut().zip(&coarse.totals) {
                    *price = scaled(total.load(simd).least(), factor);
                }
            }),
        }
    }

    /// From a lane's number to a price.
    fn factor(&self) -> u32 {
        match self.grain {
            Grain::Fine => self.band.width as u32,
            Grain::Coarse { step } => step.into(),
        }
    }

    /// Readies the tables of `grain` for the weights of so many `hops`.
    pub fn start(&mut self, band: Band, grain: Grain, hops: usize) {
        self.band = band;
        self.grain = grain;
        match grain {
            Grain::Fine => self.fine.weights.resize(hops, Lanes::CLOSED),
            Grain::Coarse { .. } => self.coarse.weights.resize(hops, Lanes::CLOSED),
        }
    }

    /// Rules out the tree to `group` in `lane`.
    pub fn close(&mut self, group: usize, lane: usize) {
        let factor = self.factor();
        self.prices[group] = match self.grain {
            Grain::Fine => scaled(close(&mut self.fine.totals[group], lane), factor),
            Grain::Coarse { .. } => scaled(close(&mut self.coarse.totals[group], lane), factor),
        };
    }

    /// Rules out every tree to `group`.
    pub fn give_up(&mut self, group: usize) {
        self.prices[group] = u32::MAX;
    }

    /// The lowest lane in which `group` has its least price.
    pub fn best_lane(&self, group: usize) -> usize {
        match self.grain {
            Grain::Fine => best_lane(&self.fine.totals[group]),
            Grain::Coarse { .. } => best_lane(&self.coarse.totals[group]),
        }
    }

    /// Adds the tree that gave `group` its price in `lane`.
    pub fn trace(
        &mut self,
        query: &Query<'_>,
        family: &Family,
        group: usize,
        lane: usize,
        tree: &mut TreeBuilder<'_>,
    ) {
        let path = &mut self.path;
        match self.grain {
            Grain::Fine => Lane {
                tables: &self.fine,
                query,
                family,
                lane,
            }
            .trace(group, path, tree),
            Grain::Coarse { .. } => Lane {
                tables: &self.coarse,
                query,
                family,
                lane,
            }
            .trace(group, path, tree),
        }
    }
}

#[inline(always)]
fn scaled<P: Price>(least: P, factor: u32) -> u32 {
    let number: u16 = least.into();
    select_unpredictable(least == P::CLOSED, u32::MAX, u32::from(number) * factor)
}

/// Gives the least price that is left.
fn close<P: Price>(totals: &mut Lanes<P>, lane: usize) -> P {
    totals.prices[lane] = P::CLOSED;
    vectorized!(simd => totals.load(simd).least())
}

fn best_lane<P: Price>(totals: &Lanes<P>) -> usize {
    vectorized!(simd => {
        let totals = totals.load(simd);
        totals.lanes_with(totals.least()).trailing_zeros() as usize
    })
}
