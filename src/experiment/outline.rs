//! All that is needed to turn stored replications into tables, without the scenario or its files.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::key::{Keys, digest};
use crate::network::{FiberModel, Network};
use crate::scenario::{Job, Labels, Point, Rule, Scenario};
use crate::stats::pool::{Clock, Pool};

/// What a run is about, as `run.json` and the report tell it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subject {
    pub name: String,
    pub command: Job,
    /// The scenario with its overrides and defaults.
    pub scenario: serde_json::Value,
    pub warnings: Vec<String>,
    pub networks: Vec<Arc<Network>>,
}

impl Subject {
    pub fn new(scenario: &Scenario) -> Self {
        let mut networks: Vec<Arc<Network>> = scenario
            .points
            .iter()
            .map(|point| point.graph.network.clone())
            .collect();
        networks.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let spec =
            serde_json::to_value(&scenario.spec).expect("scenario types have text keys only");
        Self {
            name: scenario.name.clone(),
            command: scenario.job,
            scenario: spec,
            warnings: scenario.warnings.clone(),
            networks,
        }
    }

    pub fn network(&self, labels: &Labels) -> Option<&Network> {
        self.networks
            .iter()
            .map(|network| &**network)
            .find(|network| network.name == labels.topology)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub labels: Labels,
    pub key: String,
    pub fibers: FiberModel,
    pub quantum: f64,
    pub clock: Clock,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    pub subject: Subject,
    pub rule: Rule,
    pub points: Vec<Entry>,
}

impl Outline {
    pub fn new(scenario: &Scenario) -> Self {
        let mut keys = Keys::default();
        let entry = |point: &Point| Entry {
            labels: point.labels.clone(),
            key: keys.of(point, &scenario.length),
            fibers: point.graph.fiber_model,
            quantum: point.graph.quantum(),
            clock: point.horizon(&scenario.length).0.clock,
        };
        Self {
            subject: Subject::new(scenario),
            rule: scenario.rule,
            points: scenario.points.iter().map(entry).collect(),
        }
    }

    /// The same for two scenarios exactly when their tables are.
    pub fn id(&self) -> String {
        let names: Vec<Vec<&str>> = self
            .subject
            .networks
            .iter()
            .map(|network| network.nodes.iter().map(|site| &*site.name).collect())
            .collect();
        digest(&(&self.points, self.rule, names))[..12].to_owned()
    }

    /// A pool with no replications yet.
    pub fn pool(&self, entry: &Entry) -> Pool {
        let capacities = self
            .subject
            .network(&entry.labels)
            .map(|network| network.capacities(entry.fibers, entry.labels.wavelengths.unwrap_or(1)));
        Pool::new(capacities.unwrap_or_default(), entry.clock)
    }
}
