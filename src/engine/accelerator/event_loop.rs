//! The event loop, the requests in service, and the measurements.

use std::ops::Range;

use super::calendar::Departure;
use super::place::{HeldStrands, Placer};
use super::queue::{ARRIVALS, Queue};
use crate::engine::model::Model;
use crate::error::Result;
use crate::spectrum::Strand;
use crate::stats::distribution::{Shape, Shapes, WavelengthCounter};
use crate::stats::tally::{Offered, Sample, Tally};
use crate::traffic::arrivals::Traffic;
use crate::traffic::{Arrival, Batch};

const _: () = assert!(Batch::SIZE <= ARRIVALS);

/// A request in service. Its place in the list of them is its *slot*.
#[derive(Default)]
struct InService {
    held: HeldStrands,
    /// The number of fibers; none while the slot is vacant.
    fibers: f64,
}

pub struct EventLoop {
    pub now: f64,
    departures: Queue,
    slots: Vec<InService>,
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
    wavelengths: WavelengthCounter,
    #[cfg(test)]
    pub decisions: Vec<Vec<Strand>>,
}

impl EventLoop {
    pub fn new(model: &Model) -> Self {
        let departures = match &model.traffic {
            Traffic::Random(offer) => Queue::new(model.load, offer.holding.mean),
            Traffic::Trace(trace) => {
                let survey = &trace.survey;
                let requests = survey.requests as f64;
                let load = survey.total_holding / (survey.last - survey.first);
                Queue::new(
                    load.min(requests),
                    (survey.total_holding / requests).max(1e-100),
                )
            }
        };
        let clock = model.horizon.clock;
        Self {
            now: clock.origin,
            departures,
            slots: Vec::new(),
            vacant: Vec::new(),
            busy: 0.0,
            sample: Sample::default(),
            tally: Tally {
                sizes: vec![Offered::default(); model.traffic.largest_request() + 1],
                fibers: vec![0.0; model.spectrum.fiber_count()],
                ..Tally::default()
            },
            // No replication runs a million times as long as expected.
            last_booked: clock.end + 1e6 * (clock.end - clock.origin),
            wavelengths: WavelengthCounter::new(model.spectrum.wavelengths().len()),
            #[cfg(test)]
            decisions: Vec::new(),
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
        let first = range.start;
        let arrivals = &arrivals[range];
        let end = stop
            .or(arrivals.last().map(|last| last.time))
            .unwrap_or(self.now);
        let gaps = self.open(arrivals, end);
        for (at, arrival) in arrivals.iter().enumerate() {
            self.depart(placer, at);
            let slot = self.vacant.pop().unwrap_or_else(|| {
                self.slots.push(InService::default());
                self.slots.len() as u32 - 1
            });
            let placed = placer.place(first + at, &mut self.slots[slot as usize].held)?;
            #[cfg(test)]
            self.decisions.push(placed.map_or(Vec::new(), |_| {
                self.slots[slot as usize].held.strands().to_vec()
            }));
            self.tally.sizes[arrival.size()].requests += 1;
            if let Some(shape) = placed {
                self.departures.push(
                    usize::from(gaps[at]).max(at + 1),
                    Departure {
                        time: arrival.time + arrival.holding,
                        slot,
                    },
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
        let mut busy = self.busy;
        let mut integral = 0.0;
        for &Departure { time: due, slot } in self
            .departures
            .open(arrivals.iter().map(|arrival| arrival.time), end)
        {
            let fibers = self.slots[slot as usize].fibers;
            busy -= fibers;
            integral += fibers * (due - self.now);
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
        let slot = &mut self.slots[slot as usize];
        let until = arrival.time + arrival.holding;
        let held_by = |time: f64| if until < time { until } else { time } - arrival.time;
        slot.fibers = f64::from(shape.fibers);
        self.busy += f64::from(shape.fibers * u32::from(until > end));
        self.sample.busy += slot.fibers * held_by(end);
        let booked = held_by(self.last_booked);
        if placer.book(booked) {
            return;
        }
        let wavelengths = self
            .wavelengths
            .different(slot.held.many.iter().map(|strand| {
                book(&mut self.tally.fibers, strand, booked);
                strand.wavelength.index()
            }));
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
        self.tally.start = self.now;
        self.tally.service = 0.0;
        self.tally.shapes = Shapes::default();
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
            for strand in slot.held.strands() {
                book(&mut self.tally.fibers, strand, left);
            }
            self.tally.service += left;
        }
    }
}

/// All four sums are read before any is written, so a repeated fiber gets the time once.
#[inline(always)]
fn book(fibers: &mut [f64], strand: &Strand, time: f64) {
    let sums = strand.padded.map(|fiber| fibers[fiber.index()] + time);
    for (fiber, sum) in strand.padded.into_iter().zip(sums) {
        fibers[fiber.index()] = sum;
    }
}
