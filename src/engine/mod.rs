//! One replication: the event queue, the event loop, and the ways of placing a request.
//!
//! Nothing here touches a file or starts a thread.

mod cache;
mod calendar;
pub(crate) mod empty;
mod pairs;
mod place;
mod queue;
mod replication;
mod state;

pub use cache::Routing;
pub use place::Event;
pub use replication::simulate;

use serde::Serialize;

use crate::assignment::Assigner;
use crate::error::Result;
use crate::network::Graph;
use crate::spectrum::Conversion;
use crate::stats::pool::Clock;

/// A stretch of a replication.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Span {
    /// Up to and including so many arrivals.
    Requests(u64),
    Time(f64),
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Horizon {
    pub warmup: Span,
    pub measured: Span,
    pub clock: Clock,
}

/// How a request's trees get their wavelengths, when there is a quicker way than asking the assigner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortcut {
    None,
    FirstFit,
    /// First-fit for unicast without conversion, on a network whose arrivals have codes.
    Pairs,
    /// Algorithm C on at most two trees: first-fit, except that the second tree takes the wavelength
    /// of the first if it can.
    TwoTrees,
}

pub type Logger<'a> = &'a mut dyn FnMut(&Event<'_>) -> Result<()>;

/// What a replication needs besides its traffic and its router.
pub struct Setup<'a> {
    pub graph: &'a Graph,
    pub capacities: Vec<u32>,
    pub conversion: Conversion,
    pub assigner: Box<dyn Assigner>,
    pub shortcut: Shortcut,
    pub horizon: Horizon,
    /// Roughly the offered load and the mean holding time, to size the event queue.
    pub load: f64,
    pub holding: f64,
    /// For each number of destinations up to the largest, whether such requests repeat enough to cache.
    pub repeats: Vec<bool>,
    pub seed: u64,
    pub replication: u64,
}

#[cfg(test)]
mod tests;
