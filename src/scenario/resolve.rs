//! Checks a scenario as a whole and expands its sweeps.

use std::path::Path;
use std::sync::Arc;

use super::context::Context;
use super::methods::{self, Method, Registry};
use super::spec::{Find, NetworkSpec, Spec};
use super::values::{Sweep, needed};
use super::{
    Job, Labels, Length, Point, Question, Scenario, Traffic, demand, fit, length, networks,
};
use crate::error::{Result, Warnings};
use crate::input::tree::Node;
use crate::input::words::fold;
use crate::limits;
use crate::network::{CostModel, FiberModel, Graph, Network, Ties};
use crate::spectrum::Conversion;

pub fn resolve(
    root: &Node,
    path: &Path,
    job: Option<Job>,
    registry: &Registry,
    mut warnings: Warnings,
) -> Result<Scenario> {
    let mut spec: Spec = root.read()?;
    let (folder, job) = (
        path.parent().unwrap_or(Path::new("")),
        job.unwrap_or_else(|| guess_job(&spec)),
    );
    let context = &mut Context {
        root,
        folder,
        job,
        find: None,
        warnings: &mut warnings,
    };
    let name = spec
        .name
        .get_or_insert_with(|| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        })
        .clone();
    let question = question(&spec, context)?;
    if job == Job::Study {
        context.unused(
            &[
                "network.conversion",
                "traffic.load",
                "traffic.holding_time",
                "traffic.profile",
                "assignment",
            ],
            "in a study",
        );
    }
    let traffic = spec.traffic.get_or_insert_default();
    demand::prepare(traffic, context)?;
    let (length, rule) = length::resolve(
        spec.run.get_or_insert_default(),
        traffic.trace.is_some(),
        context,
    )?;
    let mut targets = question
        .iter()
        .flat_map(|question| &question.targets)
        .copied();
    if let Some(target) = targets.find(|&target| rule.budget(target) as f64 * target < 100.0) {
        let cause = format!(
            "{} requests a value are too few to tell a blocking of {target}",
            rule.budget(target)
        );
        return Err(context.error(
            "plan.target_blocking",
            cause,
            format!("set `run.max_requests` to {:.0e} or more", 1000.0 / target),
        ));
    }
    let methods = methods::resolve(
        spec.routing.get_or_insert_default(),
        &mut spec.assignment,
        registry,
        context,
    )?;
    let axes = Axes::new(&mut spec, methods, context)?;
    let mut points = Vec::new();
    for network in networks::resolve(spec.network.get_or_insert_default(), context)? {
        let traffic = demand::resolve(spec.traffic.get_or_insert_default(), &network, context)?;
        axes.expand(Arc::new(network), &traffic, &mut points, context)?;
    }
    if job != Job::Study && context.find != Some(Find::Load) {
        points
            .iter()
            .try_for_each(|point| check_length(point, &length, context))?;
    }
    if job != Job::Study && context.find != Some(Find::Wavelengths) {
        fit::warn(&points, context.warnings)?;
    }
    Ok(Scenario {
        name,
        job,
        spec,
        folder: folder.to_owned(),
        points,
        length,
        rule,
        question,
        warnings: warnings.messages,
        readings: warnings.readings,
        versions: Default::default(),
        origin: None,
    })
}

/// A scenario without a load is a study, unless it has wavelengths that a study would not use.
fn guess_job(spec: &Spec) -> Job {
    let loaded = spec
        .traffic
        .as_ref()
        .is_some_and(|traffic| traffic.load.is_some() || traffic.trace.is_some());
    let algorithms = spec.routing.iter().flat_map(|routing| &routing.algorithm);
    let adaptive = algorithms
        .flat_map(|sweep| &sweep.values)
        .any(|name| fold(&name.text) == "adaptive");
    match (
        &spec.plan,
        spec.network
            .as_ref()
            .and_then(|network| network.wavelengths.as_ref()),
    ) {
        (Some(_), _) => Job::Plan,
        (None, wavelengths) if !loaded && (wavelengths.is_none() || adaptive) => Job::Study,
        _ => Job::Run,
    }
}

