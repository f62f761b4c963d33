//! The event queue, which puts departures in order among a batch of arrivals.
//!
//! A departure leaves before the first arrival that is no earlier than it. So at equal times departures
//! come first, and a wavelength freed at time t can serve a request at time t. Arrivals at equal times
//! keep their order. The order of the departures between two arrivals changes nothing, so they are not
//! sorted: each joins the list of its *gap*. Later ones wait in a [`Calendar`].

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::calendar::{Calendar, Departure};
use super::gaps::{Gaps, TIMES};

/// The seat of no request, which holds nothing and ends each list.
const NOBODY: u32 = 0;

/// The place of a request in service.
#[derive(Default)]
struct Seat<H> {
    held: H,
    until: f64,
    busy: u32,
    /// The next in the list of its gap, or of the vacant ones.
    next: u32,
}

/// `H` is what a request holds.
pub struct Queue<H> {
    calendar: Calendar,
    pub gaps: Gaps,
    /// The first seat in each gap.
    firsts: [u32; 256],
    seats: Vec<Seat<H>>,
    /// The first vacant seat. Their list ends with the one that is still to be added.
    vacant: u32,
    due: Vec<Departure>,
}

impl<H: Default> Queue<H> {
    /// Any events will do, but the queue is quickest with about `load` that last about `holding`.
    pub fn new(load: f64, holding: f64) -> Self {
        Self {
            calendar: Calendar::new(load, holding),
            gaps: Gaps::new(),
            firsts: [NOBODY; 256],
            seats: vec![Seat::default()],
            vacant: 1,
            due: Vec::new(),
        }
    }

    /// Starts a batch with arrivals at `times`, which lasts until `end`. Gives the waiting departures that
    /// fall in it.
    #[inline(always)]
    pub fn open(
        &mut self,
        simd: impl Simd,
        times: impl ExactSizeIterator<Item = f64>,
        end: f64,
    ) -> &[Departure] {
        let seats = &mut self.seats[..];
        let mut seat = std::mem::take(&mut self.firsts[usize::from(self.gaps.beyond())]);
        while seat != NOBODY {
            let Seat {
                until, busy, next, ..
            } = seats[seat as usize];
            self.calendar.push(Departure {
                time: until,
                seat,
                busy,
            });
            seat = next;
        }
        self.gaps.set(times, end);
        self.calendar.take_due(end, &mut self.due);
        for due in self.due.chunks(TIMES) {
            let mut times = [0.0; TIMES];
            for (time, departure) in times.iter_mut().zip(due) {
                *time = departure.time;
            }
            let gaps = self.gaps.of(simd, &times[..due.len()]);
            for (&gap, &Departure { seat, .. }) in gaps.iter().zip(due) {
                seats[seat as usize].next =
                    std::mem::replace(&mut self.firsts[usize::from(gap)], seat);
            }
        }
        &self.due
    }

    /// Where the next request is to note what it holds. What an earlier one held may still be there.
    #[inline(always)]
    pub fn vacancy(&mut self) -> &mut H {
        if self.vacant as usize >= self.seats.len() {
            self.add_seat();
        }
        &mut self.seats[self.vacant as usize].held
    }

    #[cold]
    fn add_seat(&mut self) {
        self.seats.push(Seat {
            next: self.vacant + 1,
            ..Seat::default()
        });
    }

    /// Puts the request in the [vacancy](Self::vacancy) into service `until` a time in a `gap` that is still
    /// to come. It keeps so many (fiber, wavelength) pairs `busy`.
    #[inline(always)]
    pub fn admit(&mut self, gap: u8, until: f64, busy: u32) {
        let seat = &mut self.seats[self.vacant as usize];
        let next = std::mem::replace(&mut self.firsts[usize::from(gap)], self.vacant);
        self.vacant = std::mem::replace(&mut seat.next, next);
        seat.until = until;
        seat.busy = busy;
    }

    /// Removes the requests that leave in `gap`, and gives `release` what each held. It is called at least
    /// `blindly` times, with the default if fewer leave.
    #[inline(always)]
    pub fn depart(&mut self, gap: u8, blindly: usize, mut release: impl FnMut(&H)) {
        let seats = &mut self.seats[..];
        let mut vacant = self.vacant;
        let mut number = std::mem::take(&mut self.firsts[usize::from(gap)]);
        for _ in 0..blindly {
            let seat = &mut seats[number as usize];
            release(&seat.held);
            let is_somebody = number != NOBODY;
            let next = seat.next;
            seat.next = select_unpredictable(is_somebody, vacant, NOBODY);
            vacant = select_unpredictable(is_somebody, number, vacant);
            number = next;
        }
        while number != NOBODY {
            let seat = &mut seats[number as usize];
            release(&seat.held);
            let next = std::mem::replace(&mut seat.next, vacant);
            vacant = number;
            number = next;
        }
        self.vacant = vacant;
    }

    /// What each request in service holds, and until when, in the order of the seats.
    pub fn in_service(&self) -> impl Iterator<Item = (&H, f64)> {
        let mut is_taken = vec![true; self.seats.len()];
        is_taken[NOBODY as usize] = false;
        let mut vacant = self.vacant as usize;
        while let Some(seat) = self.seats.get(vacant) {
            is_taken[vacant] = false;
            vacant = seat.next as usize;
        }
        let seats = self.seats.iter().zip(is_taken);
        seats.filter_map(|(seat, is_taken)| is_taken.then_some((&seat.held, seat.until)))
    }
}
