//! kdrop
mod error;
mod input;
mod limits;
mod output;

mod assignment;
mod cli;
mod engine;
mod experiment;
mod network;
mod report;
mod routing;
mod scenario;
mod spectrum;
mod stats;
mod traffic;

#[cfg(test)]
mod testing;

pub use assignment::{Assigner, Claim};
#[doc(hidden)]
pub use cli::command_line;
pub use error::{Error, ErrorKind, Result};
pub use experiment::{Results, Summary, run};
pub use network::{FiberId, Graph, Hop, NodeId};
pub use routing::{LightTree, Query, Route, Router, TreeBuilder};
pub use scenario::{Labels, Loader, Scenario};
pub use spectrum::{Spectrum, Wavelength};
pub use stats::Estimate;
