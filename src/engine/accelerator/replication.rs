//! Drives the event loop through the warm-up and the measured time, a batch of arrivals at a time.

use super::event_loop::EventLoop;
use super::place::Placer;
use crate::engine::measures::{Fragmentation, snapshot};
use crate::engine::model::{Model, Span, Watcher};
use crate::error::Result;
use crate::simd::vectorized;
use crate::stats::tally::Tally;
use crate::traffic::arrivals::Origin;
use crate::traffic::{Batch, Source};

pub struct Replication<'a> {
    pub model: &'a Model,
    pub number: u64,
    pub watcher: Watcher<'a>,
}

impl Replication<'_> {
    pub fn run(self, placer: impl Placer) -> Result<Tally> {
        let Self {
            model,
            number,
            watcher,
        } = self;
        let horizon = model.horizon;
        let mut run = Run {
            model,
            origin: model.origin(number),
            events: EventLoop::new(model, placer),
            fragmentation: model.elastic.as_ref().map(|_| Fragmentation::new(model)),
            batch: Batch::default(),
            next: 0,
        };
        run.run_for(horizon.warmup, watcher)?;
        run.events.start_measuring();
        if let Some(fragmentation) = &mut run.fragmentation {
            fragmentation.restart();
        }
        run.run_for(horizon.measured, watcher)?;
        run.events.stop_measuring();
        if run.events.tally.series.len() < horizon.clock.samples {
            run.events.close_sample();
        }
        let mut tally = std::mem::take(&mut run.events.tally);
        tally.fragmentation = run.fragmentation.map(|fragmentation| fragmentation.mean);
        if snapshot::is_kept(model, number) {
            tally.snapshot = snapshot::blocks(run.events.strands());
        }
        Ok(tally)
    }
}

struct Run<'a, P: Placer> {
    model: &'a Model,
    origin: Origin,
    events: EventLoop<P>,
    /// Only on a flexible grid.
    fragmentation: Option<Fragmentation>,
    batch: Batch,
    /// The first arrival of the batch that is not served yet.
    next: usize,
}

impl<P: Placer> Run<'_, P> {
    /// The arrivals are cut beforehand at the end of `span`, at the time series' boundaries and at the
    /// samples of the spectrum, so the event loop checks for none of them.
    fn run_for(&mut self, span: Span, watcher: Watcher<'_>) -> Result<()> {
        let (mut requests, end) = match span {
            Span::Requests(requests) => (requests, f64::MAX),
            Span::Time(time) => (u64::MAX, self.events.now + time),
        };
        let clock = self.model.horizon.clock;
        while requests > 0 {
            if self.next == self.batch.arrivals.len() && !self.refill()? {
                break;
            }
            let boundary = clock.end_of(self.events.tally.series.len());
            let sample = self
                .fragmentation
                .as_ref()
                .map_or(f64::INFINITY, Fragmentation::next_sample);
            let pause = end.min(boundary).min(sample);
            let waiting = &self.batch.arrivals[self.next..];
            let waiting = &waiting[..requests.min(waiting.len() as u64) as usize];
            let due = waiting.partition_point(|arrival| arrival.time <= pause);
            let stop = (due < waiting.len()).then_some(pause);
            let range = self.next..self.next + due;
            vectorized!(simd => self.events.run(simd, &self.batch, range, stop))?;
            self.next += due;
            requests -= due as u64;
            watcher(due as u64)?;
            match stop {
                None => {}
                Some(_) if pause == end => break,
                Some(_) if pause == boundary => self.events.close_sample(),
                Some(_) => self.sample(),
            }
        }
        Ok(())
    }

    fn sample(&mut self) {
        let spectrum = self.events.placer.spectrum();
        let sampling = self.fragmentation.as_mut().zip(spectrum);
        let (fragmentation, spectrum) = sampling.expect("a flexible grid's placer has a spectrum");
        fragmentation.sample(spectrum);
    }

    fn refill(&mut self) -> Result<bool> {
        self.batch.clear();
        self.next = 0;
        self.origin.fill(&mut self.batch)?;
        vectorized!(_ => self.events.placer.prepare(&self.batch))?;
        Ok(!self.batch.arrivals.is_empty())
    }
}
