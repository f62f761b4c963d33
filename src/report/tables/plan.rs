//! The tables of a plan, and the topology files of the networks that it finds.

use std::path::{Path, PathBuf};

use super::form::Form;
use super::rows::Rows;
use super::writer::{Recipe, Recipes};
use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::experiment::plan::{Answer, Measured, TOPOLOGY_MARK};
use crate::experiment::store::files_in;
use crate::output;
use crate::scenario::Labels;

pub const TABLES: Recipes<Answer> = Recipes {
    labels: |answer| &answer.labels,
    tables: &[
        Recipe {
            form: PLAN,
            rows: plan,
        },
        Recipe {
            form: BOTTLENECKS,
            rows: bottlenecks,
        },
        Recipe {
            form: PROBES,
            rows: probes,
        },
        Recipe {
            form: MEASURES,
            rows: measures,
        },
        Recipe {
            form: CAPACITY,
            rows: capacity,
        },
    ],
};

const PLAN: Form = Form::new(
    "plan.csv",
    "find,target_blocking,value,value_low,value_high",
);

fn plan(answer: &Answer, rows: &mut Rows) {
    rows.set("find", answer.find.to_string())
        .number("target_blocking", answer.target)
        .number("value", answer.value)
        .number("value_low", answer.low)
        .number("value_high", answer.high)
        .end();
}

pub const BOTTLENECKS: Form = Form::new("bottlenecks.csv", "target_blocking,from,to,utilization");

fn bottlenecks(answer: &Answer, rows: &mut Rows) {
    for fiber in &answer.bottlenecks {
        rows.number("target_blocking", answer.target)
            .set("from", fiber.from.as_str())
            .set("to", fiber.to.as_str())
            .number("utilization", fiber.utilization)
            .end();
    }
}

/// Begins a row of `measured`, under its own cut.
fn begin<'a>(answer: &Answer, measured: &Measured, rows: &'a mut Rows) -> &'a mut Rows {
    rows.about(&Labels {
        cut: measured.cut.clone(),
        ..answer.labels.clone()
    });
    rows.number("target_blocking", answer.target)
        .set("requests", measured.requests)
        .set("blocked", measured.blocked)
        .estimate("blocking", measured.blocking)
}

const PROBES: Form = Form::new(
    "probes.csv",
    "find,target_blocking,value,requests,blocked,blocking,blocking_low,blocking_high",
);

fn probes(answer: &Answer, rows: &mut Rows) {
    for probe in &answer.probes {
        begin(answer, &probe.worst, rows)
            .set("find", answer.find.to_string())
            .number("value", probe.value)
            .end();
    }
}

pub const MEASURES: Form = Form::new(
    "measures.csv",
    "target_blocking,measure,source,destination,step,requests,blocked,blocking,blocking_low,blocking_high",
);

fn measures(answer: &Answer, rows: &mut Rows) {
    for measured in &answer.measures {
        begin(answer, measured, rows)
            .set("measure", measured.measure.to_string())
            .set("source", measured.source.clone())
            .set("destination", measured.destination.clone())
            .set("step", measured.step)
            .end();
    }
}

pub const CAPACITY: Form = Form {
    when: |design| design.subject.scenario["plan"]["find"] == "parallel",
    ..Form::new(
        "capacity.csv",
        "target_blocking,from,to,installed,needed,added",
    )
};

fn capacity(answer: &Answer, rows: &mut Rows) {
    for link in &answer.capacity {
        rows.number("target_blocking", answer.target)
            .set("from", link.from.as_str())
            .set("to", link.to.as_str())
            .set("installed", link.installed)
            .set("needed", link.needed)
            .set("added", link.needed - link.installed)
            .end();
    }
}

struct NetworkFile {
    name: String,
    text: String,
}

/// The topology files of a plan's answers, which wait until the tables are written.
#[derive(Default)]
pub struct NetworkFiles {
    files: Vec<NetworkFile>,
}

impl NetworkFiles {
    /// The only answer of a plan is `network.json`. Several are told apart by point and target.
    pub fn add(&mut self, design: &Design, answers: &[Answer]) {
        for answer in answers {
            let Some(text) = answer.topology.clone() else {
                continue;
            };
            let name = match design.answers.len() {
                1 => "network.json".to_owned(),
                _ => format!("network-{}-{}.json", answer.labels.point, answer.target),
            };
            self.files.push(NetworkFile { name, text });
        }
    }

    /// Writes them, and removes those of an earlier plan. Gives a warning for each whose name another
    /// file has.
    pub fn write(self, folder: &Path) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let mut written: Vec<PathBuf> = Vec::new();
        for NetworkFile { name, text } in self.files {
            let path = folder.join(&name);
            if output::check_ours(&path, &mark(&name)).is_ok() {
                let marked = text.replacen(TOPOLOGY_MARK, &mark(&name), 1);
                output::write(&path, &mark(&name), &marked)?;
            } else {
                warnings.push(format!(
                    "kdrop did not write {} under that name, so the planned network is not saved; move it away and plan again",
                    path.display()
                ));
            }
            written.push(path);
        }
        for path in files_in(folder, "json")? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !written.contains(&path) && output::is_marked(&path, &mark(&name)) {
                std::fs::remove_file(&path).map_err(|cause| Error::unwritable(&path, cause))?;
            }
        }
        Ok(warnings)
    }
}

/// A file's mark has its name, so a copy that a user keeps is not taken for a stale one.
fn mark(name: &str) -> String {
    format!("{TOPOLOGY_MARK} as {name}")
}
