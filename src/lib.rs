//! kdrop
#![allow(dead_code)]
mod error;
mod input;
mod limits;
pub mod network;
#[cfg(test)]
mod testing;
