//! The log of a run's events.

use std::io::Write;
use std::path::Path;

use crate::error::{Error, Result};
use crate::experiment::progress::Meter;
use crate::experiment::replication;
use crate::output::Draft;
use crate::report::json;
use crate::scenario::{Scenario, Traffic};

/// Finds what would keep the log from being written.
pub fn prepare(scenario: &Scenario, path: &Path) -> Result<Draft> {
    let [point] = &scenario.points[..] else {
        let cause = format!(
            "--events logs one point, but the scenario has {}",
            scenario.points.len()
        );
        let fix = "give each swept key one value, as with --set traffic.load=50";
        return Err(Error::input(cause, fix));
    };
    if let Traffic::Trace(trace) = &point.traffic
        && trace.path.canonicalize().ok() == path.canonicalize().ok()
    {
        let cause = "the log would replace the trace that is replayed";
        return Err(Error::input(cause, "name another file").in_file(path.display()));
    }
    Draft::new(path, json::EVENT_MARK)
}

pub fn write(scenario: &Scenario, mut draft: Draft, meter: &Meter) -> Result<()> {
    let path = draft.path.clone();
    let mut write = |line: &serde_json::Value| {
        writeln!(draft.writer, "{line}").map_err(|cause| Error::unwritable(&path, cause))
    };
    let watcher = |requests| meter.serve(requests);
    replication::log(&scenario.points[0], &scenario.length, &mut write, &watcher)?;
    draft.fill(|_| Ok(()))?.commit()
}
