//! One combination of a sweep.

use std::sync::Arc;

use serde::Serialize;

use super::{Labels, Length, Method};
use crate::engine;
use crate::network::Graph;
use crate::spectrum::Conversion;
use crate::traffic::poisson::Offer;
use crate::traffic::trace::Trace;

#[derive(Clone, Debug, Serialize)]
pub enum Traffic {
    Random(Arc<Offer>),
    Trace(Arc<Trace>),
}

impl Traffic {
    pub fn largest_request(&self) -> usize {
        match self {
            Self::Random(offer) => offer.pattern.sizes().pop(),
            Self::Trace(trace) => trace.survey.sizes.last().copied(),
        }
        .unwrap_or(1)
    }
}

#[derive(Clone)]
pub struct Point {
    /// Also where the wavelengths and the load are kept.
    pub labels: Labels,
    pub graph: Arc<Graph>,
    pub conversion: Conversion,
    pub traffic: Traffic,
    pub method: Method,
}

impl Point {
    pub fn capacities(&self) -> Vec<u32> {
        self.graph.capacities(self.labels.wavelengths.unwrap_or(1))
    }

    pub fn horizon(&self, length: &Length) -> (engine::Horizon, [f64; 2]) {
        length.horizon(&self.traffic, self.labels.load.unwrap_or(1.0))
    }
}
