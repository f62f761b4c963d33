//! The accelerator: the plain engine's results, several times as fast, for the cases that it covers.
//!
//! It works on batches of arrivals: first their times and requests, then their routes, then the events.
//! It books a request's whole holding time on arrival, so it has no place for any other kind of event.
//! `engine/tests.rs` holds it to the plain engine.

mod cache;
mod calendar;
mod event_loop;
mod pairs;
mod place;
mod queue;
mod replication;

pub use self::cache::StrandCache;
#[cfg(test)]
pub use self::replication::decisions;
pub use self::replication::simulate;
use super::model::{Model, Recovery};

/// Whether there are only arrivals and departures, wavelengths and the usual measures.
pub fn covers(model: &Model) -> bool {
    model.failures.is_none()
        && model.recovery != Recovery::Protection
        && model.elastic.is_none()
        && !model.transceivers.is_limited()
        && !model.detail
}

#[cfg(test)]
mod tests;
