//! Tests of the command and of the public library.
//!
//! Those marked `ignore` need Slurm, Chromium, pandas or public topology files; `.ci/run` runs them.

mod bad_input;
mod browser;
mod commands;
mod coverage;
mod examples;
mod inputs;
mod library;
mod long_work;
mod planning;
mod report;
mod resuming;
mod routers;
mod shards;
mod slurm;
mod support;
mod theory;
mod traffic;
