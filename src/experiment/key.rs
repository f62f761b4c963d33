//! The keys under which replications are stored.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::scenario::{Labels, Length, Point, Traffic};

/// Raise this with any change that alters a replication's result: stored ones then no longer match.
const MODEL_VERSION: u32 = 2;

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
        // A point's place in its sweep and the name of its network change nothing.
        let choices = Labels {
            point: 0,
            topology: String::new(),
            ..point.labels.clone()
        };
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
