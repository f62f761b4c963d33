//! The values that one number can take, as *levels*: whole numbers, with less blocking to be expected
//! at higher ones.

use super::search::Levels;
use crate::engine::model::Elastic;
use crate::input::number::round;
use crate::limits;
use crate::scenario::Point;
use crate::scenario::spec::Find;
use crate::spectrum::{Bandwidth, Transceiver};

/// Loads are tried on a grid of this ratio.
const LOAD_STEP: f64 = 1.005;
const LEAST_LOAD: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Wavelengths,
    Load,
    Transceivers(Transceiver),
}

impl Scale {
    /// `None` for what is not one number.
    pub fn of(find: Find) -> Option<Self> {
        match find {
            Find::Wavelengths => Some(Self::Wavelengths),
            Find::Load => Some(Self::Load),
            _ => find.transceiver().map(Self::Transceivers),
        }
    }

    pub fn value(self, level: f64) -> f64 {
        match self {
            Self::Load => round(libm::pow(LOAD_STEP, -level), 4),
            _ => level.ceil(),
        }
    }

    /// `point` with the value of `level`.
    pub fn at(self, point: &Point, level: i32) -> Point {
        let mut point = point.clone();
        let value = self.value(level.into());
        let at_each_node = vec![value as u32; point.graph.nodes().len()];
        match self {
            Self::Wavelengths => point.labels.wavelengths = Some(value as u32),
            Self::Load => point.labels.load = Some(value),
            Self::Transceivers(kind) => point.equipment.set_counts(kind, at_each_node.into()),
        }
        point
    }

    /// Such as `32 wavelengths`.
    pub fn describe(self, point: &Point, level: i32) -> String {
        let unit = match self {
            Self::Wavelengths => channel_noun(point),
            Self::Load => "Erlang",
            Self::Transceivers(kind) => kind.plural(),
        };
        format!("{} {unit}", self.value(level.into()))
    }

    /// The levels to search. The first guess affects only how long the search takes.
    pub fn levels(self, point: &Point) -> Levels {
        let load = point.labels.load.unwrap_or(1.0);
        let load_per_node = load / point.graph.nodes().len() as f64;
        let destinations = (point.traffic.largest_request() as f64 + 1.0) / 2.0;
        let counting = |guess: f64, highest: u64| {
            let guess = guess.min(highest as f64) as i32;
            Levels {
                lowest: 1,
                guess,
                highest: highest as i32,
                first_step: (guess / 3).max(1),
            }
        };
        match self {
            Self::Wavelengths => {
                let busy = load * channels_per_request(point) / point.graph.fiber_count() as f64;
                counting(4.0 * usual_width(point) + busy, limits::WAVELENGTHS)
            }
            Self::Transceivers(Transceiver::Transmitter) => {
                let trees = (destinations / point.method.k.unwrap_or(usize::MAX) as f64).ceil();
                counting(4.0 + 2.0 * load_per_node * trees, limits::TRANSCEIVERS)
            }
            Self::Transceivers(Transceiver::Receiver) => counting(
                4.0 + 1.5 * load_per_node * destinations,
                limits::TRANSCEIVERS,
            ),
            Self::Load => {
                let capacity: f64 = point.channels().into_iter().map(f64::from).sum();
                let level = |load: f64| -(libm::log(load) / libm::log(LOAD_STEP)) as i32;
                let guess = capacity / channels_per_request(point);
                Levels {
                    lowest: level(limits::LOAD as f64),
                    guess: level(guess.clamp(LEAST_LOAD, 1e6)),
                    highest: level(LEAST_LOAD),
                    first_step: 64,
                }
            }
        }
    }
}

/// The word for what a fiber has.
pub fn channel_noun(point: &Point) -> &'static str {
    if point.elastic.is_some() {
        "slots"
    } else {
        "wavelengths"
    }
}

/// A rough guess of the capacity that one Erlang needs. It assumes that a request holds two fibers and one
/// more for each destination, and that the network is half full.
pub fn channels_per_request(point: &Point) -> f64 {
    2.0 * (point.traffic.largest_request() as f64 / 2.0 + 2.0) * usual_width(point)
}

/// The mean number of slots of a tree that is two links long; 1 on a fixed grid.
fn usual_width(point: &Point) -> f64 {
    let Some(Elastic {
        grid,
        amounts: Some(amounts),
        ..
    }) = point.elastic.as_deref()
    else {
        return 1.0;
    };
    let links = &point.graph.network.links;
    let km = 2.0 * links.iter().map(|link| link.length).sum::<f64>() / links.len() as f64;
    let width = |amount: u32| {
        let grid = grid.as_ref();
        let block = Bandwidth { amount, grid }.block(km);
        block.map_or(1.0, |block| block.slots as f64)
    };
    let shares = amounts.shares();
    shares.map(|(&amount, share)| share * width(amount)).sum()
}
