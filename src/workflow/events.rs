//! The log of a run's events.

use std::io::Write;
use std::path::Path;

use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::experiment::progress::Meter;
use crate::experiment::replication;
use crate::output::{self, Draft, Temporary};
use crate::report::json;
use crate::scenario::spec::Estimator;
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
    if scenario.rule.estimator == Some(Estimator::Splitting) {
        let cause = "--events logs one course of events, but `run.estimator: splitting` follows many weighted copies";
        return Err(Error::input(
            cause,
            "add --set run.estimator=direct, or leave out --events",
        ));
    }
    if let Traffic::Trace(trace) = &point.traffic
        && trace.path.canonicalize().ok() == path.canonicalize().ok()
    {
        let cause = "the log would replace the trace that is replayed";
        return Err(Error::input(cause, "name another file").in_file(path.display()));
    }
    output::sweep(output::folder_of(path));
    Draft::new(path, json::EVENT_MARK)
}

/// Keeps `estimator: auto` from splitting, so that the log is of the run whose results are shown.
pub fn keep_direct(design: &mut Design) {
    if design.rule.estimator == Some(Estimator::Auto) {
        for point in &mut design.points {
            point.work_of_an_ensemble = None;
        }
        let warning = "with --events, `run.estimator: auto` simulates directly";
        design.subject.warnings.push(warning.to_owned());
    }
}

/// If the process is killed meanwhile, the next run in the output `folder` removes the draft.
pub fn write(
    scenario: &Scenario,
    mut draft: Draft,
    folder: Option<&Path>,
    meter: &Meter,
) -> Result<()> {
    let path = draft.path.clone();
    let point_from = |folder| {
        Temporary::pointer(folder, output::folder_of(&path))
            .map_err(|cause| Error::unwritable(folder, cause))
    };
    let _pointer = folder.map(point_from).transpose()?;
    let mut write = |line: &serde_json::Value| {
        writeln!(draft.writer, "{line}").map_err(|cause| Error::unwritable(&path, cause))
    };
    let watcher = |requests| meter.serve(requests);
    replication::log(&scenario.points[0], &scenario.length, &mut write, &watcher)?;
    draft.fill(|_| Ok(()))?.commit()
}
