//! How a feature takes part in making a scenario's points.

use super::context::Context;
use super::point::Point;
use super::spec::Spec;
use crate::error::Result;
use crate::network::Network;

/// A part of the model that has its own keys and its own file. `FEATURES` in `axes.rs` lists them.
pub struct Feature {
    /// The keys or sections that have no effect in a study. If there are any, a study skips the feature.
    pub unused_in_a_study: &'static [&'static str],
    /// Resolves the feature's keys on one network. Later axes vary faster.
    pub axes: fn(&Spec, &Network, &mut Context<'_>) -> Result<Vec<Axis>>,
    /// Refuses a finished point that the feature does not work with.
    pub check: fn(&Point, &Context<'_>) -> Result<()>,
}

/// The values of one swept key. A key that the scenario does not set needs no axis.
pub struct Axis {
    pub values: Vec<Setter>,
}

/// Puts one value of a key into a point, and into its labels.
type Setter = Box<dyn Fn(&mut Point)>;

impl Axis {
    pub fn new<T: Clone + 'static>(
        values: impl IntoIterator<Item = T>,
        set: fn(&mut Point, T),
    ) -> Self {
        let setter = |value: T| Box::new(move |point: &mut Point| set(point, value.clone())) as _;
        Self {
            values: values.into_iter().map(setter).collect(),
        }
    }
}
