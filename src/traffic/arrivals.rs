//! A point's traffic, and a place in it that can be copied.

use std::sync::Arc;

use serde::Serialize;

use super::pattern::Pattern;
use super::poisson::{Offer, Poisson};
use super::random::{Stream, Urn};
use super::trace::{Replay, Trace};
use super::{Arrival, Batch, Source};
use crate::error::Result;
use crate::network::NodeId;

#[derive(Clone, Debug, Serialize)]
pub enum Traffic {
    Random(Arc<Offer>),
    Trace(Arc<Trace>),
}

impl Traffic {
    pub fn has_groups(&self) -> bool {
        matches!(self, Self::Random(offer) if matches!(offer.pattern, Pattern::Groups(_)))
    }

    pub fn largest_request(&self) -> usize {
        match self {
            Self::Random(offer) => offer.pattern.sizes().pop(),
            Self::Trace(trace) => trace.survey.sizes.last().copied(),
        }
        .unwrap_or(1)
    }
}

/// Where a replication's arrivals come from.
#[derive(Clone)]
pub enum Origin {
    Random(Poisson),
    Trace(Reader),
}

impl Source for Origin {
    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        match self {
            Self::Random(poisson) => poisson.fill(batch),
            Self::Trace(reader) => reader.fill(batch),
        }
    }
}

/// Reads a trace. A copy opens the file again when it needs to, and skips what was read before.
pub struct Reader {
    trace: Arc<Trace>,
    batches_read: u64,
    open: Option<Box<Replay>>,
    amounts: Option<DrawnAmounts>,
}

/// Bit rates or widths for a trace that has none.
#[derive(Clone)]
struct DrawnAmounts {
    urn: Arc<Urn<u32>>,
    stream: Stream,
}

impl Reader {
    pub fn new(trace: Arc<Trace>) -> Self {
        Self {
            trace,
            batches_read: 0,
            open: None,
            amounts: None,
        }
    }

    pub fn with_amounts(mut self, urn: Option<Arc<Urn<u32>>>, stream: Stream) -> Self {
        self.amounts = urn.map(|urn| DrawnAmounts { urn, stream });
        self
    }
}

impl Clone for Reader {
    fn clone(&self) -> Self {
        Self {
            batches_read: self.batches_read,
            amounts: self.amounts.clone(),
            ..Self::new(self.trace.clone())
        }
    }
}

impl Source for Reader {
    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let replay = match &mut self.open {
            Some(replay) => replay,
            None => {
                let mut replay = self.trace.replay()?;
                for _ in 0..self.batches_read {
                    replay.fill(batch)?;
                    batch.clear();
                }
                self.open.insert(Box::new(replay))
            }
        };
        self.batches_read += 1;
        replay.fill(batch)?;
        if let Some(DrawnAmounts { urn, stream }) = &mut self.amounts {
            for arrival in &mut batch.arrivals {
                arrival.amount = *urn.draw(stream);
            }
        }
        Ok(())
    }
}

/// Arrivals one at a time.
#[derive(Clone)]
pub struct Arrivals {
    origin: Origin,
    batch: Batch,
    /// The current arrival's place in the batch, and its number from the first.
    at: usize,
    number: u64,
}

impl Arrivals {
    pub fn new(mut origin: Origin) -> Result<Self> {
        let mut batch = Batch::default();
        origin.fill(&mut batch)?;
        Ok(Self {
            origin,
            batch,
            at: 0,
            number: 0,
        })
    }

    /// `None` once a trace has ended.
    pub fn current(&self) -> Option<(&Arrival, &[NodeId])> {
        let arrival = self.batch.arrivals.get(self.at)?;
        Some((arrival, self.batch.destinations(arrival)))
    }

    /// The number of arrivals before the current one.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn advance(&mut self) -> Result<()> {
        self.number += 1;
        self.at += 1;
        if self.at >= self.batch.arrivals.len() {
            self.batch.clear();
            self.at = 0;
            self.origin.fill(&mut self.batch)?;
        }
        Ok(())
    }

    /// Draws the arrivals after the current one from other random streams. A trace stays as it is.
    pub fn branch(&mut self, seed: u64) {
        if let Origin::Random(poisson) = &mut self.origin {
            self.batch.arrivals.truncate(self.at + 1);
            poisson.branch(seed, self.batch.arrivals[self.at].time);
        }
    }
}
