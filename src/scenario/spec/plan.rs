//! The `plan` section.

use crate::input::words::keywords;
use crate::scenario::values::{Positive, Sweep, section};

keywords! {
    pub enum Find as "thing to find" {
        /// The fewest wavelengths that meet the target.
        Wavelengths = "wavelengths",
        /// The highest load that meets the target.
        Load = "load",
    }
}

section! {
    /// What `kdrop plan` looks for.
    pub struct PlanSpec {
        find: Find,
        target_blocking: Sweep<Positive<1>>,
    }
}
