//! What can happen, and the queue of what will.

use std::cmp::{Ordering, Reverse};

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use super::connections::ConnectionId;

/// Events at equal times happen in the order of the variants. So a wavelength that is freed at time t can
/// serve a request at time t.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    Departure(ConnectionId),
    /// Of the link with this number.
    Repair(u32),
    Cut(u32),
    /// Only the next arrival is ever queued, so arrivals at equal times keep their order.
    Arrival,
}

#[derive(Clone, Copy, Debug)]
pub struct Scheduled {
    pub time: f64,
    pub event: Event,
}

impl Ord for Scheduled {
    fn cmp(&self, other: &Self) -> Ordering {
        // No time is NaN.
        let by_time = self
            .time
            .partial_cmp(&other.time)
            .unwrap_or(Ordering::Equal);
        by_time.then_with(|| self.event.cmp(&other.event))
    }
}

impl PartialOrd for Scheduled {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Scheduled {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Scheduled {}

#[derive(Clone, Default)]
pub struct EventQueue {
    queue: PriorityQueue<Event, Reverse<Scheduled>, FxBuildHasher>,
}

impl EventQueue {
    /// An event that is already queued moves to the new time.
    pub fn schedule(&mut self, time: f64, event: Event) {
        self.queue.push(event, Reverse(Scheduled { time, event }));
    }

    pub fn cancel(&mut self, event: Event) {
        self.queue.remove(&event);
    }

    /// Removes the next event, unless it comes after `limit`.
    pub fn pop_by(&mut self, limit: f64) -> Option<Scheduled> {
        let (_, Reverse(next)) = self.queue.peek()?;
        if next.time > limit {
            return None;
        }
        self.queue.pop().map(|(_, Reverse(next))| next)
    }
}
