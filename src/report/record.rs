//! `run.json`: what was run, by which version, how long it took, and the main table.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::{Error, Result};
use crate::experiment::outline::Subject;
use crate::experiment::store;

pub const FILE: &str = "run.json";
pub const MARK: &str = "\"program\": \"kdrop\"";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Timings {
    pub seconds: f64,
    pub threads: usize,
    /// Replications simulated by this command, and those taken from the store.
    pub computed: u64,
    pub reused: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    program: String,
    format_version: u32,
    pub version: String,
    pub timings: Timings,
    #[serde(flatten)]
    pub subject: Subject,
    summary: Vec<Map<String, Value>>,
}

impl Record {
    pub fn new(subject: Subject, timings: Timings, summary: Vec<Map<String, Value>>) -> Self {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Self {
            program: "kdrop".to_owned(),
            format_version: store::FORMAT,
            version,
            timings,
            subject,
            summary,
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            let fix = "name the output folder of `kdrop run`, `study` or `plan`; shards need `kdrop merge` first";
            return Err(
                Error::input(format!("there is no {FILE} here"), fix).in_file(folder.display())
            );
        }
        let corrupt = |cause: &dyn std::fmt::Display| {
            Error::input(
                format!("this is not as kdrop wrote it: {cause}"),
                "run the scenario again",
            )
            .in_file(path.display())
        };
        let bytes = std::fs::read(&path).map_err(|cause| Error::unreadable(&path, cause))?;
        let value: Value = serde_json::from_slice(&bytes).map_err(|cause| corrupt(&cause))?;
        store::check_format(
            value["format_version"]
                .as_u64()
                .map_or(0, |format| format.min(u32::MAX.into()) as u32),
            &path,
        )?;
        let record: Self = serde_json::from_value(value).map_err(|cause| corrupt(&cause))?;
        for network in &record.subject.networks {
            if network
                .links
                .iter()
                .any(|link| link.from.max(link.to).index() >= network.nodes.len())
            {
                return Err(corrupt(&"a link ends at no node"));
            }
        }
        Ok(record)
    }
}
