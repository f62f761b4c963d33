//! The event queue, which puts departures in order among a batch of arrivals.
//!
//! A departure leaves before the first arrival that is no earlier than it. So at equal times departures
//! come first, and a wavelength freed at time t can serve a request at time t. Arrivals at equal times
//! keep their order. The order of the departures between two arrivals changes nothing, so they are not
//! sorted: each joins the list of its *gap*. Later ones wait in a [`Calendar`].

use super::calendar::{Calendar, Departure};

/// The most arrivals at a time.
pub const ARRIVALS: usize = 126;
const NONE: u32 = u32::MAX;

pub struct Queue {
    calendar: Calendar,
    /// The time that ends each gap: the arrivals, the end of the batch, and then infinity.
    ends: [f64; ARRIVALS + 2],
    /// The gap for the departures after the batch.
    beyond: usize,
    /// The first slot in each gap, and each slot's time and successor.
    firsts: [u32; ARRIVALS + 2],
    events: Vec<Departure>,
    due: Vec<Departure>,
}

impl Queue {
    /// Any events will do, but the queue is quickest with about `load` that last about `holding`.
    pub fn new(load: f64, holding: f64) -> Self {
        let (ends, firsts) = ([f64::INFINITY; ARRIVALS + 2], [NONE; ARRIVALS + 2]);
        Self {
            calendar: Calendar::new(load, holding),
            ends,
            beyond: 0,
            firsts,
            events: Vec::new(),
            due: Vec::new(),
        }
    }

    /// Starts a batch with arrivals at `times`, which lasts until `end`. Gap `i` comes before arrival `i`,
    /// and one more follows the last. Gives the waiting departures that fall in the batch.
    #[inline(always)]
    pub fn open(&mut self, times: impl ExactSizeIterator<Item = f64>, end: f64) -> &[Departure] {
        while let Some(slot) = self.pop(self.beyond) {
            self.calendar.push((self.time(slot), slot));
        }
        self.beyond = times.len() + 1;
        self.ends.iter_mut().zip(times).for_each(|(place, time)| *place = time);
        self.ends[self.beyond - 1] = end;
        self.ends[self.beyond..].fill(f64::INFINITY);
        self.calendar.take_due(end, &mut self.due);
        for at in 0..self.due.len() {
            self.push(self.gap(self.due[at].0), self.due[at]);
        }
        &self.due
    }

    /// The gap in which `time` falls, by a bisection without branches.
    #[inline(always)]
    pub fn gap(&self, time: f64) -> usize {
        [64, 32, 16, 8, 4, 2, 1]
            .into_iter()
            .fold(0, |gap, step| gap + step * usize::from(self.ends[gap + step - 1] < time))
    }

    /// Queues a departure in a gap that is still to come. Its slot is a small number not now in the queue.
    #[inline(always)]
    pub fn push(&mut self, gap: usize, (time, slot): Departure) {
        if slot as usize >= self.events.len() {
            self.events.resize(slot as usize + 1, (0.0, NONE));
        }
        self.events[slot as usize] = (time, std::mem::replace(&mut self.firsts[gap], slot));
    }

    /// Removes one of the departures in `gap`.
    #[inline(always)]
    pub fn pop(&mut self, gap: usize) -> Option<u32> {
        let slot = self.firsts[gap];
        self.firsts[gap] = self.events.get(slot as usize)?.1;
        Some(slot)
    }

    /// The time at which a queued slot is due.
    pub fn time(&self, slot: u32) -> f64 {
        self.events[slot as usize].0
    }
}
