//! Parallel fibers: several fibers side by side on a link.

use std::sync::Arc;

use super::context::Context;
use super::feature::{Axis, Feature};
use super::key::{Affects, AxisKind, Key};
use super::spec::Spec;
use super::values::{Count, Sweep, section};
use crate::error::Result;
use crate::limits;
use crate::network::Network;

section! {
    pub struct ParallelSpec {
        /// Fibers side by side on each link and direction. Default: 1.
        parallel: Sweep<Count<1, { limits::PARALLEL }>>,
    }
}

pub const PARALLEL: Key = Key {
    noun: "parallel fibers",
    phrase: |value| match value {
        "1" => "1 fiber a link".to_owned(),
        _ => format!("{value} parallel fibers"),
    },
    axis: AxisKind::Whole("parallel fibers per link"),
    ..Key::new("network.parallel", Affects::Model)
};

pub const FEATURE: Feature = Feature {
    unused_in_a_study: &[PARALLEL.path],
    axes,
    check: |_, _| Ok(()),
};

/// There is an axis even if the key is not set, since links may have their own numbers.
fn axes(spec: &Spec, network: &Network, context: &mut Context<'_>) -> Result<Vec<Axis>> {
    let given = spec
        .network
        .as_ref()
        .and_then(|spec| spec.parallel.parallel.as_ref());
    let mut labels = vec![None];
    if network.links.iter().all(|link| link.parallel.is_some()) {
        let why = format!(
            "when every link of {} has its own number of fibers",
            network.name
        );
        context.unused(&[PARALLEL.path], &why);
    } else if let Some(sweep) = given {
        labels = sweep
            .values
            .iter()
            .map(|count| Some(count.value as u32))
            .collect();
    }
    let values = labels
        .into_iter()
        .map(|label| (label, by_link(network, label)));
    Ok(vec![Axis::new(values, |point, (label, counts)| {
        point.labels.parallel = label;
        point.equipment.parallel = counts;
    })])
}

/// Empty if every link has one fiber.
fn by_link(network: &Network, default: Option<u32>) -> Arc<[u32]> {
    let links = network.links.iter();
    let counts = links.map(|link| link.parallel.or(default).unwrap_or(1));
    if counts.clone().all(|count| count == 1) {
        return Arc::default();
    }
    counts.collect()
}
