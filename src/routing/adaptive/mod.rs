//! Routing that sees the free wavelengths.

mod family;
mod search;

use rustc_hash::FxHashMap;

use self::family::Family;
use self::search::{CLOSED, LANES, Lanes, Search, Sweep, Task};
use super::{Query, Route, Router};
use crate::network::{FiberId, NodeId};
use crate::spectrum::{Conversion, Spectrum, Wavelength};

pub fn knob(i: usize) -> f32 {
    static K: std::sync::LazyLock<Vec<f32>> = std::sync::LazyLock::new(|| {
        let mut k = vec![4.0, 1.0, 2.0, 0.0, 0.05, 0.0, 1e9, 0.0, 0.0, 0.0, 0.0, 0.0];
        for p in std::env::var("K").unwrap_or_default().split_whitespace() {
            let (a, b) = p.split_once('=').unwrap();
            k[a.parse::<usize>().unwrap()] = b.parse().unwrap();
        }
        k
    });
    K[i]
}

pub struct Adaptive {
    sweep: Sweep,
    families: FxHashMap<(usize, usize), Family>,
    searches: Vec<Search>,
    view: Spectrum,
    open: Vec<NodeId>,
    hops: Vec<(u32, u16)>,
    prices: Vec<u32>,
    blocks: Vec<usize>,
    totals: Vec<(u32, usize)>,
    chosen: Vec<usize>,
    drops: Vec<NodeId>,
    ready: bool,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self {
            sweep: Sweep::default(),
            families: Default::default(),
            searches: vec![],
            view: Spectrum::new(vec![], Conversion::None),
            open: vec![],
            hops: vec![],
            prices: vec![],
            blocks: vec![],
            totals: vec![],
            chosen: vec![],
            drops: vec![],
            ready: false,
        }
    }
}

impl Router for Adaptive {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        let graph = query.graph;
        if !self.ready {
            self.sweep = Sweep::new(graph);
            self.ready = true;
        }
        self.view.copy_from(query.spectrum);
        self.open.clear();
        for &node in query.destinations {
            let stop = |at: usize| self.open.get(at).copied().unwrap_or(query.source);
            let at = (0..=self.open.len())
                .min_by_key(|&at| {
                    let (a, b) = (stop(at.wrapping_sub(1)), stop(at));
                    (graph.distance(a, node) + graph.distance(node, b)) as i64 - graph.distance(a, b) as i64
                })
                .unwrap();
            self.open.insert(at, node);
        }
        let k = query.k.min(8);
        let mut spent = 0.0;
        while !self.open.is_empty() {
            let size = if self.open.len() <= 16 { self.open.len() } else { 16 / k * k };
            let family = self.families.entry((size, k)).or_insert_with(|| Family::new(size, k));
            let part = Query { destinations: &self.open[..size], ..*query };
            let width = self.view.wavelengths().len();
            let blocks = if self.view.converts() { 1 } else { width.div_ceil(LANES) };
            self.searches.resize_with(blocks, Search::default);
            self.hops.clear();
            let n = graph.nodes().len();
            let mut inn = vec![(0.0f32, 0.0f32); n];
            let mut out = inn.clone();
            for hop in graph.hops() {
                let f = graph.fiber(hop);
                let (a, c) = (self.view.free_count(f) as f32, self.view.capacity(f) as f32);
                inn[graph.head(hop).index()].0 += a;
                inn[graph.head(hop).index()].1 += c;
                out[graph.tail(hop).index()].0 += a;
                out[graph.tail(hop).index()].1 += c;
            }
            let mut raw = vec![];
            for hop in graph.hops() {
                let fiber = graph.fiber(hop);
                let (f, c) = (self.view.free_count(fiber) as f32, self.view.capacity(fiber) as f32);
                let u = (c - f + 1.0) / c;
                let g = |x: (f32, f32)| ((x.1 - x.0 + 1.0) / x.1).powf(knob(8));
                let p = knob(1) * u.powf(knob(2))
                    + knob(3) * c / f.max(1.0) / 4.0
                    + knob(7) * g(inn[graph.head(hop).index()])
                    + knob(9) * g(out[graph.tail(hop).index()]);
                raw.push(p);
                self.hops.push((0, (32.0 * (1.0 + p)).min(65000.0 / n as f32) as u16));
            }
            self.prices.clear();
            self.prices.resize(family.groups.len(), u32::MAX);
            self.blocks.resize(family.groups.len(), 0);
            for block in 0..blocks {
                for hop in graph.hops() {
                    let fiber: FiberId = graph.fiber(hop);
                    self.hops[hop.index()].0 = if self.view.converts() {
                        u32::from(self.view.free_count(fiber) > 0)
                    } else {
                        (self.view.mask(fiber)[block / 2] >> (32 * (block % 2))) as u32
                    };
                }
                let fees = Lanes(std::array::from_fn(|lane| {
                    let w = block * LANES + lane;
                    (32.0
                        * (knob(5)
                            + knob(4) * 32.0 * w as f32 / width as f32
                            + knob(10)
                                * (1.0
                                    - self.view.usage(Wavelength(w as u16)) as f32
                                        / self.view.capacities().len() as f32))) as u16
                }));
                search::run(
                    &mut self.searches[block],
                    &Task { query: &part, family, sweep: &self.sweep, hops: &self.hops, fees },
                );
                for (group, &least) in self.searches[block].least.iter().enumerate() {
                    if least != CLOSED && u32::from(least) < self.prices[group] {
                        (self.prices[group], self.blocks[group]) = (u32::from(least), block);
                    }
                }
            }
            if family.cheapest_cover(&self.prices, &mut self.totals, &mut self.chosen) == u32::MAX {
                return route.clear();
            }
            self.chosen.sort_by_key(|&group| std::cmp::Reverse(self.prices[group]));
            let mut served = 0;
            for &group in &self.chosen {
                let search = &mut self.searches[self.blocks[group]];
                let lane = search.best_lane(group);
                let wavelength = Wavelength((self.blocks[group] * LANES + lane) as u16);
                let members = family.groups[group].members;
                self.drops.clear();
                self.drops.extend((0..size).filter(|at| members >> at & 1 == 1).map(|at| self.open[at]));
                let mut tree = route.tree(query);
                search.trace(&part, family, group, lane, &mut tree);
                tree.finish_with(&self.drops, (!self.view.converts()).then_some(wavelength));
                let hops = route.trees().next_back().unwrap().hops;
                let fibers = hops.iter().map(|&hop| graph.fiber(hop));
                let fits = if self.view.converts() {
                    self.view.can_carry(fibers.clone())
                } else {
                    fibers.clone().all(|fiber| self.view.is_free(fiber, wavelength))
                };
                if !fits {
                    route.pop();
                    break;
                }
                for hop in hops {
                    let f = graph.fiber(*hop);
                    let (fr, c) = (self.view.free_count(f) as f32, self.view.capacity(f) as f32);
                    spent += ((c - fr + 1.0) / c).powf(knob(11));
                }
                for fiber in fibers {
                    let w = if self.view.converts() {
                        self.view.free_on([fiber].into_iter()).next().unwrap()
                    } else {
                        wavelength
                    };
                    self.view.take(fiber, w);
                }
                served |= members;
            }
            let mut at = 0;
            self.open.retain(|_| {
                at += 1;
                at > size || served >> (at - 1) & 1 == 0
            });
        }
        if spent > knob(6) {
            route.clear();
        }
    }
}
