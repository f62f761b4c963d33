//! The trees of one band, in lanes of either precision.

use std::hint::select_unpredictable;

use super::family::Family;
use super::lanes::{Lanes, Price};
use super::precision::Precision;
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
    precision: Precision,
    pub fine: Tables<u16>,
    pub coarse: Tables<u8>,
    /// Each group's least price as in a fine lane, for all of its slots; `u32::MAX` if it has no tree.
    pub prices: Vec<u32>,
    path: Vec<Hop>,
}

impl Search {
    /// Prices every group. The hops' weights in the tables must be set first.
    pub fn run(&mut self, query: &Query<'_>, family: &Family, sweep: &Sweep, effort: Effort) {
        let factor = self.factor();
        let Self {
            fine,
            coarse,
            prices,
            ..
        } = self;
        prices.resize(family.groups.len(), 0);
        match self.precision {
            Precision::Fine => vectorized!(simd => {
                fine.fill(simd, query, family, sweep, effort);
                for (price, total) in prices.iter_mut().zip(&fine.totals) {
                    *price = scaled(total.load(simd).least(), factor);
                }
            }),
            Precision::Coarse { .. } => vectorized!(simd => {
                coarse.fill(simd, query, family, sweep, effort);
                for (price, total) in prices.iter_mut().zip(&coarse.totals) {
                    *price = scaled(total.load(simd).least(), factor);
                }
            }),
        }
    }

    /// What turns the number in a lane into a price.
    fn factor(&self) -> u32 {
        match self.precision {
            Precision::Fine => self.band.width as u32,
            Precision::Coarse { step } => step.into(),
        }
    }

    /// Selects the band and the precision, and makes room for the weights of `hops` hops.
    pub fn start(&mut self, band: Band, precision: Precision, hops: usize) {
        self.band = band;
        self.precision = precision;
        match precision {
            Precision::Fine => self.fine.weights.resize(hops, Lanes::CLOSED),
            Precision::Coarse { .. } => self.coarse.weights.resize(hops, Lanes::CLOSED),
        }
    }

    /// Rules out the tree to `group` in `lane`.
    pub fn close(&mut self, group: usize, lane: usize) {
        let factor = self.factor();
        self.prices[group] = match self.precision {
            Precision::Fine => scaled(close(&mut self.fine.totals[group], lane), factor),
            Precision::Coarse { .. } => scaled(close(&mut self.coarse.totals[group], lane), factor),
        };
    }

    /// Rules out every tree to `group`.
    pub fn give_up(&mut self, group: usize) {
        self.prices[group] = u32::MAX;
    }

    /// The lowest lane in which `group` has its least price.
    pub fn best_lane(&self, group: usize) -> usize {
        match self.precision {
            Precision::Fine => best_lane(&self.fine.totals[group]),
            Precision::Coarse { .. } => best_lane(&self.coarse.totals[group]),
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
        match self.precision {
            Precision::Fine => Lane {
                tables: &self.fine,
                query,
                family,
                lane,
            }
            .trace(group, path, tree),
            Precision::Coarse { .. } => Lane {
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

/// Closes one lane, and returns the least price of the others.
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