fn question(spec: &Spec, context: &mut Context<'_>) -> Result<Option<Question>> {
    if context.job != Job::Plan {
        context.unused(&["plan"], "except on `kdrop plan`");
        return Ok(None);
    }
    let plan = spec
        .plan
        .as_ref()
        .ok_or_else(|| context.missing("plan.find", "wavelengths"))?;
    let find = needed(plan.find, "find").map_err(|error| context.blame("plan", error))?;
    let targets = plan
        .target_blocking
        .as_ref()
        .ok_or_else(|| context.missing("plan.target_blocking", "0.001"))?;
    if targets.values.iter().any(|target| target.value >= 1.0) {
        return Err(context.error(
            "plan.target_blocking",
            "every network meets a target of 1",
            "use a probability below 1, such as 0.01 for 1%",
        ));
    }
    context.find = Some(find);
    context.unused(
        &[if find == Find::Load {
            "traffic.load"
        } else {
            "network.wavelengths"
        }],
        "on a plan that finds it",
    );
    Ok(Some(Question {
        find,
        targets: targets.values.iter().map(|target| target.value).collect(),
    }))
}

/// The values of the sweeps that are the same on every topology. A key without effect has one `None`.
struct Axes {
    wavelengths: Option<Vec<u32>>,
    fibers: Vec<FiberModel>,
    costs: Vec<CostModel>,
    conversions: Vec<Option<Conversion>>,
    loads: Vec<Option<f64>>,
    methods: Vec<Method>,
}

impl Axes {
    fn new(spec: &mut Spec, methods: Vec<Method>, context: &mut Context<'_>) -> Result<Self> {
        let NetworkSpec {
            wavelengths,
            fibers,
            cost,
            conversion,
            ..
        } = spec.network.get_or_insert_default();
        let (traffic, study) = (
            spec.traffic.get_or_insert_default(),
            context.job == Job::Study,
        );
        if study && !methods.iter().any(Method::sees_wavelengths) {
            context.unused(
                &["network.wavelengths"],
                "in a study of routers that do not look at them",
            );
        }
        let loads = match &traffic.load {
            _ if study || traffic.trace.is_some() || context.find == Some(Find::Load) => vec![None],
            Some(loads) => loads.values.iter().map(|load| Some(load.value)).collect(),
            None => return Err(context.missing("traffic.load", "50")),
        };
        Ok(Self {
            wavelengths: wavelengths.as_ref().map(|sweep| {
                sweep
                    .values
                    .iter()
                    .map(|count| count.value as u32)
                    .collect()
            }),
            fibers: fibers
                .get_or_insert(Sweep::of_one(FiberModel::PerDirection))
                .values
                .clone(),
            costs: cost
                .get_or_insert(Sweep::of_one(CostModel::Length))
                .values
                .clone(),
            conversions: if study {
                vec![None]
            } else {
                conversion
                    .get_or_insert(Sweep::of_one(Conversion::None))
                    .values
                    .iter()
                    .copied()
                    .map(Some)
                    .collect()
            },
            loads,
            methods,
        })
    }

    fn wavelengths(
        &self,
        network: &Network,
        context: &mut Context<'_>,
    ) -> Result<Vec<Option<u32>>> {
        let all_own = network.links.iter().all(|link| link.wavelengths.is_some());
        let why = format!(
            "every link of {} has its own number of wavelengths",
            network.name
        );
        match &self.wavelengths {
            _ if context.find == Some(Find::Wavelengths) && all_own => {
                Err(context.error("plan.find", why, "remove it from the links to be planned"))
            }
            _ if context.find == Some(Find::Wavelengths) => Ok(vec![None]),
            _ if context.job == Job::Study
                && !self.methods.iter().any(Method::sees_wavelengths) =>
            {
                Ok(vec![None])
            }
            _ if all_own => {
                context.unused(&["network.wavelengths"], &format!("when {why}"));
                Ok(vec![None])
            }
            Some(counts) => Ok(counts.iter().copied().map(Some).collect()),
            None => Err(context.missing("network.wavelengths", "32")),
        }
    }

