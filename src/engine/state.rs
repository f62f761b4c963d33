//! The event loop, the requests in service, and the measurements.

use std::ops::Range;

use super::calendar::Calendar;
use super::place::Placer;
use crate::error::Result;
use crate::spectrum::Strand;
use crate::stats::distribution::{Shape, Shapes};
use crate::stats::tally::{Offered, Sample, Tally};
use crate::traffic::Arrival;

/// A request in service.
#[derive(Default)]
struct Slot {
    /// Empty while the slot is vacant. Its memory is used again.
    held: Vec<Strand>,
    fibers: f64,
}

pub struct State {
    pub now: f64,
    departures: Calendar,
    slots: Vec<Slot>,
    vacant: Vec<u32>,
    /// Busy (fiber, wavelength) pairs.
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
    pub fn new(departures: Calendar, capacities: &[u32], largest_request: usize, times: Range<f64>) -> Self {
        let (sizes, fibers) = (vec![Offered::default(); largest_request + 1], vec![0.0; capacities.len()]);
        Self {
            now: times.start,
            departures,
            slots: Vec::new(),
            vacant: Vec::new(),
            busy: 0.0,
            sample: Sample::default(),
            tally: Tally { sizes, fibers, ..Tally::default() },
            last_booked: times.end,
            last_user: vec![0; capacities.iter().copied().max().unwrap_or(0) as usize],
            accepted: 0,
        }
    }

    /// The event loop: serves the arrivals in `range`, each after the departures due by its time.
    #[inline(always)]
    pub fn run(&mut self, placer: &mut impl Placer, arrivals: &[Arrival], range: Range<usize>) -> Result<()> {
        for (index, arrival) in range.clone().zip(&arrivals[range]) {
            self.advance(placer, arrival.time);
            let slot = self.vacant.pop().unwrap_or_else(|| {
                self.slots.push(Slot::default());
                self.slots.len() as u32 - 1
            });
            let placed = placer.place(index, &mut self.slots[slot as usize].held)?;
            let offered = Offered(1, u64::from(placed.is_none()));
            self.tally.sizes[arrival.size()] += offered;
            self.sample.0 += offered;
            match placed {
                Some(shape) => self.accept(slot, arrival.time + arrival.holding, shape),
                None => self.vacate(slot),
            }
        }
        Ok(())
    }

    /// Moves the clock to `time`, through the departures due by then.
    #[inline(always)]
    pub fn advance(&mut self, placer: &mut impl Placer, time: f64) {
        while let Some((due, slot)) = self.departures.pop_due(time) {
            self.tick(due);
            placer.release(&self.slots[slot as usize].held);
            self.busy -= self.slots[slot as usize].fibers;
            self.vacate(slot);
        }
        self.tick(time);
    }

    #[inline(always)]
    fn tick(&mut self, time: f64) {
        self.sample.1 += self.busy * (time - self.now);
        self.now = time;
    }

    #[inline(always)]
    fn vacate(&mut self, slot: u32) {
        self.slots[slot as usize].held.clear();
        self.vacant.push(slot);
    }

    #[inline(always)]
    fn accept(&mut self, slot: u32, until: f64, shape: Shape) {
        self.departures.push(self.now, until, slot);
        let slot = &mut self.slots[slot as usize];
        slot.fibers = f64::from(shape.fibers);
        self.busy += slot.fibers;
        self.accepted += 1;
        let booked = if until < self.last_booked { until } else { self.last_booked } - self.now;
        let mut wavelengths = 0;
        for strand in &slot.held {
            book(&mut self.tally.fibers, strand, booked);
            let last_user = std::mem::replace(&mut self.last_user[strand.wavelength.index()], self.accepted);
            wavelengths += u32::from(last_user != self.accepted);
        }
        self.tally.service += booked;
        self.tally.shapes.record(shape, wavelengths);
    }

    pub fn close_sample(&mut self) {
        self.tally.series.push(std::mem::take(&mut self.sample));
    }

    /// Discards the warm-up.
    pub fn start_measuring(&mut self) {
        self.tally.sizes.fill(Offered::default());
        self.tally.fibers.fill(0.0);
        (self.tally.start, self.tally.service, self.tally.shapes) = (self.now, 0.0, Shapes::default());
        self.book_remainders(1.0);
    }

    pub fn stop_measuring(&mut self) {
        self.tally.end = self.now;
        self.book_remainders(-1.0);
        // Rounding may leave a sum of nothing just off zero.
        let measured = self.tally.end > self.tally.start;
        for sum in self.tally.fibers.iter_mut().chain([&mut self.tally.service]) {
            *sum = if measured { sum.max(0.0) } else { 0.0 };
        }
    }

    /// Adds or subtracts the time that the requests in service have left.
    fn book_remainders(&mut self, sign: f64) {
        for (slot, number) in self.slots.iter().zip(0..).filter(|(slot, _)| !slot.held.is_empty()) {
            let left = sign * (self.departures.time(number).min(self.last_booked) - self.now);
            slot.held.iter().for_each(|strand| book(&mut self.tally.fibers, strand, left));
            self.tally.service += left;
        }
    }
}

/// All four sums are read before any is written, so a repeated fiber gets the time once.
#[inline(always)]
fn book(fibers: &mut [f64], strand: &Strand, time: f64) {
    let [a, b, c, d] = strand.padded.map(|fiber| fiber.index());
    (fibers[a], fibers[b], fibers[c], fibers[d]) =
        (fibers[a] + time, fibers[b] + time, fibers[c] + time, fibers[d] + time);
}
