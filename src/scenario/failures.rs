//! From the `failures` section to what can go wrong at each point.

use std::sync::Arc;

use serde::Serialize;

use super::context::Context;
use super::spec::{Cuts, FailuresSpec};
use super::values::{Name, Positive, Sweep};
use super::{Labels, Method, Point, Traffic};
use crate::engine::model::{Failures, Recovery};
use crate::error::{Error, Result};
use crate::input::words::quote;
use crate::limits;
use crate::network::{Link, Network};
use crate::routing::Algorithm;

/// How often links fail, and for how long.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Reliability {
    pub mtbf: f64,
    pub mttr: f64,
    /// The length of a link that has this `mtbf`; `None` if all have it.
    pub per_km: Option<f64>,
}

/// What can go wrong at one point.
#[derive(Clone, Debug, Serialize)]
pub struct Hazards {
    /// The links that are down throughout, in order.
    pub cut: Arc<[usize]>,
    /// `None` unless links fail at random.
    pub reliability: Option<Reliability>,
    pub recovery: Recovery,
}

impl Hazards {
    pub fn failures(&self, network: &Network) -> Option<Failures> {
        let Reliability { mtbf, mttr, per_km } = self.reliability?;
        let of_link = |(number, link): (usize, &Link)| match per_km {
            _ if self.cut.contains(&number) => f64::INFINITY,
            Some(km) => mtbf * km / link.length,
            None => mtbf,
        };
        Some(Failures {
            mtbf: network.links.iter().enumerate().map(of_link).collect(),
            mttr,
        })
    }
}

/// One combination of the keys.
pub struct Variant {
    pub hazards: Hazards,
    /// `None` where the scenario does not set the key.
    recovery: Option<Recovery>,
    cut: Option<String>,
}

impl Variant {
    pub fn label(&self, labels: &mut Labels) {
        labels.mtbf = self.hazards.reliability.map(|links| links.mtbf);
        labels.mttr = self.hazards.reliability.map(|links| links.mttr);
        labels.recovery = self.recovery.map(|recovery| recovery.to_string());
        labels.cut.clone_from(&self.cut);
    }
}

/// Links that are down together, and their label under `cut: each`.
#[derive(Default)]
struct CutSet {
    links: Arc<[usize]>,
    label: Option<String>,
}

/// In the order of the columns, with the last varying fastest. Under `cut: each` the intact network
/// comes before its cuts.
pub fn resolve(
    spec: &FailuresSpec,
    network: &Network,
    context: &mut Context<'_>,
) -> Result<Vec<Variant>> {
    let reliabilities = reliabilities(spec, network, context)?;
    let recoveries: Vec<Option<Recovery>> = match &spec.recovery {
        Some(sweep) => sweep.values.iter().copied().map(Some).collect(),
        None => vec![None],
    };
    if spec.mtbf.is_none() && recoveries.contains(&Some(Recovery::Restoration)) {
        context.warnings.push(
            "`recovery: restoration` has no effect without `failures.mtbf`: no request is in service when a fixed cut begins",
        );
    }
    let cuts = cuts(spec, network).map_err(|error| context.blame("failures.cut", error))?;
    let total = reliabilities.len() * recoveries.len() * cuts.len();
    limits::check(total, limits::POINTS, "points")?;
    let mut variants = Vec::new();
    for &reliability in &reliabilities {
        for &recovery in &recoveries {
            variants.extend(cuts.iter().map(|cut| Variant {
                hazards: Hazards {
                    cut: cut.links.clone(),
                    reliability,
                    recovery: recovery.unwrap_or(Recovery::None),
                },
                recovery,
                cut: cut.label.clone(),
            }));
        }
    }
    Ok(variants)
}

