//! The event queue: a calendar queue of departures.
//!
//! Departures leave in order of time. At equal times they leave before an arrival, so that a wavelength
//! freed at time t can serve a request at time t; among themselves their order changes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

const NONE: u32 = u32::MAX;

/// A ring of buckets, each a short sorted list, that spans several holding times. Buckets are so narrow
/// that most hold one event or none, and a bitmap skips the empty ones 64 at a time.
pub struct Calendar {
    heads: Vec<u32>,
    occupied: Vec<u64>,
    /// Each slot's time, and the next slot of its bucket.
    events: Vec<(f64, u32)>,
    buckets_per_time: f64,
    in_ring: usize,
    /// The earliest time in the ring, and its bucket.
    front: f64,
    front_bucket: usize,
    /// The rare events beyond the ring. Times are not negative, so their bits order as they do.
    far: BinaryHeap<Reverse<(u64, u32)>>,
    far_front: f64,
}

impl Calendar {
    /// Any events will do, but the queue is quickest with about `load` that last about `holding`.
    pub fn new(load: f64, holding: f64) -> Self {
        let buckets = ((16.0 * load) as usize).clamp(64, 1 << 22).next_power_of_two();
        Self {
            heads: vec![NONE; buckets],
            occupied: vec![0; buckets / 64],
            events: Vec::new(),
            buckets_per_time: buckets as f64 / (7.0 * holding),
            in_ring: 0,
            front: f64::INFINITY,
            front_bucket: 0,
            far: BinaryHeap::new(),
            far_front: f64::INFINITY,
        }
    }

    /// The time at which a queued slot is due.
    pub fn time(&self, slot: u32) -> f64 {
        self.events[slot as usize].0
    }

    /// Queues `slot`, a small number not now in the queue. All events due by `now` must have left.
    #[inline(always)]
    pub fn push(&mut self, now: f64, time: f64, slot: u32) {
        if slot as usize >= self.events.len() {
            self.events.resize(slot as usize + 1, (0.0, NONE));
        }
        let position = time * self.buckets_per_time;
        if position - now * self.buckets_per_time >= (self.heads.len() - 1) as f64 || position > 1e18 {
            self.events[slot as usize].0 = time;
            self.far.push(Reverse((time.abs().to_bits(), slot)));
            self.far_front = self.far_front.min(time);
            return;
        }
        let bucket = position as i64 as usize & (self.heads.len() - 1);
        let (mut before, mut after) = (NONE, self.heads[bucket]);
        while after != NONE && self.time(after) < time {
            (before, after) = (after, self.events[after as usize].1);
        }
        self.events[slot as usize] = (time, after);
        *(if before == NONE { &mut self.heads[bucket] } else { &mut self.events[before as usize].1 }) = slot;
        self.occupied[bucket / 64] |= 1 << (bucket % 64);
        self.in_ring += 1;
        if time < self.front {
            (self.front, self.front_bucket) = (time, bucket);
        }
    }

    /// Removes the earliest event, if it is due by `now`.
    #[inline(always)]
    pub fn pop_due(&mut self, now: f64) -> Option<(f64, u32)> {
        if self.far_front < self.front {
            return self.pop_far(now);
        }
        if self.front > now {
            return None;
        }
        let (bucket, slot) = (self.front_bucket, self.heads[self.front_bucket]);
        let (time, next) = self.events[slot as usize];
        self.heads[bucket] = next;
        self.occupied[bucket / 64] &= select_unpredictable(next == NONE, !(1 << (bucket % 64)), !0);
        self.in_ring -= 1;
        self.front = f64::INFINITY;
        if self.in_ring > 0 {
            let (mut word, mut bits) = (bucket / 64, self.occupied[bucket / 64] & !0 << (bucket % 64));
            while bits == 0 {
                word = (word + 1) & (self.occupied.len() - 1);
                bits = self.occupied[word];
            }
            self.front_bucket = 64 * word + bits.trailing_zeros() as usize;
            self.front = self.time(self.heads[self.front_bucket]);
        }
        Some((time, slot))
    }

    #[cold]
    fn pop_far(&mut self, now: f64) -> Option<(f64, u32)> {
        let Reverse((time, slot)) = (self.far_front <= now).then(|| self.far.pop())??;
        self.far_front = self.far.peek().map_or(f64::INFINITY, |Reverse(next)| f64::from_bits(next.0));
        Some((f64::from_bits(time), slot))
    }
}
