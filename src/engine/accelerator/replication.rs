//! Drives the event loop through the warm-up and the measured time, a batch of arrivals at a time.

use std::ops::Range;

use super::cache::{FlatRoute, StrandCache};
use super::event_loop::EventLoop;
use super::pairs::{ByPair, Pairs};
use super::place::{BatchRoutes, ByAssigner, ByController, ByMasks, Placer};
use crate::assignment::Policy;
use crate::engine::controller::Controller;
use crate::engine::model::{Model, Span, Watcher};
use crate::engine::routing::Routing;
use crate::error::Result;
use crate::routing::Algorithm;
use crate::spectrum::Spectrum;
use crate::spectrum::packed::Packed;
use crate::stats::tally::Tally;
use crate::traffic::arrivals::Origin;
use crate::traffic::{Arrival, Batch, Source};

/// How much of the controller's work can be skipped.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shortcut {
    None,
    /// The routes are fixed.
    Routes,
    /// And the policy is first-fit.
    FirstFit,
    /// And the traffic is unicast without conversion, on a network whose arrivals have codes.
    Pairs,
    /// Algorithm C on at most two fixed trees: first-fit, except that the second tree takes the
    /// wavelength of the first if it can.
    TwoTrees,
}

impl Shortcut {
    fn of(model: &Model, routing: &Routing) -> Self {
        let method = &model.method;
        let largest = model.traffic.largest_request();
        let converts = model.spectrum.converts();
        let two_trees = largest <= 2 || (method.is(Algorithm::Kmtr) && largest <= 2 * routing.k);
        let by_pair =
            largest == 1 && !converts && model.graph.nodes().len() <= Arrival::CODED_NODES;
        match method.policy() {
            _ if !routing.is_fixed() => Self::None,
            _ if model.spectrum.has_parallel() => Self::Routes,
            Some(Policy::FirstFit | Policy::AlgorithmC) if by_pair => Self::Pairs,
            Some(Policy::FirstFit) => Self::FirstFit,
            Some(Policy::AlgorithmC) if converts || method.is(Algorithm::Steiner) => Self::FirstFit,
            Some(Policy::AlgorithmC) if two_trees => Self::TwoTrees,
            _ => Self::Routes,
        }
    }
}

/// Runs one replication of a model that the accelerator covers.
pub fn simulate(
    model: &Model,
    replication: u64,
    routing: &mut Routing,
    cache: &mut StrandCache,
    watcher: Watcher<'_>,
) -> Result<Tally> {
    let mut controller = Controller::of(model, replication);
    std::mem::swap(&mut controller.routing, routing);
    let tally = Replication::new(model, replication, &mut controller, cache).run(watcher);
    std::mem::swap(&mut controller.routing, routing);
    tally
}

/// The wavelengths that each request of the first replication gets; none if it is blocked.
#[cfg(test)]
pub fn decisions(model: &Model) -> Result<Vec<Vec<crate::spectrum::Strand>>> {
    let mut controller = Controller::of(model, 0);
    let mut cache = StrandCache::default();
    let mut replication = Replication::new(model, 0, &mut controller, &mut cache);
    replication.run(&mut |_| Ok(()))?;
    Ok(replication.events.decisions)
}

struct Replication<'a> {
    model: &'a Model,
    origin: Origin,
    controller: &'a mut Controller,
    cache: &'a mut StrandCache,
    shortcut: Shortcut,
    repeats: Vec<bool>,
    spectrum: Spectrum,
    events: EventLoop,
    batch: Batch,
    routes: Vec<FlatRoute>,
    pairs: Option<Pairs>,
    /// The first arrival of the batch that is not served yet.
    next: usize,
}

impl<'a> Replication<'a> {
    fn new(
        model: &'a Model,
        replication: u64,
        controller: &'a mut Controller,
        cache: &'a mut StrandCache,
    ) -> Self {
        Self {
            model,
            origin: model.origin(replication),
            shortcut: Shortcut::of(model, &controller.routing),
            controller,
            cache,
            repeats: model.repeats(),
            spectrum: model.spectrum.clone(),
            events: EventLoop::new(model),
            batch: Batch::default(),
            routes: Vec::new(),
            pairs: None,
            next: 0,
        }
    }

