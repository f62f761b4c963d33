//! The slots that are busy at the end, for a picture of the spectrum.

use crate::engine::network::NetworkState;
use crate::engine::notice::{Measure, Notice};
use crate::stats::tally::{BusyBlock, Tally};

#[derive(Clone)]
pub struct Snapshot;

impl Measure for Snapshot {
    fn hear(&mut self, _now: f64, _notice: &Notice<'_>, _network: &NetworkState) {}

    fn report(&self, _now: f64, network: &NetworkState, tally: &mut Tally) {
        for connection in network.connections.iter() {
            for strand in connection.strands {
                tally
                    .snapshot
                    .extend(strand.fibers().iter().map(|fiber| BusyBlock {
                        fiber: fiber.index(),
                        first: strand.wavelength.index(),
                        slots: strand.width.into(),
                    }));
            }
        }
        tally
            .snapshot
            .sort_by_key(|block| (block.fiber, block.first));
    }
}
