//! The tables of a run.

use super::form::Form;
use super::rows::Rows;
use super::writer::{Recipe, Recipes};
use crate::experiment::sweep::Outcome;
use crate::experiment::sweep::comparison::Baselines;
use crate::input::number::round;
use crate::stats::distribution::Shapes;

pub const TABLES: Recipes<Outcome> = Recipes {
    labels: |outcome| &outcome.summary.labels,
    tables: &[
        Recipe {
            form: SUMMARY,
            rows: summary,
        },
        Recipe {
            form: REPLICATIONS,
            rows: replications,
        },
        Recipe {
            form: TIMESERIES,
            rows: timeseries,
        },
        Recipe {
            form: LINKS,
            rows: links,
        },
        Recipe {
            form: SIZES,
            rows: sizes,
        },
        Recipe {
            form: DISTRIBUTIONS,
            rows: distributions,
        },
        Recipe {
            form: COMPARISONS,
            rows: comparisons,
        },
    ],
};

const SUMMARY: Form = Form::new(
    "summary.csv",
    "replications,requests,blocked,blocking,blocking_low,blocking_high,destination_blocking,\
     utilization,utilization_low,utilization_high,carried_load,mean_cost,mean_trees,\
     mean_wavelengths,precision_met",
);

fn summary(Outcome { summary, .. }: &Outcome, rows: &mut Rows) {
    rows.set("replications", summary.replications)
        .set("requests", summary.requests)
        .set("blocked", summary.blocked)
        .estimate("blocking", summary.blocking)
        .number("destination_blocking", summary.destination_blocking)
        .estimate("utilization", summary.utilization)
        .number("carried_load", summary.carried_load)
        .number("mean_cost", summary.mean_cost)
        .number("mean_trees", summary.mean_trees)
        .number("mean_wavelengths", summary.mean_wavelengths)
        .set("precision_met", summary.precision_met)
        .end();
}

const REPLICATIONS: Form = Form::new(
    "replications.csv",
    "replication,requests,blocked,blocking,utilization",
);

fn replications(Outcome { pool, .. }: &Outcome, rows: &mut Rows) {
    for (number, replication) in pool.replications.iter().enumerate() {
        rows.set("replication", number)
            .offered(replication.offered)
            .number("utilization", replication.busy / replication.duration)
            .end();
    }
}

pub const TIMESERIES: Form = Form::new(
    "timeseries.csv",
    "time,warmup,requests,blocked,blocking,utilization",
);

fn timeseries(Outcome { pool, .. }: &Outcome, rows: &mut Rows) {
    for (number, interval) in pool.series.iter().enumerate() {
        rows.set("time", round(pool.clock.boundary(number + 1), 14))
            .number("warmup", interval.warmup / interval.observed)
            .offered(interval.offered)
            .number("utilization", interval.busy / interval.observed)
            .end();
    }
}

pub const LINKS: Form = Form::new("links.csv", "from,to,utilization");

fn links(outcome: &Outcome, rows: &mut Rows) {
    let network = &outcome.network;
    let fibers = network.fibers(outcome.fibers);
    for ((from, to, _), utilization) in fibers.zip(outcome.pool.fiber_utilizations()) {
        rows.set("from", network.name_of(from))
            .set("to", network.name_of(to))
            .number("utilization", utilization)
            .end();
    }
}

pub const SIZES: Form = Form::new("sizes.csv", "size,requests,blocked,blocking");

fn sizes(Outcome { pool, .. }: &Outcome, rows: &mut Rows) {
    for (size, &offered) in pool.sizes.iter().enumerate() {
        if offered.requests > 0 {
            rows.set("size", size).offered(offered).end();
        }
    }
}

const DISTRIBUTIONS: Form = Form::new("distributions.csv", "metric,mean,p50,p95,p99,max");

fn distributions(outcome: &Outcome, rows: &mut Rows) {
    for (metric, distribution) in Shapes::METRICS.into_iter().zip(outcome.distributions) {
        let [p50, p95, p99] = distribution.percentiles;
        rows.set("metric", metric)
            .number("mean", distribution.mean)
            .number("p50", p50)
            .number("p95", p95)
            .number("p99", p99)
            .number("max", distribution.max)
            .end();
    }
}

pub const COMPARISONS: Form = Form {
    when: |design| !Baselines::new(design).is_empty(),
    ..Form::new(
        "comparisons.csv",
        "baseline,difference,difference_low,difference_high,ratio,ratio_low,ratio_high",
    )
};

fn comparisons(outcome: &Outcome, rows: &mut Rows) {
    if let Some(comparison) = &outcome.comparison {
        rows.set("baseline", comparison.baseline)
            .estimate("difference", comparison.contrast.difference)
            .estimate("ratio", comparison.contrast.ratio)
            .end();
    }
}
