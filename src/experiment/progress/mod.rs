//! How far the work is, and the way to stop it.

mod meter;
mod range;
pub mod search;
mod status;
pub mod workload;

pub use self::meter::Meter;
pub use self::range::Range;
pub use self::status::{Progress, Stage, TimeLeft};
pub use self::workload::Workload;
