//! The slots that are busy at the end, for a picture of the spectrum.

use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::engine::notice::{Measure, Notice};
use crate::spectrum::Strand;
use crate::stats::tally::{BusyBlock, Tally};

pub fn is_kept(model: &Model, replication: u64) -> bool {
    model.elastic.is_some() && replication == 0
}

/// What `strands` hold, by fiber and then slot.
pub fn blocks(strands: impl Iterator<Item = Strand>) -> Vec<BusyBlock> {
    let mut blocks = Vec::new();
    for strand in strands {
        blocks.extend(strand.fibers().iter().map(|fiber| BusyBlock {
            fiber: fiber.index(),
            first: strand.wavelength.index(),
            slots: strand.width.into(),
        }));
    }
    blocks.sort_by_key(|block| (block.fiber, block.first));
    blocks
}

#[derive(Clone)]
pub struct Snapshot;

impl Measure for Snapshot {
    fn hear(&mut self, _now: f64, _notice: &Notice<'_>, _network: &NetworkState) {}

    fn report(&self, _now: f64, network: &NetworkState, tally: &mut Tally) {
        let connections = network.connections.iter();
        tally.snapshot = blocks(
            connections
                .flat_map(|connection| connection.strands)
                .copied(),
        );
    }
}
