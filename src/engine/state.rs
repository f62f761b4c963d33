//! The event loop, the requests in service, and the measurements.

use std::ops::Range;

use super::place::{Held, Placer};
use super::queue::{ARRIVALS, Queue};
use crate::error::Result;
use crate::spectrum::Strand;
use crate::stats::distribution::{Shape, Shapes};
use crate::stats::tally::{Offered, Sample, Tally};
use crate::traffic::{Arrival, Batch};

const _: () = assert!(Batch::SIZE <= ARRIVALS);

/// A request in service.
#[derive(Default)]
struct Slot {
    held: Held,
    /// The number of fibers; none while the slot is vacant.
    fibers: f64,
}

pub struct State {
    pub now: f64,
    departures: Queue,
    slots: Vec<Slot>,
    vacant: Vec<u32>,
    /// The (fiber, wavelength) pairs that stay busy beyond the batch.
    busy: f64,
    /// The time series' current interval.
    sample: Sample,
    /// A request's whole holding time is booked to its fibers on arrival, so that its departure books
    /// nothing. What lies outside the measured time is corrected when that starts and ends.
    pub tally: Tally,
    /// No time after this is booked, lest a huge holding time swamp the sums.
    last_booked: f64,
    /// The last request to use each wavelength, for counting those of one request.
    last_user: Vec<u64>,
    accepted: u64,
}

impl State {
    pub fn new(
        departures: Queue,
        capacities: &[u32],
        largest_request: usize,
        times: Range<f64>,
    ) -> Self {
        let (sizes, fibers) = (
            vec![Offered::default(); largest_request + 1],
            vec![0.0; capacities.len()],
        );
        Self {
            now: times.start,
            departures,
            slots: Vec::new(),
            vacant: Vec::new(),
            busy: 0.0,
            sample: Sample::default(),
            tally: Tally {
                sizes,
                fibers,
                ..Tally::default()
            },
            last_booked: times.end,
            last_user: vec![0; capacities.iter().copied().max().unwrap_or(0) as usize],
            accepted: 0,
        }
    }

    /// The event loop: serves the arrivals in `range`, each after the departures due by its time, and
    /// then moves on to `stop`.
    #[inline(always)]
    pub fn run(
        &mut self,
        placer: &mut impl Placer,
        arrivals: &[Arrival],
        range: Range<usize>,
        stop: Option<f64>,
    ) -> Result<()> {
        let (first, arrivals) = (range.start, &arrivals[range]);
        let end = stop
            .or(arrivals.last().map(|last| last.time))
            .unwrap_or(self.now);
        let gaps = self.open(arrivals, end);
        for (at, arrival) in arrivals.iter().enumerate() {
            self.depart(placer, at);
            let slot = self.vacant.pop().unwrap_or_else(|| {
                self.slots.push(Slot::default());
                self.slots.len() as u32 - 1
            });
            let placed = placer.place(first + at, &mut self.slots[slot as usize].held)?;
            self.tally.sizes[arrival.size()].requests += 1;
            if let Some(shape) = placed {
                self.departures.push(
                    usize::from(gaps[at]).max(at + 1),
                    (arrival.time + arrival.holding, slot),
                );
                self.accept(placer, slot, arrival, shape, end);
            } else {
                self.tally.sizes[arrival.size()].blocked += 1;
                self.sample.offered.blocked += 1;
                self.vacate(slot);
            }
        }
        self.depart(placer, arrivals.len());
        self.sample.offered.requests += arrivals.len() as u64;
        self.now = end;
        Ok(())
    }

