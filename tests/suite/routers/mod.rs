//! What the routers achieve in simulations.

mod adaptive;
mod benchmarks;
mod ties;
