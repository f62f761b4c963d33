//! The networks compiled into kdrop.
//!
//! They are SNDlib 1.0 instances (Orlowski, Pióro, Tomaszewski, Wessäly), with lengths from TopoHub.

use super::{Network, Options, formats};
use crate::error::Warnings;
use crate::input::words::fold;

pub const NAMES: [&str; 4] = ["nsfnet", "germany50", "cost266", "janos-us"];

const TEXTS: [&str; 4] = [
    include_str!("builtin/nsfnet.yaml"),
    include_str!("builtin/germany50.yaml"),
    include_str!("builtin/cost266.yaml"),
    include_str!("builtin/janos-us.yaml"),
];

fn position(name: &str) -> Option<usize> {
    NAMES
        .iter()
        .position(|known| fold(known) == fold(name) && !name.contains(['/', '.']))
}

/// Whether `name` means a built-in network, and not a file.
pub fn is_named(name: &str) -> bool {
    position(name).is_some()
}

pub fn get(name: &str) -> Option<Network> {
    let index = position(name)?;
    let network = formats::parse(
        NAMES[index],
        TEXTS[index],
        &Options::default(),
        &mut Warnings::default(),
    );
    Some(network.expect("the built-in networks are valid"))
}
