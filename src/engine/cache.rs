//! Keeps the routes of a fixed router, so that a request that comes again is not routed again.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::network::{Hop, NodeId};
use crate::routing::Route;
use crate::traffic::Arrival;

/// A cache is emptied when it has this many routes, or too many hops: at about 35 MB.
pub const MOST_ROUTES: usize = 200_000;
const MOST_HOPS: usize = 1 << 22;

/// Gives each different request a number of its own.
#[derive(Default)]
pub struct RequestKeys {
    /// For the requests that do not fit in 64 bits: the destinations and then the source.
    serials: FxHashMap<Vec<NodeId>, u64>,
    probe: Vec<NodeId>,
}

impl RequestKeys {
    /// `nodes` is the size of the network.
    #[inline(always)]
    pub fn key(&mut self, nodes: usize, source: NodeId, destinations: &[NodeId]) -> u64 {
        match destinations {
            _ if nodes <= Arrival::CODED_NODES => Arrival::code(source, destinations),
            [only] => 1 << 63 | u64::from(source.0) << 32 | u64::from(only.0),
            _ => self.serial(source, destinations),
        }
    }

    fn serial(&mut self, source: NodeId, destinations: &[NodeId]) -> u64 {
        destinations.clone_into(&mut self.probe);
        self.probe.push(source);
        if let Some(&serial) = self.serials.get(&self.probe) {
            return serial;
        }
        let serial = self.serials.len() as u64;
        self.serials.insert(self.probe.clone(), serial);
        serial
    }
}

/// Where a tree's hops and drops are in the cache.
struct CachedTree {
    hops: Range<u32>,
    drops: Range<u32>,
}

#[derive(Default)]
pub struct RouteCache {
    pub keys: RequestKeys,
    routes: FxHashMap<u64, Range<u32>>,
    trees: Vec<CachedTree>,
    hops: Vec<Hop>,
    drops: Vec<NodeId>,
}

fn part<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Range<u32> {
    list.extend_from_slice(items);
    (list.len() - items.len()) as u32..list.len() as u32
}

impl RouteCache {
    /// Adds the trees kept under `key` to `route`, and says whether the key was known.
    pub fn fetch(&self, key: u64, route: &mut Route) -> bool {
        let Some(trees) = self.routes.get(&key) else {
            return false;
        };
        for tree in part(&self.trees, trees) {
            route.push(part(&self.hops, &tree.hops), part(&self.drops, &tree.drops));
        }
        true
    }

    pub fn keep(&mut self, key: u64, route: &Route) {
        let first = self.trees.len() as u32;
        for tree in route.trees() {
            self.trees.push(CachedTree {
                hops: append(&mut self.hops, tree.hops),
                drops: append(&mut self.drops, tree.drops),
            });
        }
        self.routes.insert(key, first..self.trees.len() as u32);
        if self.routes.len() > MOST_ROUTES || self.hops.len() > MOST_HOPS {
            *self = Self::default();
        }
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        32 * self.routes.len() + 24 * self.trees.len() + 6 * (self.hops.len() + self.drops.len())
    }
}
