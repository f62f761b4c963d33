//! Drives the event loop through the warm-up and the measured time, a batch of arrivals at a time.

use std::ops::Range;

use super::cache::{Routing, Stored};
use super::pairs::{ByPair, Pairs};
use super::place::{Cached, Desk, Direct, Live, Placer, Routes};
use super::queue::Queue;
use super::state::State;
use super::{Logger, Setup, Shortcut, Span};
use crate::assignment::Ledger;
use crate::error::Result;
use crate::network::Graph;
use crate::routing::Route;
use crate::spectrum::Spectrum;
use crate::spectrum::packed::Packed;
use crate::stats::pool::Clock;
use crate::stats::tally::Tally;
use crate::traffic::random::{Purpose, Stream};
use crate::traffic::{Arrival, Batch, Source};

/// Runs one replication. `logger` hears of every arrival.
pub fn simulate(
    setup: Setup<'_>,
    source: &mut dyn Source,
    routing: &mut Routing,
    logger: Option<Logger<'_>>,
) -> Result<Tally> {
    let horizon = setup.horizon;
    let mut replication = Replication::new(setup, source, routing, logger);
    replication.pass(horizon.warmup)?;
    replication.state.start_measuring();
    replication.pass(horizon.measured)?;
    replication.state.stop_measuring();
    if replication.state.tally.series.len() < horizon.clock.samples {
        replication.state.close_sample();
    }
    Ok(replication.state.tally)
}

pub(super) struct Replication<'a, 'b> {
    graph: &'a Graph,
    source: &'a mut dyn Source,
    routing: &'a mut Routing,
    /// `None` when every request is routed live.
    shortcut: Option<Shortcut>,
    repeats: Vec<bool>,
    log: Option<(Logger<'b>, Route)>,
    clock: Clock,
    pub desk: Desk,
    pub state: State,
    batch: Batch,
    routes: Vec<Stored>,
    pairs: Option<Pairs>,
    /// The first arrival of the batch that is not served yet.
    next: usize,
}

impl<'a, 'b> Replication<'a, 'b> {
    pub fn new(
        setup: Setup<'a>,
        source: &'a mut dyn Source,
        routing: &'a mut Routing,
        logger: Option<Logger<'b>>,
    ) -> Self {
        let clock = setup.horizon.clock;
        // No replication runs a million times as long as expected.
        let times = clock.origin..clock.end + 1e6 * (clock.end - clock.origin);
        let ledger = Ledger::new(Stream::new(
            setup.seed,
            setup.replication,
            Purpose::Algorithm,
        ));
        Self {
            graph: setup.graph,
            source,
            shortcut: (routing.is_fixed() && logger.is_none()).then_some(setup.shortcut),
            routing,
            log: logger.map(|logger| (logger, Route::default())),
            clock,
            state: State::new(
                Queue::new(setup.load, setup.holding),
                &setup.capacities,
                setup.repeats.len() - 1,
                times,
            ),
            repeats: setup.repeats,
            desk: Desk {
                spectrum: Spectrum::new(setup.capacities, setup.conversion),
                assigner: setup.assigner,
                ledger,
            },
            batch: Batch::default(),
            routes: Vec::new(),
            pairs: None,
            next: 0,
        }
    }

    /// Simulates `span`. The arrivals are cut at its end and at the time series' boundaries beforehand,
    /// so the event loop checks for neither.
    pub fn pass(&mut self, span: Span) -> Result<()> {
        let (mut requests, end) = match span {
            Span::Requests(requests) => (requests, f64::MAX),
            Span::Time(time) => (u64::MAX, self.state.now + time),
        };
        while requests > 0 {
            if self.next == self.batch.arrivals.len() && !self.refill()? {
                break;
            }
            let sample = self.state.tally.series.len();
            let boundary = if sample < self.clock.samples {
                self.clock.boundary(sample + 1)
            } else {
                f64::INFINITY
            };
            let waiting = &self.batch.arrivals[self.next..];
            let waiting = &waiting[..waiting.len().min(requests.try_into().unwrap_or(usize::MAX))];
            let due = waiting.partition_point(|arrival| arrival.time <= boundary.min(end));
            let stop = (due < waiting.len()).then_some(boundary.min(end));
            self.serve(self.next..self.next + due, stop)?;
            (self.next, requests) = (self.next + due, requests - due as u64);
            match stop {
                Some(_) if end <= boundary => break,
                Some(_) => self.state.close_sample(),
                None => {}
            }
        }
        self.pairs
            .iter_mut()
            .for_each(|pairs| pairs.settle(&mut self.state.tally));
        Ok(())
    }

    fn refill(&mut self) -> Result<bool> {
        self.batch.clear();
        self.next = 0;
        self.source.fill(&mut self.batch)?;
        let (graph, spectrum) = (self.graph, &self.desk.spectrum);
        match self.shortcut {
            Some(Shortcut::Pairs) if self.pairs.is_none() => {
                self.pairs = Some(Pairs::new(graph, spectrum, self.routing)?)
            }
            Some(Shortcut::Pairs) | None => {}
            Some(_) => self.routing.resolve(
                graph,
                spectrum,
                &self.batch,
                &self.repeats,
                &mut self.routes,
            )?,
        }
        Ok(!self.batch.arrivals.is_empty())
    }

    /// Serves the arrivals in `range` with the quickest placer that applies, then moves on to `stop`.
    pub fn serve(&mut self, range: Range<usize>, stop: Option<f64>) -> Result<()> {
        let Self {
            graph,
            routing,
            desk,
            batch,
            log,
            state,
            ..
        } = self;
        let work = Work {
            state,
            arrivals: &batch.arrivals,
            range,
            stop,
        };
        let Some(shortcut) = self.shortcut else {
            return work.with(Live {
                graph,
                desk,
                routing,
                batch,
                log,
            });
        };
        let (routes, pairs) = (Routes(routing, &self.routes), self.pairs.as_mut());
        match (shortcut, desk.spectrum.words()) {
            (Shortcut::None, _) => work.with(Cached { desk, routes }),
            (_, 1) => work.first_fit(desk.spectrum.packed::<1>(), shortcut, routes, pairs),
            (_, 2) => work.first_fit(desk.spectrum.packed::<2>(), shortcut, routes, pairs),
            _ => work.first_fit(desk.spectrum.packed::<0>(), shortcut, routes, pairs),
        }
    }
}

struct Work<'a> {
    state: &'a mut State,
    arrivals: &'a [Arrival],
    range: Range<usize>,
    stop: Option<f64>,
}

impl Work<'_> {
    fn first_fit<const WORDS: usize>(
        self,
        packed: Packed<'_, WORDS>,
        shortcut: Shortcut,
        routes: Routes<'_>,
        pairs: Option<&mut Pairs>,
    ) -> Result<()> {
        let arrivals = self.arrivals;
        match pairs {
            Some(pairs) => self.with(ByPair {
                packed,
                pairs,
                arrivals,
                last: 0,
            }),
            None => self.with(Direct {
                packed,
                routes,
                share: shortcut == Shortcut::TwoTrees,
            }),
        }
    }

    #[inline(never)]
    fn with(self, mut placer: impl Placer) -> Result<()> {
        self.state
            .run(&mut placer, self.arrivals, self.range, self.stop)
    }
}
