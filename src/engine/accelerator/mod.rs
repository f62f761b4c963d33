//! The accelerator: the plain engine's results, several times as fast, for the cases that it covers.
//!
//! It works on batches of arrivals: first their times and requests, then their routes, then the events.
//! It books a request's whole holding time on arrival, so it has no place for any other kind of event.
//! `engine/tests.rs` holds it to the plain engine.

mod cache;
mod calendar;
mod event_loop;
mod gaps;
mod pairs;
mod path_table;
mod paths;
mod place;
mod queue;
mod replication;
mod request_map;
mod shortcut;
mod trees;
mod windows;

#[cfg(test)]
pub use self::shortcut::Shortcut;
pub use self::shortcut::{Caches, simulate};
use super::model::{Model, Recovery};
use crate::traffic::arrivals::Traffic;

/// Whether there are only arrivals and departures, the spectrum and the usual measures. A trace on a flexible
/// grid has its fragmentation measured at every event, which is no work for batches.
pub fn covers(model: &Model) -> bool {
    model.failures.is_none()
        && model.recovery != Recovery::Protection
        && (model.elastic.is_none() || matches!(model.traffic, Traffic::Random(_)))
        && !model.transceivers.is_limited()
        && !model.detail
}

#[cfg(test)]
pub mod tests;
