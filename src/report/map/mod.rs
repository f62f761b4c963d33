//! Maps of a network.

mod layout;
pub mod trees;

pub use self::layout::layout;
