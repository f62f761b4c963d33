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

/// The number of an entry that holds nothing. It ends each linked list.
const NO_ENTRY: u32 = 0;

/// A request in service.
#[derive(Default)]
struct Entry<H> {
    held: H,
    until: f64,
    busy: u32,
    /// The next entry in the list of its gap, or in the list of vacant entries.
    next: u32,
}

/// `H` is what a request holds.
pub struct Queue<H> {
    calendar: Calendar,
    pub gaps: Gaps,
    /// The first entry in each gap.
    firsts: [u32; 256],
    entries: Vec<Entry<H>>,
    /// The first vacant entry. The last link of that list points just past the end of `entries`.
    vacant: u32,
    due: Vec<Departure>,
}

impl<H: Default> Queue<H> {
    /// The queue is quickest with about `load` requests in service, which stay for about `holding`. It is
    /// correct with any others.
    pub fn new(load: f64, holding: f64) -> Self {
        Self {
            calendar: Calendar::new(load, holding),
            gaps: Gaps::new(),
            firsts: [NO_ENTRY; 256],
            entries: vec![Entry::default()],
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
        let entries = &mut self.entries[..];
        let mut entry = std::mem::take(&mut self.firsts[usize::from(self.gaps.beyond())]);
        while entry != NO_ENTRY {
            let Entry {
                until, busy, next, ..
            } = entries[entry as usize];
            self.calendar.push(Departure {
                time: until,
                entry,
                busy,
            });
            entry = next;
        }
        self.gaps.set(times, end);
        self.calendar.take_due(end, &mut self.due);
        for due in self.due.chunks(TIMES) {
            let mut times = [0.0; TIMES];
            for (time, departure) in times.iter_mut().zip(due) {
                *time = departure.time;
            }
            let gaps = self.gaps.of(simd, &times[..due.len()]);
            for (&gap, &Departure { entry, .. }) in gaps.iter().zip(due) {
                entries[entry as usize].next =
                    std::mem::replace(&mut self.firsts[usize::from(gap)], entry);
            }
        }
        &self.due
    }

    /// Where the next request is to note what it holds. What an earlier one held may still be there.
    #[inline(always)]
    pub fn vacancy(&mut self) -> &mut H {
        if self.vacant as usize >= self.entries.len() {
            self.add_entry();
        }
        &mut self.entries[self.vacant as usize].held
    }

    #[cold]
    fn add_entry(&mut self) {
        self.entries.push(Entry {
            next: self.vacant + 1,
            ..Entry::default()
        });
    }

    /// Puts the request in the [vacancy](Self::vacancy) into service `until` a time in a `gap` that is still
    /// to come. It keeps so many (fiber, wavelength) pairs `busy`.
    #[inline(always)]
    pub fn admit(&mut self, gap: u8, until: f64, busy: u32) {
        let entry = &mut self.entries[self.vacant as usize];
        let next = std::mem::replace(&mut self.firsts[usize::from(gap)], self.vacant);
        self.vacant = std::mem::replace(&mut entry.next, next);
        entry.until = until;
        entry.busy = busy;
    }

    /// Removes the requests that leave in `gap`, and gives `release` what each held. It is called
    /// `at_least` so many times, with the default value once no request is left.
    #[inline(always)]
    pub fn depart(&mut self, gap: u8, at_least: usize, mut release: impl FnMut(&H)) {
        let entries = &mut self.entries[..];
        let mut vacant = self.vacant;
        let mut number = std::mem::take(&mut self.firsts[usize::from(gap)]);
        for _ in 0..at_least {
            let entry = &mut entries[number as usize];
            release(&entry.held);
            let is_request = number != NO_ENTRY;
            let next = entry.next;
            entry.next = select_unpredictable(is_request, vacant, NO_ENTRY);
            vacant = select_unpredictable(is_request, number, vacant);
            number = next;
        }
        while number != NO_ENTRY {
            let entry = &mut entries[number as usize];
            release(&entry.held);
            let next = std::mem::replace(&mut entry.next, vacant);
            vacant = number;
            number = next;
        }
        self.vacant = vacant;
    }

    /// What each request in service holds, and until when, in the order of the entries.
    pub fn in_service(&self) -> impl Iterator<Item = (&H, f64)> {
        let mut is_taken = vec![true; self.entries.len()];
        is_taken[NO_ENTRY as usize] = false;
        let mut vacant = self.vacant as usize;
        while let Some(entry) = self.entries.get(vacant) {
            is_taken[vacant] = false;
            vacant = entry.next as usize;
        }
        let entries = self.entries.iter().zip(is_taken);
        entries.filter_map(|(entry, is_taken)| is_taken.then_some((&entry.held, entry.until)))
    }
}
