//! The mean cost and wavelengths of random requests on an empty network.

use rayon::prelude::*;

use crate::engine::empty::EmptyNetwork;
use crate::error::Result;
use crate::input::words::list;
use crate::scenario::{Labels, Point, Scenario, Traffic};
use crate::stats::Estimate;
use crate::stats::interval;
use crate::traffic::random::{Purpose, Stream};

/// Requests come in parcels of this many, each from its own stream, so threads can share a point.
const PARCEL: u64 = 250;

pub struct Finding {
    pub labels: Labels,
    /// The requests that the means are over: all that fit.
    pub requests: u64,
    pub cost: Estimate,
    pub mean_wavelengths: f64,
    pub mean_trees: f64,
}

/// Sums of 1, wavelengths, trees, cost and squared cost. Whole numbers add alike in any order.
type Sums = [u128; 5];

pub fn parcels(scenario: &Scenario) -> u64 {
    scenario.length.requests.div_ceil(PARCEL)
}

/// `tick` is called after each parcel.
pub fn run(scenario: &Scenario, tick: &(dyn Fn() + Sync)) -> Result<(Vec<Finding>, Vec<String>)> {
    let findings: Vec<Finding> = scenario
        .points
        .par_iter()
        .map(|point| measure(scenario, point, tick))
        .collect::<Result<_>>()?;
    let short = list(
        findings
            .iter()
            .filter(|finding| finding.requests < scenario.length.requests)
            .map(|finding| finding.labels.point),
        12,
    );
    let warning = format!(
        "some requests do not fit on the empty network and are left out of the means at points {short}; add wavelengths"
    );
    Ok((
        findings,
        Vec::from_iter((!short.is_empty()).then_some(warning)),
    ))
}

fn measure(scenario: &Scenario, point: &Point, tick: &(dyn Fn() + Sync)) -> Result<Finding> {
    let Traffic::Random(offer) = &point.traffic else {
        unreachable!("a study refuses traces")
    };
    let add = |a: Sums, b: Sums| std::array::from_fn(|at| a[at] + b[at]);
    let network = || {
        let capacities = point.method.sees_wavelengths().then(|| point.capacities());
        EmptyNetwork::new(
            &point.graph,
            point.method.routing(),
            capacities,
            point.conversion,
            point.traffic.largest_request(),
        )
    };
    let parcel = |network: &mut EmptyNetwork<'_>, parcel: u64| {
        let size = PARCEL.min(scenario.length.requests - parcel * PARCEL) as usize;
        let mut sums = Sums::default();
        for request in offer
            .pattern
            .requests(Stream::new(scenario.length.seed, parcel, Purpose::Requests))
            .take(size)
        {
            if let Some((shape, wavelengths)) = network.route(&request)? {
                let cost = u128::from(shape.cost);
                sums = add(
                    sums,
                    [
                        1,
                        wavelengths as u128,
                        shape.trees.into(),
                        cost,
                        cost * cost,
                    ],
                );
            }
        }
        tick();
        Ok(sums)
    };
    let sums = (0..parcels(scenario))
        .into_par_iter()
        .map_init(network, parcel)
        .try_reduce(Sums::default, |a, b| Ok(add(a, b)))?;
    let ([count, wavelengths, trees, cost, squares], quantum) =
        (sums.map(|sum| sum as f64), point.graph.quantum());
    let cost = interval::mean(count, cost * quantum, squares * quantum * quantum);
    Ok(Finding {
        labels: point.labels.clone(),
        requests: count as u64,
        cost,
        mean_wavelengths: wavelengths / count,
        mean_trees: trees / count,
    })
}
