//! How links fail, and what the network does about it.

use serde::Serialize;

use crate::input::words::keywords;
use crate::traffic::random::Stream;

keywords! {
    /// What becomes of a request when a cut leaves one of its destinations unfed.
    pub enum Recovery as "recovery" {
        /// It is dropped.
        None = "none",
        /// It is routed again, or dropped.
        Restoration = "restoration",
        /// It has had backup trees from the start, so that one cut alone cannot do that.
        Protection = "protection",
    }
}

/// Links that fail and are repaired at random.
#[derive(Clone, Debug, Serialize)]
pub struct Failures {
    /// The mean time that each link is up; infinite for one that never fails.
    pub mtbf: Vec<f64>,
    pub mttr: f64,
}

impl Failures {
    /// By link, the share of the time that it is down.
    pub fn chances_down(&self) -> impl Iterator<Item = f64> {
        self.mtbf.iter().map(|mtbf| self.mttr / (mtbf + self.mttr))
    }

    /// Draws how long `link` stays as it is.
    pub fn stay(&self, link: usize, is_down: bool, stream: &mut Stream) -> f64 {
        let mean = if is_down { self.mttr } else { self.mtbf[link] };
        mean * stream.exponential()
    }
}