    /// Adds one topology's points, in the order of the columns with the last varying fastest.
    fn expand(
        &self,
        network: Arc<Network>,
        traffics: &[(Option<String>, Traffic)],
        points: &mut Vec<Point>,
        context: &mut Context<'_>,
    ) -> Result<()> {
        let widths = self.wavelengths(&network, context)?;
        let models = self
            .fibers
            .iter()
            .flat_map(|&fibers| self.costs.iter().map(move |&cost| (fibers, cost)));
        let by_ties = |(fibers, cost)| {
            [Ties::Balanced, Ties::First]
                .map(|ties| Arc::new(Graph::new(network.clone(), fibers, cost, ties)))
        };
        let graphs: Vec<[Arc<Graph>; 2]> = models.map(by_ties).collect();
        graphs
            .iter()
            .filter_map(|[graph, _]| graph.coarseness())
            .for_each(|warning| context.warnings.push(warning));
        let sizes = [
            widths.len(),
            graphs.len(),
            self.conversions.len(),
            self.loads.len(),
            traffics.len(),
            self.methods.len(),
        ];
        let total = sizes
            .iter()
            .fold(1usize, |total, &size| total.saturating_mul(size));
        limits::check(total.saturating_add(points.len()), limits::POINTS, "points")?;
        for number in 0..total {
            let [width, graph, conversion, load, traffic, method] = std::array::from_fn(|axis| {
                number / sizes[axis + 1..].iter().product::<usize>() % sizes[axis]
            });
            let (graph, conversion, (destinations, traffic), method) = (
                &graphs[graph],
                self.conversions[conversion],
                &traffics[traffic],
                &self.methods[method],
            );
            let graph = &graph[usize::from(method.ties == Some(Ties::First))];
            let counts_wavelengths = context.job != Job::Study || method.sees_wavelengths();
            if !counts_wavelengths && width > 0 {
                continue;
            }
            method
                .check(graph, traffic.largest_request())
                .map_err(|error| context.blame("routing.algorithm", error))?;
            let labels = Labels {
                point: points.len(),
                topology: network.name.clone(),
                wavelengths: widths[width].filter(|_| counts_wavelengths),
                fibers: graph.fiber_model.to_string(),
                cost: graph.cost_model.to_string(),
                conversion: conversion.map(|conversion| conversion.to_string()),
                load: self.loads[load],
                destinations: destinations.clone(),
                algorithm: method.router.name(),
                k: method.k,
                paths: method.paths,
                assignment: method.assigner.as_ref().map(|assigner| assigner.name()),
                ties: method.ties.map(|ties| ties.to_string()),
            };
            let conversion = conversion.unwrap_or(Conversion::None);
            points.push(Point {
                labels,
                graph: graph.clone(),
                conversion,
                traffic: traffic.clone(),
                method: method.clone(),
            });
        }
        Ok(())
    }
}

fn check_length(point: &Point, length: &Length, context: &mut Context<'_>) -> Result<()> {
    let (horizon, [warmup, measured]) = point.horizon(length);
    let offer = match &point.traffic {
        Traffic::Random(offer) => offer,
        Traffic::Trace(trace) if measured == 0.0 => {
            let fix = format!("use a warm-up below {}", trace.survey.requests);
            return Err(context.error(
                "run.warmup",
                "the warm-up would discard the whole trace",
                fix,
            ));
        }
        Traffic::Trace(_) => return Ok(()),
    };
    if warmup + measured > 2.0 * limits::REQUESTS as f64 {
        let cause = format!(
            "a replication would have {:.1e} requests, above the limit of {:e}",
            warmup + measured,
            limits::REQUESTS
        );
        return Err(context.error(
            "run",
            cause,
            "shorten `run.duration` or the profile's period",
        ));
    }
    let asked = length.duration.map_or(length.requests as f64, |duration| {
        duration / horizon.clock.end * (warmup + measured)
    });
    if measured > 1.1 * asked {
        context.warnings.push("whole periods of the profile are measured, which makes some replications over 10% longer than asked");
    }
    if warmup < 5.0 * point.labels.load.unwrap_or(0.0) * offer.holding.memory() / offer.holding.mean
    {
        context.warnings.push("the warm-up is under 5 mean holding times, so the empty start may lower the blocking; use `run.warmup: auto`");
    }
    Ok(())
}
