//! All that is needed to turn stored replications into tables, without the scenario or its files.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::network::{FiberModel, Network};
use crate::scenario::{Job, Labels, Length, Point, Rule, Scenario, Traffic};
use crate::stats::pool::{Clock, Pool};

/// Raise this with any change that alters a replication's result: stored ones then no longer match.
const MODEL_VERSION: u32 = 1;

/// A hash of anything that can be serialized, as 32 hexadecimal digits.
pub fn digest(value: &impl Serialize) -> String {
    let bytes = serde_json::to_vec(value).expect("hashed types have text keys only");
    Sha256::digest(bytes)[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// Makes the keys under which replications are stored.
#[derive(Default)]
pub struct Keys {
    /// The hashes of networks and traffic, which may be large, by address.
    known: HashMap<usize, String>,
}

impl Keys {
    /// Covers all that determines a replication but its number. It is made from what was read, so a
    /// file that changes only its comments, its encoding or its name keeps its results.
    pub fn of(&mut self, point: &Point, length: &Length) -> String {
        let network = &point.graph.network;
        let links = self
            .known
            .entry(Arc::as_ptr(network) as usize)
            .or_insert_with(|| digest(&(network.nodes.len(), &network.links)))
            .clone();
        let address = match &point.traffic {
            Traffic::Random(offer) => Arc::as_ptr(offer) as usize,
            Traffic::Trace(trace) => Arc::as_ptr(trace) as usize,
        };
        let traffic = self
            .known
            .entry(address)
            .or_insert_with(|| digest(&point.traffic));
        let Labels {
            wavelengths,
            fibers,
            cost,
            conversion,
            load,
            algorithm,
            k,
            paths,
            assignment,
            ..
        } = &point.labels;
        let choices = (
            wavelengths,
            fibers,
            cost,
            conversion,
            load,
            algorithm,
            k,
            paths,
            assignment,
        );
        digest(&(
            MODEL_VERSION,
            links,
            traffic,
            choices,
            point.horizon(length).0,
            length.seed,
        ))
    }
}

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
