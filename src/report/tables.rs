//! The output tables: their columns, and their rows from results.

use serde_json::Value;

use super::sheet::{Form, cells, number};
use crate::experiment::outline::Outline;
use crate::experiment::plan::Answer;
use crate::experiment::study::Finding;
use crate::experiment::sweep::Outcome;
use crate::scenario::{Job, Labels};
use crate::stats::Estimate;
use crate::stats::distribution::Shapes;
use crate::stats::tally::Offered;

pub const SUMMARY: Form = Form {
    file: "summary.csv",
    columns: "replications,requests,blocked,blocking,blocking_low,blocking_high,destination_blocking,utilization,\
              utilization_low,utilization_high,carried_load,mean_cost,mean_trees,mean_wavelengths,precision_met",
};
const REPLICATIONS: Form = Form {
    file: "replications.csv",
    columns: "replication,requests,blocked,blocking,utilization",
};
pub const TIMESERIES: Form = Form {
    file: "timeseries.csv",
    columns: "time,warmup,requests,blocked,blocking,utilization",
};
pub const LINKS: Form = Form {
    file: "links.csv",
    columns: "from,to,utilization",
};
pub const SIZES: Form = Form {
    file: "sizes.csv",
    columns: "size,requests,blocked,blocking",
};
const DISTRIBUTIONS: Form = Form {
    file: "distributions.csv",
    columns: "metric,mean,p50,p95,p99,max",
};
const STUDY: Form = Form {
    file: "study.csv",
    columns: "requests,mean_cost,cost_low,cost_high,mean_wavelengths,mean_trees",
};
const PLAN: Form = Form {
    file: "plan.csv",
    columns: "find,target_blocking,value,value_low,value_high",
};
pub const BOTTLENECKS: Form = Form {
    file: "bottlenecks.csv",
    columns: "target_blocking,from,to,utilization",
};
const PROBES: Form = Form {
    file: "probes.csv",
    columns: "find,target_blocking,value,requests,blocked,blocking,blocking_low,blocking_high",
};

/// The tables of a job, the main one first.
pub fn forms(job: Job) -> &'static [Form] {
    match job {
        Job::Run => &[
            SUMMARY,
            REPLICATIONS,
            TIMESERIES,
            LINKS,
            SIZES,
            DISTRIBUTIONS,
        ],
        Job::Study => &[STUDY],
        Job::Plan => &[PLAN, BOTTLENECKS, PROBES],
    }
}

/// Rows are made as they are written, since a large sweep has millions.
pub type Rows<'a> = Box<dyn Iterator<Item = Vec<Value>> + 'a>;

fn table<'a, T>(
    items: &'a [T],
    labels: fn(&T) -> &Labels,
    rows: impl Fn(&'a T) -> Vec<Vec<Value>> + 'a,
) -> Rows<'a> {
    Box::new(items.iter().flat_map(move |item| {
        rows(item)
            .into_iter()
            .map(move |row| cells(labels(item), row))
    }))
}

fn estimate(estimate: Estimate) -> Vec<Value> {
    let (low, high) = estimate.interval.unwrap_or((f64::NAN, f64::NAN));
    [estimate.value, low, high].map(number).into()
}

fn offered(offered: Offered) -> Vec<Value> {
    vec![
        offered.requests.into(),
        offered.blocked.into(),
        number(offered.blocking()),
    ]
}

/// In the order of [`forms`].
pub fn of_run<'a>(outline: &'a Outline, outcomes: &'a [Outcome]) -> Vec<Rows<'a>> {
    let links = move |outcome: &Outcome| {
        let entry = &outline.points[outcome.summary.labels.point];
        let ends = outline
            .subject
            .network(&entry.labels)
            .into_iter()
            .flat_map(|network| {
                network
                    .fibers(entry.fibers)
                    .map(|(from, to, _)| [from, to].map(|end| network.name_of(end)))
            });
        let row = |([from, to], busy): ([&str; 2], f64)| vec![from.into(), to.into(), number(busy)];
        ends.zip(outcome.pool.fiber_utilizations())
            .map(row)
            .collect()
    };
    let labels: fn(&Outcome) -> &Labels = |outcome| &outcome.summary.labels;
    vec![
        table(outcomes, labels, summary),
        table(outcomes, labels, replications),
        table(outcomes, labels, timeseries),
        table(outcomes, labels, links),
        table(outcomes, labels, sizes),
        table(outcomes, labels, distributions),
    ]
}