    /// Starts a batch that lasts until `end`, and adds what is in service to the time series. Gives the
    /// gap in which each arrival would depart; finding them side by side is quicker than one by one.
    #[inline(always)]
    fn open(&mut self, arrivals: &[Arrival], end: f64) -> [u8; ARRIVALS] {
        let (mut busy, mut integral) = (self.busy, 0.0);
        for &(due, slot) in self
            .departures
            .open(arrivals.iter().map(|arrival| arrival.time), end)
        {
            let fibers = self.slots[slot as usize].fibers;
            (busy, integral) = (busy - fibers, integral + fibers * (due - self.now));
        }
        self.busy = busy;
        self.sample.busy += integral + busy * (end - self.now);
        let mut gaps = [0; ARRIVALS];
        for (gap, arrival) in gaps.iter_mut().zip(arrivals) {
            *gap = self.departures.gap(arrival.time + arrival.holding) as u8;
        }
        gaps
    }

    #[inline(always)]
    fn depart(&mut self, placer: &mut impl Placer, gap: usize) {
        while let Some(slot) = self.departures.pop(gap) {
            placer.release(&self.slots[slot as usize].held);
            self.vacate(slot);
        }
    }

    #[inline(always)]
    fn vacate(&mut self, slot: u32) {
        self.slots[slot as usize].held.many.clear();
        self.slots[slot as usize].fibers = 0.0;
        self.vacant.push(slot);
    }

    #[inline(always)]
    fn accept(
        &mut self,
        placer: &mut impl Placer,
        slot: u32,
        arrival: &Arrival,
        shape: Shape,
        end: f64,
    ) {
        let (slot, until) = (
            &mut self.slots[slot as usize],
            arrival.time + arrival.holding,
        );
        let held_by = |time: f64| if until < time { until } else { time } - arrival.time;
        slot.fibers = f64::from(shape.fibers);
        self.busy += f64::from(shape.fibers * u32::from(until > end));
        self.sample.busy += slot.fibers * held_by(end);
        let (booked, mut wavelengths) = (held_by(self.last_booked), 0);
        if placer.book(booked) {
            return;
        }
        self.accepted += 1;
        for strand in &slot.held.many {
            book(&mut self.tally.fibers, strand, booked);
            let last_user = std::mem::replace(
                &mut self.last_user[strand.wavelength.index()],
                self.accepted,
            );
            wavelengths += u32::from(last_user != self.accepted);
        }
        self.tally.service += booked;
        self.tally.shapes.record(shape, wavelengths, 1);
    }

    pub fn close_sample(&mut self) {
        self.tally.series.push(std::mem::take(&mut self.sample));
    }

    /// Discards the warm-up.
    pub fn start_measuring(&mut self) {
        self.tally.sizes.fill(Offered::default());
        self.tally.fibers.fill(0.0);
        (self.tally.start, self.tally.service, self.tally.shapes) =
            (self.now, 0.0, Shapes::default());
        self.book_remainders(1.0);
    }

    pub fn stop_measuring(&mut self) {
        self.tally.end = self.now;
        self.book_remainders(-1.0);
        // Rounding may leave a sum of nothing just off zero.
        let measured = self.tally.end > self.tally.start;
        for sum in self
            .tally
            .fibers
            .iter_mut()
            .chain([&mut self.tally.service])
        {
            *sum = if measured { sum.max(0.0) } else { 0.0 };
        }
    }

    /// Adds or subtracts the time that the requests in service have left.
    fn book_remainders(&mut self, sign: f64) {
        for (slot, number) in self
            .slots
            .iter()
            .zip(0..)
            .filter(|(slot, _)| slot.fibers > 0.0)
        {
            let left = sign * (self.departures.time(number).min(self.last_booked) - self.now);
            slot.held
                .strands()
                .iter()
                .for_each(|strand| book(&mut self.tally.fibers, strand, left));
            self.tally.service += left;
        }
    }
}

/// All four sums are read before any is written, so a repeated fiber gets the time once.
#[inline(always)]
fn book(fibers: &mut [f64], strand: &Strand, time: f64) {
    let [a, b, c, d] = strand.padded.map(|fiber| fiber.index());
    (fibers[a], fibers[b], fibers[c], fibers[d]) = (
        fibers[a] + time,
        fibers[b] + time,
        fibers[c] + time,
        fibers[d] + time,
    );
}
