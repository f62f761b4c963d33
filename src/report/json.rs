//! Routes as JSON.

pub use crate::engine::measures::log::{Tree, names};

/// How an event log begins.
pub const EVENT_MARK: &str = "{\"time\":";
