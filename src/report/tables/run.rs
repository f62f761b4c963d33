//! The tables of a run.

use super::detail;
use super::form::{Form, OptionalColumns};
use super::rows::Rows;
use super::writer::{Recipe, Recipes};
use crate::experiment::design::Design;
use crate::experiment::sweep::Outcome;
use crate::experiment::sweep::comparison::Baselines;
use crate::input::number::round;
use crate::network::LaidFiber;
use crate::stats::counts::Ratio;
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
        Recipe {
            form: BOUNDS,
            rows: bounds,
        },
        Recipe {
            form: detail::PAIRS,
            rows: detail::pairs,
        },
        Recipe {
            form: detail::GROUPS,
            rows: detail::groups,
        },
        Recipe {
            form: detail::CAUSES,
            rows: detail::causes,
        },
        Recipe {
            form: SPECTRUM,
            rows: spectrum,
        },
    ],
};

const SUMMARY: Form = Form {
    optional: &[
        OptionalColumns {
            columns: "estimator",
            when: |design| design.rule.estimator.is_some(),
        },
        OptionalColumns {
            columns: "dropping,dropping_low,dropping_high,restored,availability",
            when: Design::has_failures,
        },
        OptionalColumns {
            columns: "bandwidth_blocking,bandwidth_blocking_low,bandwidth_blocking_high,fragmentation",
            when: Design::has_flexible_grid,
        },
    ],
    ..Form::new(
        "summary.csv",
        "replications,requests,blocked,blocking,blocking_low,blocking_high,destination_blocking,\
         utilization,utilization_low,utilization_high,carried_load,mean_cost,mean_trees,\
         mean_wavelengths,precision_met",
    )
};

fn summary(Outcome { summary, .. }: &Outcome, rows: &mut Rows) {
    if let Some(dropping) = summary.dropping {
        rows.estimate("dropping", dropping)
            .set("restored", summary.restored)
            .number("availability", summary.availability.unwrap_or(f64::NAN));
    }
    if let Some(blocking) = summary.bandwidth_blocking {
        rows.estimate("bandwidth_blocking", blocking)
            .number("fragmentation", summary.fragmentation.unwrap_or(f64::NAN));
    }
    let estimator = if summary.by_splitting {
        "splitting"
    } else {
        "direct"
    };
    rows.set("replications", summary.replications)
        .set("estimator", estimator)
        .set("requests", summary.requests)
        .set(
            "blocked",
            (!summary.by_splitting).then_some(summary.blocked),
        )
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

/// Sets `requests`, `blocked` and `blocking`. Under splitting the ratio is of weights, and nothing is counted.
fn set_blocking(outcome: &Outcome, requests: u64, blocking: Ratio, rows: &mut Rows) {
    let blocked = (!outcome.summary.by_splitting).then_some(blocking.part as u64);
    rows.set("requests", requests)
        .set("blocked", blocked)
        .number("blocking", blocking.value());
}

fn replications(outcome: &Outcome, rows: &mut Rows) {
    for (number, replication) in outcome.pool.replications.iter().enumerate() {
        set_blocking(outcome, replication.requests, replication.blocking, rows);
        rows.set("replication", number)
            .number("utilization", replication.utilization.value())
            .end();
    }
}

pub const TIMESERIES: Form = Form {
    optional: &[OptionalColumns {
        columns: "cuts,dropped",
        when: Design::has_random_failures,
    }],
    ..Form::new(
        "timeseries.csv",
        "time,warmup,requests,blocked,blocking,utilization",
    )
};

fn timeseries(Outcome { pool, .. }: &Outcome, rows: &mut Rows) {
    for (number, interval) in pool.series.iter().enumerate() {
        if let Some(outages) = pool.losses.series.get(number) {
            rows.set("cuts", outages.cuts)
                .set("dropped", outages.dropped);
        }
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
    for (LaidFiber { from, to, .. }, utilization) in fibers.zip(outcome.pool.fiber_utilizations()) {
        rows.set("from", network.name_of(from))
            .set("to", network.name_of(to))
            .number("utilization", utilization)
            .end();
    }
}

pub const SIZES: Form = Form::new("sizes.csv", "size,requests,blocked,blocking");

fn sizes(outcome: &Outcome, rows: &mut Rows) {
    let pool = &outcome.pool;
    for (size, blocking) in pool.blocking_by_size().into_iter().enumerate() {
        let requests = match &pool.weighted {
            Some(weighted) => weighted.arrivals[size],
            None => pool.sizes[size].requests,
        };
        if requests > 0 {
            set_blocking(outcome, requests, blocking, rows);
            rows.set("size", size).end();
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

/// Under `cut: each` the name `cut` is taken by the point's label.
fn has_cut_label(design: &Design) -> bool {
    design.labels().any(|labels| labels.cut.is_some())
}

pub const BOUNDS: Form = Form {
    when: |design| design.rule.bound,
    optional: &[
        OptionalColumns {
            columns: "cut",
            when: |design| !has_cut_label(design),
        },
        OptionalColumns {
            columns: "bound_cut",
            when: has_cut_label,
        },
    ],
    ..Form::new("bounds.csv", "bound")
};

fn bounds(outcome: &Outcome, rows: &mut Rows) {
    let side = detail::names(&outcome.network, &outcome.bounding_cut);
    rows.number("bound", outcome.summary.bound.unwrap_or(f64::NAN))
        .set("cut", side.as_str())
        .set("bound_cut", side)
        .end();
}

pub const SPECTRUM: Form = Form {
    when: Design::has_flexible_grid,
    ..Form::new("spectrum.csv", "from,to,slot,slots")
};

fn spectrum(outcome: &Outcome, rows: &mut Rows) {
    let network = &outcome.network;
    let fibers: Vec<_> = network.fibers(outcome.fibers).collect();
    for block in &outcome.pool.snapshot {
        let LaidFiber { from, to, .. } = fibers[block.fiber];
        rows.set("from", network.name_of(from))
            .set("to", network.name_of(to))
            .set("slot", block.first)
            .set("slots", block.slots)
            .end();
    }
}
