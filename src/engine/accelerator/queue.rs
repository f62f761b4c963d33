//! The event queue, which puts departures in order among a batch of arrivals.
//!
//! A departure leaves before the first arrival that is no earlier than it. So at equal times departures
//! come first, and a wavelength freed at time t can serve a request at time t. Arrivals at equal times
//! keep their order. The order of the departures between two arrivals changes nothing, so they are not
//! sorted: each joins the list of its *gap*. Later ones wait in a [`Calendar`].

use super::calendar::{Calendar, Departure};

/// The most arrivals at a time.
pub const ARRIVALS: usize = 126;
/// The time of a batch is cut into this many cells, so that few have more than one arrival.
const CELLS: usize = 256;
const NONE: u32 = u32::MAX;

/// A slot in the list of a gap.
#[derive(Clone, Copy)]
struct Listed {
    time: f64,
    next: u32,
}

pub struct Queue {
    calendar: Calendar,
    /// The time that ends each gap: the arrivals, the end of the batch, and then infinity.
    ends: [f64; ARRIVALS + 2],
    cells_per_time: f64,
    /// For each cell, the first gap that does not end in an earlier one.
    cells: [u8; CELLS],
    /// The gap for the departures after the batch.
    beyond: usize,
    /// The first slot in each gap, and each slot's time and successor.
    firsts: [u32; ARRIVALS + 2],
    events: Vec<Listed>,
    due: Vec<Departure>,
}

impl Queue {
    /// Any events will do, but the queue is quickest with about `load` that last about `holding`.
    pub fn new(load: f64, holding: f64) -> Self {
        Self {
            calendar: Calendar::new(load, holding),
            ends: [f64::INFINITY; ARRIVALS + 2],
            cells_per_time: 0.0,
            cells: [0; CELLS],
            beyond: 0,
            firsts: [NONE; ARRIVALS + 2],
            events: Vec::new(),
            due: Vec::new(),
        }
    }

    /// Starts a batch with arrivals at `times`, which lasts until `end`. Gap `i` comes before arrival `i`,
    /// and one more follows the last. Gives the waiting departures that fall in the batch.
    #[inline(always)]
    pub fn open(&mut self, times: impl ExactSizeIterator<Item = f64>, end: f64) -> &[Departure] {
        while let Some(slot) = self.pop(self.beyond) {
            self.calendar.push(Departure {
                time: self.time(slot),
                slot,
            });
        }
        self.beyond = times.len() + 1;
        for (place, time) in self.ends.iter_mut().zip(times) {
            *place = time;
        }
        self.ends[self.beyond - 1] = end;
        self.ends[self.beyond..].fill(f64::INFINITY);
        self.cells_per_time = ((CELLS - 2) as f64 / (end - self.ends[0])).min(f64::MAX);
        let mut counts = [0; CELLS];
        for &time in &self.ends[..self.beyond] {
            counts[self.cell(time)] += 1;
        }
        let mut earlier = 0;
        for (cell, count) in self.cells.iter_mut().zip(counts) {
            *cell = earlier;
            earlier += count;
        }
        self.calendar.take_due(end, &mut self.due);
        for at in 0..self.due.len() {
            self.push(self.gap(self.due[at].time), self.due[at]);
        }
        &self.due
    }

    #[inline(always)]
    fn cell(&self, time: f64) -> usize {
        usize::from(((time - self.ends[0]) * self.cells_per_time) as u8)
    }

    /// The gap in which `time` falls. Two steps without a branch are nearly always enough.
    #[inline(always)]
    pub fn gap(&self, time: f64) -> usize {
        let mut gap = usize::from(self.cells[self.cell(time)]);
        gap += usize::from(self.ends[gap] < time);
        gap += usize::from(self.ends[gap] < time);
        while self.ends[gap] < time {
            gap += 1;
        }
        gap
    }

    /// Queues a departure in a gap that is still to come. Its slot is a small number not now in the queue.
    #[inline(always)]
    pub fn push(&mut self, gap: usize, Departure { time, slot }: Departure) {
        if slot as usize >= self.events.len() {
            self.events.resize(
                slot as usize + 1,
                Listed {
                    time: 0.0,
                    next: NONE,
                },
            );
        }
        self.events[slot as usize] = Listed {
            time,
            next: self.firsts[gap],
        };
        self.firsts[gap] = slot;
    }

    /// Removes one of the departures in `gap`.
    #[inline(always)]
    pub fn pop(&mut self, gap: usize) -> Option<u32> {
        let slot = self.firsts[gap];
        self.firsts[gap] = self.events.get(slot as usize)?.next;
        Some(slot)
    }

    /// The time at which a queued slot is due.
    pub fn time(&self, slot: u32) -> f64 {
        self.events[slot as usize].time
    }
}