fn reliabilities(
    spec: &FailuresSpec,
    network: &Network,
    context: &mut Context<'_>,
) -> Result<Vec<Option<Reliability>>> {
    let times = |sweep: &Sweep<Positive>| sweep.values.iter().map(|time| time.value).collect();
    let [up, down]: [Vec<f64>; 2] = match (&spec.mtbf, &spec.mttr) {
        (Some(mtbf), Some(mttr)) => [times(mtbf), times(mttr)],
        (Some(_), None) => return Err(context.missing("failures.mttr", "2")),
        (None, Some(_)) => return Err(context.missing("failures.mtbf", "1000")),
        (None, None) => {
            context.unused(&["failures.per_km"], "without `failures.mtbf`");
            return Ok(vec![None]);
        }
    };
    if spec.per_km.is_some() && !network.has_lengths {
        let cause = format!("the links of {} have no lengths in km", network.name);
        let fix = "give them lengths, or remove `per_km` so that all fail equally often";
        return Err(context.error("failures.per_km", cause, fix));
    }
    limits::check(up.len() * down.len(), limits::POINTS, "points")?;
    let per_km = spec.per_km.map(|km| km.value);
    let mut all = Vec::new();
    for &mtbf in &up {
        for &mttr in &down {
            all.push(Some(Reliability { mtbf, mttr, per_km }));
        }
    }
    Ok(all)
}

fn cuts(spec: &FailuresSpec, network: &Network) -> Result<Vec<CutSet>> {
    let mut cuts = vec![CutSet::default()];
    match &spec.cut {
        None => {}
        Some(Cuts::Each(_)) => {
            for (number, link) in network.links.iter().enumerate() {
                let [from, to] = [link.from, link.to].map(|end| network.name_of(end));
                cuts.push(CutSet {
                    links: [number].into(),
                    label: Some(format!("{from} - {to}")),
                });
            }
        }
        Some(Cuts::Links(links)) => cuts[0].links = find_links(links, network)?.into(),
    }
    Ok(cuts)
}

fn find_links(named: &[Vec<Name>], network: &Network) -> Result<Vec<usize>> {
    let directory = network.directory();
    let mut found = Vec::new();
    for ends in named {
        let at_line = |error: Error| error.at_line(ends[0].line);
        let one = directory.find(&ends[0].text).map_err(at_line)?;
        let other = directory.find(&ends[1].text).map_err(at_line)?;
        let names = format!("{} and {}", quote(&ends[0].text), quote(&ends[1].text));
        let joins = |link: &Link| [[one, other], [other, one]].contains(&[link.from, link.to]);
        let Some(link) = network.links.iter().position(joins) else {
            let cause = format!("{} has no link between {names}", network.name);
            return Err(at_line(Error::input(
                cause,
                "name two neighbors; `kdrop topology` shows the network",
            )));
        };
        if found.contains(&link) {
            let cause = format!("the link between {names} is listed twice");
            return Err(at_line(Error::input(
                cause,
                "list it once; a cut takes both directions",
            )));
        }
        found.push(link);
    }
    found.sort_unstable();
    Ok(found)
}

/// Refuses failures that the point cannot be simulated with.
pub fn check(point: &Point, context: &Context<'_>) -> Result<()> {
    check_method(&point.method, &point.hazards, context)?;
    let Some(Failures { mtbf, mttr }) = point.hazards.failures(&point.graph.network) else {
        return Ok(());
    };
    let between_requests = match &point.traffic {
        Traffic::Random(offer) => offer.holding.mean / point.labels.load.unwrap_or(1.0),
        Traffic::Trace(trace) => {
            (trace.survey.last - trace.survey.first) / trace.survey.requests as f64
        }
    };
    let cuts: f64 = mtbf
        .iter()
        .map(|mtbf| between_requests / (mtbf + mttr))
        .sum();
    if cuts > limits::CUTS_A_REQUEST {
        let cause = format!(
            "there would be {cuts:.1e} cuts for each request, above the limit of {}",
            limits::CUTS_A_REQUEST
        );
        let fix = "give `mtbf` and `mttr` in the unit of the holding times";
        return Err(context.error("failures.mtbf", cause, fix));
    }
    Ok(())
}

/// Refuses protection for the routers that cannot give it.
fn check_method(method: &Method, hazards: &Hazards, context: &Context<'_>) -> Result<()> {
    let why = match method.router.builtin() {
        _ if hazards.recovery != Recovery::Protection => return Ok(()),
        Some(Algorithm::Kmpr) => "its paths do not split, and backup trees may have to",
        None => "kdrop may have to choose the working trees together with their backups",
        Some(_) => return Ok(()),
    };
    let cause = format!(
        "`protection` does not work with `{}`: {why}",
        method.router.name()
    );
    let fix = "use `recovery: restoration`, or another algorithm";
    Err(context.error("failures.recovery", cause, fix))
}
