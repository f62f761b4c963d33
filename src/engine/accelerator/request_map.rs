//! Finds what is kept for a request that has come before.

use rustc_hash::FxHashMap;

use crate::engine::cache::{MOST_ROUTES, RequestKeys};
use crate::error::Result;
use crate::traffic::{Arrival, Batch};

/// Up to so many nodes, every possible request has a place in a table of at most 4 MB.
const TABLED_NODES: usize = 16;

/// A `T` for each of some requests on one network. Values are stored in the order of first arrival, so
/// those of common requests are near each other in memory.
pub struct RequestMap<T> {
    nodes: usize,
    /// By source and then set of destinations: the place in `values`, or 0.
    table: Vec<u32>,
    /// The same on a larger network.
    map: FxHashMap<u64, u32>,
    keys: RequestKeys,
    values: Vec<T>,
}

impl<T: Copy + Default> RequestMap<T> {
    pub fn new(nodes: usize) -> Self {
        let tabled = if nodes <= TABLED_NODES {
            nodes << nodes
        } else {
            0
        };
        Self {
            nodes,
            table: vec![0; tabled],
            map: FxHashMap::default(),
            keys: RequestKeys::default(),
            values: vec![T::default()],
        }
    }

    pub fn is_full(&self) -> bool {
        self.values.len() > MOST_ROUTES
    }

    #[inline(always)]
    fn key(&mut self, batch: &Batch, arrival: &Arrival) -> u64 {
        if self.nodes <= TABLED_NODES {
            u64::from(arrival.source.0) << self.nodes | arrival.destination_bits()
        } else if self.nodes <= Arrival::CODED_NODES {
            arrival.code
        } else {
            let destinations = batch.destinations(arrival);
            self.keys.key(self.nodes, arrival.source, destinations)
        }
    }

    /// Makes `found` the value of each request of `batch`. One that is new gets its value from `find`, and
    /// keeps it if requests with its number of destinations `repeat`.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        batch: &Batch,
        repeat: &[bool],
        found: &mut Vec<T>,
        mut find: impl FnMut(&Arrival) -> Result<T>,
    ) -> Result<()> {
        // Short loops without a branch let the processor fetch many values from memory side by side.
        let mut places = [0; Batch::SIZE];
        let places = &mut places[..batch.arrivals.len()];
        for (place, arrival) in places.iter_mut().zip(&batch.arrivals) {
            if self.nodes <= TABLED_NODES {
                let key = self.key(batch, arrival);
                *place = self.table[key as usize];
            } else if repeat[arrival.size()] {
                let key = self.key(batch, arrival);
                *place = self.map.get(&key).copied().unwrap_or(0);
            }
        }
        found.clear();
        found.extend(places.iter().map(|&place| self.values[place as usize]));
        for (index, _) in places.iter().enumerate().filter(|(_, place)| **place == 0) {
            let arrival = &batch.arrivals[index];
            found[index] = find(arrival)?;
            if repeat[arrival.size()] {
                self.insert(batch, arrival, found[index]);
            }
        }
        Ok(())
    }

    fn insert(&mut self, batch: &Batch, arrival: &Arrival, value: T) {
        let key = self.key(batch, arrival);
        let place = match self.table.get_mut(key as usize) {
            Some(place) => place,
            None => self.map.entry(key).or_default(),
        };
        *place = self.values.len() as u32;
        self.values.push(value);
    }
}
