//! Maps of a network.

pub mod layout;
pub mod trees;
