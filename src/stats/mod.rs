//! What a replication measures, and the estimates and intervals that replications give together.

pub(crate) mod distribution;
pub(crate) mod interval;
pub(crate) mod pool;
pub(crate) mod tally;

pub use interval::Estimate;
