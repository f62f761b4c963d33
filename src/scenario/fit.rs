//! Warns of requests that do not fit even on an empty network.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Point, Traffic};
use crate::engine::empty::EmptyNetwork;
use crate::error::{Result, Warnings};
use crate::input::words::count;
use crate::routing::Algorithm;
use crate::traffic::random::{Purpose, Stream};
use crate::traffic::{Batch, Request, Source};

/// At most this many kinds of point are tried, those with the fewest wavelengths first.
const TRIED: usize = 40;

pub fn warn(points: &[Point], warnings: &mut Warnings) -> Result<()> {
    let mut order: Vec<&Point> = points.iter().collect();
    order.sort_by_key(|point| point.labels.wavelengths);
    let mut seen = HashSet::new();
    order.retain(|point| {
        let labels = &point.labels;
        seen.insert((
            Arc::as_ptr(&point.graph),
            labels.wavelengths,
            point.conversion,
            &labels.destinations,
            &labels.algorithm,
            labels.k,
            labels.paths,
        ))
    });
    // A request has at most one tree a destination, so it fits if every fiber has that many wavelengths.
    let tight = |point: &&Point| {
        point
            .capacities()
            .iter()
            .any(|&count| (count as usize) < point.traffic.largest_request())
    };
    let mut unfit = Vec::new();
    for point in order.into_iter().filter(tight).take(TRIED) {
        unfit.extend(share_that_cannot_fit(point)?.map(|share| (share, point)));
    }
    if let Some((share, point)) = unfit.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let others = if unfit.len() > 1 {
            format!(
                ", as do some at {} or more",
                count(unfit.len() - 1, "other point")
            )
        } else {
            String::new()
        };
        warnings.push(format!(
            "at point {} ({}) about {:.1}% of requests cannot fit even on an empty network and stay blocked at any load{others}; \
             add wavelengths, raise k or use fewer destinations",
            point.labels.point,
            point.labels.algorithm,
            100.0 * share,
        ));
    }
    Ok(())
}

/// The share of a sample of the point's requests that the empty network blocks, if it blocks any.
pub fn share_that_cannot_fit(point: &Point) -> Result<Option<f64>> {
    let largest = point.traffic.largest_request();
    let slow = largest > 16
        || point.graph.nodes().len() > 200
        || point.method.is(Algorithm::Optimal)
        || point.method.is(Algorithm::Refined);
    let size = if slow { 50 } else { 1_000 };
    let requests: Vec<Request> = match &point.traffic {
        Traffic::Random(offer) => offer
            .pattern
            .requests(Stream::new(0, 0, Purpose::Requests))
            .take(size)
            .collect(),
        Traffic::Trace(trace) => {
            let mut batch = Batch::default();
            trace.replay()?.fill(&mut batch)?;
            batch
                .arrivals
                .iter()
                .map(|arrival| Request {
                    source: arrival.source,
                    destinations: batch.destinations(arrival).to_vec(),
                })
                .collect()
        }
    };
    let mut network = EmptyNetwork::new(
        &point.graph,
        point.method.routing(),
        Some(point.capacities()),
        point.conversion,
        largest,
    );
    let mut blocked = 0.0;
    for request in &requests {
        blocked += f64::from(network.route(request)?.is_none());
    }
    Ok((blocked > 0.0).then_some(blocked / requests.len() as f64))
}