    fn run(&mut self, watcher: Watcher<'_>) -> Result<Tally> {
        let horizon = self.model.horizon;
        if self.shortcut == Shortcut::Pairs {
            self.pairs = Some(Pairs::new(self.model, &mut self.controller.routing)?);
        }
        self.run_for(horizon.warmup, watcher)?;
        self.events.start_measuring();
        self.run_for(horizon.measured, watcher)?;
        self.events.stop_measuring();
        if self.events.tally.series.len() < horizon.clock.samples {
            self.events.close_sample();
        }
        Ok(std::mem::take(&mut self.events.tally))
    }

    /// The arrivals are cut at the end of `span` and at the time series' boundaries beforehand, so the
    /// event loop checks for neither.
    fn run_for(&mut self, span: Span, watcher: Watcher<'_>) -> Result<()> {
        let (mut requests, end) = match span {
            Span::Requests(requests) => (requests, f64::MAX),
            Span::Time(time) => (u64::MAX, self.events.now + time),
        };
        while requests > 0 {
            if self.next == self.batch.arrivals.len() && !self.refill()? {
                break;
            }
            let boundary = self
                .model
                .horizon
                .clock
                .end_of(self.events.tally.series.len());
            let waiting = &self.batch.arrivals[self.next..];
            let waiting = &waiting[..requests.min(waiting.len() as u64) as usize];
            let due = waiting.partition_point(|arrival| arrival.time <= boundary.min(end));
            let stop = (due < waiting.len()).then_some(boundary.min(end));
            self.serve(self.next..self.next + due, stop)?;
            self.next += due;
            requests -= due as u64;
            watcher(due as u64)?;
            match stop {
                Some(_) if end <= boundary => break,
                Some(_) => self.events.close_sample(),
                None => {}
            }
        }
        if let Some(pairs) = &mut self.pairs {
            pairs.settle(&mut self.events.tally);
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<bool> {
        self.batch.clear();
        self.next = 0;
        self.origin.fill(&mut self.batch)?;
        if !matches!(self.shortcut, Shortcut::None | Shortcut::Pairs) {
            let routing = &mut self.controller.routing;
            self.cache.resolve(
                self.model,
                routing,
                &self.batch,
                &self.repeats,
                &mut self.routes,
            )?;
        }
        Ok(!self.batch.arrivals.is_empty())
    }

    /// Serves the arrivals in `range` with the quickest placer that applies, then moves on to `stop`.
    fn serve(&mut self, range: Range<usize>, stop: Option<f64>) -> Result<()> {
        let Self {
            model,
            controller,
            spectrum,
            batch,
            ..
        } = self;
        let stretch = Stretch {
            events: &mut self.events,
            arrivals: &batch.arrivals,
            range,
            stop,
        };
        let routes = BatchRoutes {
            cache: self.cache,
            routes: &self.routes,
        };
        let pairs = self.pairs.as_mut();
        let share = self.shortcut == Shortcut::TwoTrees;
        match (self.shortcut, spectrum.words()) {
            (Shortcut::None, _) => stretch.serve(ByController {
                model,
                controller,
                spectrum,
                batch,
            }),
            (Shortcut::Routes, _) => stretch.serve(ByAssigner {
                assignment: &mut controller.assignment,
                spectrum,
                routes,
            }),
            (_, 1) => stretch.first_fit(spectrum.packed::<1>(), share, routes, pairs),
            (_, 2) => stretch.first_fit(spectrum.packed::<2>(), share, routes, pairs),
            _ => stretch.first_fit(spectrum.packed::<0>(), share, routes, pairs),
        }
    }
}

/// Arrivals of one batch that no boundary of time parts.
struct Stretch<'a> {
    events: &'a mut EventLoop,
    arrivals: &'a [Arrival],
    range: Range<usize>,
    stop: Option<f64>,
}

impl Stretch<'_> {
    fn first_fit<const WORDS: usize>(
        self,
        packed: Packed<'_, WORDS>,
        share: bool,
        routes: BatchRoutes<'_>,
        pairs: Option<&mut Pairs>,
    ) -> Result<()> {
        let arrivals = self.arrivals;
        match pairs {
            Some(pairs) => self.serve(ByPair {
                packed,
                pairs,
                arrivals,
                last: 0,
            }),
            None => self.serve(ByMasks {
                packed,
                routes,
                share,
            }),
        }
    }

    #[inline(never)]
    fn serve(self, mut placer: impl Placer) -> Result<()> {
        self.events
            .run(&mut placer, self.arrivals, self.range, self.stop)
    }
}