fn summary(Outcome { summary, .. }: &Outcome) -> Vec<Vec<Value>> {
    let parts = [
        vec![
            summary.replications.into(),
            summary.requests.into(),
            summary.blocked.into(),
        ],
        estimate(summary.blocking),
        vec![number(summary.destination_blocking)],
        estimate(summary.utilization),
        [
            summary.carried_load,
            summary.mean_cost,
            summary.mean_trees,
            summary.mean_wavelengths,
        ]
        .map(number)
        .into(),
        vec![summary.precision_met.into()],
    ];
    vec![parts.concat()]
}

fn replications(Outcome { pool, .. }: &Outcome) -> Vec<Vec<Value>> {
    let each = pool.replications.iter().enumerate();
    each.map(|(at, one)| {
        [
            vec![at.into()],
            offered(one.offered),
            vec![number(one.busy / one.duration)],
        ]
        .concat()
    })
    .collect()
}

fn timeseries(Outcome { pool, .. }: &Outcome) -> Vec<Vec<Value>> {
    let rows = pool.series.iter().enumerate().map(|(at, one)| {
        let when = vec![
            crate::input::number::round(pool.clock.boundary(at + 1), 14).into(),
            number(one.warmup / one.observed),
        ];
        [
            when,
            offered(one.offered),
            vec![number(one.busy / one.observed)],
        ]
        .concat()
    });
    rows.collect()
}

fn sizes(Outcome { pool, .. }: &Outcome) -> Vec<Vec<Value>> {
    let seen = pool
        .sizes
        .iter()
        .enumerate()
        .filter(|(_, count)| count.requests > 0);
    seen.map(|(size, &count)| [vec![size.into()], offered(count)].concat())
        .collect()
}

fn distributions(outcome: &Outcome) -> Vec<Vec<Value>> {
    let rows = Shapes::METRICS
        .into_iter()
        .zip(outcome.distributions)
        .map(|(metric, one)| {
            let [p50, p95, p99] = one.percentiles;
            [metric.into()]
                .into_iter()
                .chain([one.mean, p50, p95, p99, one.max].map(number))
                .collect()
        });
    rows.collect()
}

pub fn of_study(findings: &[Finding]) -> Vec<Rows<'_>> {
    let row = |one: &Finding| {
        let means = [one.mean_wavelengths, one.mean_trees].map(number).into();
        vec![[vec![one.requests.into()], estimate(one.cost), means].concat()]
    };
    vec![table(findings, |finding| &finding.labels, row)]
}

pub fn of_plan(answers: &[Answer]) -> Vec<Rows<'_>> {
    let question = |answer: &Answer| vec![answer.find.to_string().into(), number(answer.target)];
    let plan = move |answer: &Answer| {
        vec![
            [
                question(answer),
                [answer.value, answer.range.0, answer.range.1]
                    .map(number)
                    .into(),
            ]
            .concat(),
        ]
    };
    let bottlenecks = |answer: &Answer| {
        let fibers = answer.bottlenecks.iter();
        fibers
            .map(|one| {
                vec![
                    number(answer.target),
                    one.from.clone().into(),
                    one.to.clone().into(),
                    number(one.utilization),
                ]
            })
            .collect()
    };
    let probes = move |answer: &Answer| {
        let rows = answer.probes.iter().map(|probe| {
            let counts = vec![
                number(probe.value),
                probe.requests.into(),
                probe.blocked.into(),
            ];
            [question(answer), counts, estimate(probe.blocking)].concat()
        });
        rows.collect()
    };
    let labels: fn(&Answer) -> &Labels = |answer| &answer.labels;
    vec![
        table(answers, labels, plan),
        table(answers, labels, bottlenecks),
        table(answers, labels, probes),
    ]
}
