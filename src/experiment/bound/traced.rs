//! The bound for a trace: what its tightest cut blocks at least, even if the future is known.

use std::collections::BTreeSet;

use super::cut_bound::{CutBound, tightest};
use super::cuts::Cut;
use super::system::System;
use crate::engine::{Model, Span};
use crate::error::Result;
use crate::network::FiberModel;
use crate::traffic::Request;
use crate::traffic::arrivals::Arrivals;
use crate::traffic::pattern::Pattern;
use crate::traffic::random::Urn;
use crate::traffic::trace::Trace;

/// The cut is chosen from a sample of about this many requests, spread over the trace.
const SAMPLE: u64 = 2_000;

/// When a request leaves, as the bits of a time that is not negative, and which it is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    time: u64,
    request: u64,
}

pub fn bound(
    trace: &Trace,
    model: &Model,
    system: &System<'_>,
    search: impl Fn(&Pattern) -> Vec<Cut>,
) -> Result<Option<CutBound>> {
    let survey = &trace.survey;
    let mut sample = Vec::new();
    let mut least_amount = u32::MAX;
    let mut arrivals = Arrivals::new(model.origin(0))?;
    while let Some((arrival, destinations)) = arrivals.current() {
        least_amount = least_amount.min(arrival.amount);
        if arrivals.number() % survey.requests.div_ceil(SAMPLE) == 0 {
            let request = Request {
                source: arrival.source,
                destinations: destinations.to_vec(),
            };
            sample.push((request, 1.0));
        }
        arrivals.advance()?;
    }
    let cuts = search(&Pattern::Groups(Urn::new(sample)));
    let load = (survey.total_holding / (survey.last - survey.first)).min(survey.requests as f64);
    let Some(found) = tightest(&cuts, system, load) else {
        return Ok(None);
    };
    let servers = system.servers(
        &found.cut.hops(system.graph),
        system.narrowest(least_amount),
    );
    let blocking = least_blocking(model, found.cut, servers as usize)?;
    Ok(Some(CutBound::new(blocking, found.cut)))
}

/// Whenever too many overlap, giving up the one that stays longest loses the fewest.
fn least_blocking(model: &Model, cut: &Cut, servers: usize) -> Result<f64> {
    let warmup = match model.horizon.warmup {
        Span::Requests(requests) => requests,
        Span::Time(_) => 0,
    };
    let mut directions = [BTreeSet::new(), BTreeSet::new()];
    let mut lost = 0u64;
    let mut arrivals = Arrivals::new(model.origin(0))?;
    while let Some((arrival, destinations)) = arrivals.current() {
        let side = cut.inside[arrival.source.index()];
        let crosses = destinations
            .iter()
            .any(|node| cut.inside[node.index()] != side);
        if crosses && arrivals.number() >= warmup {
            let is_second = side && model.graph.fiber_model == FiberModel::PerDirection;
            let in_service: &mut BTreeSet<Departure> = &mut directions[usize::from(is_second)];
            let has_left = |departure: &Departure| f64::from_bits(departure.time) <= arrival.time;
            while in_service.first().is_some_and(has_left) {
                in_service.pop_first();
            }
            in_service.insert(Departure {
                time: (arrival.time + arrival.holding).to_bits(),
                request: arrivals.number(),
            });
            if in_service.len() > servers {
                in_service.pop_last();
                lost += 1;
            }
        }
        arrivals.advance()?;
    }
    Ok(lost as f64 / (arrivals.number() - warmup) as f64)
}
