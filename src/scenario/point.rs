//! One combination of a sweep.

use std::sync::Arc;

use super::{Labels, Length, Method};
use crate::engine;
use crate::network::Graph;
use crate::spectrum::Conversion;
pub use crate::traffic::arrivals::Traffic;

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
