//! The event queue's far part: a calendar queue of departures.

/// A bucket has about this many events when its time comes.
const EVENTS: f64 = 32.0;
/// The ring spans at least this many mean holding times.
const HOLDINGS: f64 = 3.0;

/// A time, and the request that leaves then.
#[derive(Clone, Copy, Default)]
pub struct Departure {
    pub time: f64,
    pub entry: u32,
    /// The (fiber, wavelength) pairs that it frees.
    pub busy: u32,
}

/// A ring of unsorted buckets, each for a stretch of time. An event beyond the ring shares a bucket
/// with earlier ones, and stays there until the ring has come around to its time.
pub struct Calendar {
    buckets: Vec<Vec<Departure>>,
    buckets_per_time: f64,
    /// No event is in a stretch before this one.
    cursor: u64,
}

impl Calendar {
    /// The calendar is quickest with about `load` requests in service, which stay for about `holding`. It
    /// is correct with any others.
    pub fn new(load: f64, holding: f64) -> Self {
        let buckets = ((HOLDINGS * load / EVENTS) as usize)
            .clamp(1, 1 << 16)
            .next_power_of_two();
        let per_holding = (load / EVENTS).min(buckets as f64 / HOLDINGS);
        Self {
            buckets: vec![Vec::new(); buckets],
            buckets_per_time: per_holding / holding,
            cursor: 0,
        }
    }

    #[inline(always)]
    fn stretch(&self, time: f64) -> u64 {
        (time * self.buckets_per_time) as i64 as u64
    }

    /// The departure must be later than the time of the last [`take_due`](Self::take_due).
    #[inline(always)]
    pub fn push(&mut self, departure: Departure) {
        let bucket = self.stretch(departure.time) as usize & (self.buckets.len() - 1);
        self.buckets[bucket].push(departure);
    }

    /// Moves the events due by `time` into `due`, in no particular order.
    pub fn take_due(&mut self, time: f64, due: &mut Vec<Departure>) {
        let last = self.stretch(time);
        let count = self.buckets.len();
        due.clear();
        for stretch in (self.cursor..last + 1).take(count) {
            let bucket = &mut self.buckets[stretch as usize & (count - 1)];
            let mut taken = due.len();
            let mut kept = 0;
            due.resize(taken + bucket.len(), Departure::default());
            // Each event is written to both lists and counted in one, which leaves no branch to mispredict.
            for at in 0..bucket.len() {
                let event = bucket[at];
                due[taken] = event;
                bucket[kept] = event;
                taken += usize::from(event.time <= time);
                kept += usize::from(event.time > time);
            }
            due.truncate(taken);
            bucket.truncate(kept);
        }
        self.cursor = last;
    }
}
