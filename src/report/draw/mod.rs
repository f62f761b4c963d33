//! Charts and maps as SVG. No font is needed: text is measured by generous estimates.

mod axis;
mod canvas;
pub mod chart;
pub mod colors;
mod geometry;
pub mod heat;
mod layout;
mod legend;
mod map;
pub mod matrix;
mod names;
pub mod ranking;
pub mod spectrum;
pub mod style;
mod text;
pub mod trees;
mod untitled;

pub use axis::Axis;
pub use text::escape;
pub use untitled::untitled;
