//! The tables of a plan.

use super::form::Form;
use super::rows::Rows;
use super::writer::{Recipe, Recipes};
use crate::experiment::plan::Answer;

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

const PROBES: Form = Form::new(
    "probes.csv",
    "find,target_blocking,value,requests,blocked,blocking,blocking_low,blocking_high",
);

fn probes(answer: &Answer, rows: &mut Rows) {
    for probe in &answer.probes {
        rows.set("find", answer.find.to_string())
            .number("target_blocking", answer.target)
            .number("value", probe.value)
            .set("requests", probe.requests)
            .set("blocked", probe.blocked)
            .estimate("blocking", probe.blocking)
            .end();
    }
}
