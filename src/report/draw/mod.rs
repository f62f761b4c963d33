//! Charts and maps as SVG. No font is needed: text is measured by generous estimates.

mod axis;
pub mod canvas;
pub mod chart;
mod layout;
pub mod map;
pub mod style;
pub mod trees;

pub use axis::Axis;
