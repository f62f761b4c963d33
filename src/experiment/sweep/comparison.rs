//! Which points are compared: each with the first that differs from it only in routing or assignment.

use std::collections::HashMap;

use super::paired::{self, Contrast, Sample};
use crate::experiment::design::Design;
use crate::experiment::key::digest;
use crate::scenario::Labels;
use crate::stats::interval::Confidence;

pub struct Comparison {
    /// The number of the other point.
    pub baseline: usize,
    pub contrast: Contrast,
}

/// The same for points that differ only in the keys under `routing` and in `assignment`.
fn setting(labels: &Labels) -> String {
    digest(&labels.only(|key| !key.is_method()))
}

pub struct Baselines {
    /// By point. A baseline is its own.
    baseline_of: Vec<usize>,
    /// By baseline, the last point that is compared with it.
    last_use: HashMap<usize, usize>,
    /// The baselines that later points still need.
    kept: HashMap<usize, Sample>,
}

impl Baselines {
    pub fn new(design: &Design) -> Self {
        let mut first_of_setting = HashMap::new();
        let mut baseline_of = Vec::new();
        let mut last_use = HashMap::new();
        for (point, labels) in design.labels().enumerate() {
            let baseline = *first_of_setting.entry(setting(labels)).or_insert(point);
            baseline_of.push(baseline);
            if baseline != point {
                last_use.insert(baseline, point);
            }
        }
        Self {
            baseline_of,
            last_use,
            kept: HashMap::new(),
        }
    }

    /// Whether no point has a baseline.
    pub fn is_empty(&self) -> bool {
        self.last_use.is_empty()
    }

    /// Points must come in order.
    pub fn compare(
        &mut self,
        point: usize,
        sample: impl FnOnce() -> Sample,
        confidence: Confidence,
    ) -> Option<Comparison> {
        let baseline = self.baseline_of[point];
        let last_use = *self.last_use.get(&baseline)?;
        if baseline == point {
            self.kept.insert(point, sample());
            return None;
        }
        let contrast = paired::contrast(&sample(), &self.kept[&baseline], confidence);
        if point == last_use {
            self.kept.remove(&baseline);
        }
        Some(Comparison { baseline, contrast })
    }
}
