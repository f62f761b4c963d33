//! From the `traffic` section to the traffic of one network.

use std::sync::Arc;

use super::Job;
use super::context::Context;
use super::point::Traffic;
use super::spec::{
    Destinations, Distribution, GroupSpec, HoldingSpec, HoldingTime, Nodes, ProfileSpec, SizesSpec,
    TrafficSpec,
};
use super::values::{Count, Positive, Sweep, Weights, needed};
use crate::error::{Error, Result};
use crate::input::text;
use crate::input::tree::{Node, Value};
use crate::input::words::{count, quote};
use crate::network::{Directory, Network};
use crate::traffic::pattern::{Pairs, Pattern, Sizes};
use crate::traffic::poisson::{Holding, Offer, Profile, Shape};
use crate::traffic::random::Urn;
use crate::traffic::trace::Trace;
use crate::traffic::{Request, matrix};

const WEIGHTS: [&str; 2] = ["traffic.source_weights", "traffic.destination_weights"];

/// Whether the value of `traffic.matrix` means the demands in the topology file.
pub fn means_topology(matrix: &str) -> bool {
    matrix.eq_ignore_ascii_case("topology")
}

/// Refuses keys that contradict each other, and fills in the defaults that apply.
pub fn prepare(spec: &mut TrafficSpec, context: &mut Context<'_>) -> Result<()> {
    let who = [
        WEIGHTS[0],
        WEIGHTS[1],
        "traffic.matrix",
        "traffic.destinations",
        "traffic.groups",
    ];
    context.exclusive("traffic.matrix", &WEIGHTS)?;
    context.exclusive("traffic.groups", &who[..4])?;
    context.exclusive(
        "traffic.trace",
        &[
            &who[..],
            &["traffic.load", "traffic.holding_time", "traffic.profile"],
        ]
        .concat(),
    )?;
    if spec.trace.is_some() && context.job != Job::Run {
        return Err(context.error(
            "traffic.trace",
            "`study` and `plan` need random traffic",
            "use `kdrop run` for a trace",
        ));
    }
    if spec.trace.is_none() && spec.groups.is_none() {
        spec.destinations
            .get_or_insert(Sweep::of_one(Destinations::Exactly(Count::new(1))));
    }
    if spec.trace.is_none() && context.job != Job::Study {
        spec.holding_time
            .get_or_insert(HoldingTime::Mean(Positive { value: 1.0 }));
    }
    Ok(())
}

/// The traffic for each value of `destinations`, with its label.
pub fn resolve(
    spec: &TrafficSpec,
    network: &Network,
    context: &mut Context<'_>,
) -> Result<Vec<(Option<String>, Traffic)>> {
    let directory = network.directory();
    if let Some(path) = &spec.trace {
        let trace = Trace::open(&context.folder.join(path), directory, context.warnings)?;
        return Ok(vec![(None, Traffic::Trace(Arc::new(trace)))]);
    }
    let holding = holding(spec.holding_time.as_ref())
        .map_err(|error| context.blame("traffic.holding_time", error))?;
    let profile = spec
        .profile
        .as_ref()
        .map(profile)
        .transpose()
        .map_err(|error| context.blame("traffic.profile", error))?;
    let random = |pattern| {
        Traffic::Random(Arc::new(Offer {
            pattern,
            holding,
            profile: profile.clone(),
        }))
    };
    if let Some(specs) = &spec.groups {
        return Ok(vec![(
            None,
            random(
                groups(specs, &directory)
                    .map_err(|error| context.blame("traffic.groups", error))?,
            ),
        )]);
    }
    let pairs = pairs(spec, network, &directory, context)?.map(Arc::new);
    let (mut all, mut labels) = (Vec::new(), std::collections::HashSet::new());
    for destinations in spec.destinations.iter().flat_map(|sweep| &sweep.values) {
        let (label, sizes) =
            sizes(destinations).map_err(|error| context.blame("traffic.destinations", error))?;
        if !labels.insert(label.clone()) {
            return Err(context.error(
                "traffic.destinations",
                format!("{label} is listed twice"),
                "list it once",
            ));
        }
        check_room(&sizes, network, pairs.as_deref(), context)?;
        let pattern = match pairs.clone() {
            Some(pairs) => Pattern::Weighted { pairs, sizes },
            None => Pattern::Uniform {
                nodes: network.nodes.len() as u32,
                sizes,
            },
        };
        all.push((Some(label), random(pattern)));
    }
    Ok(all)
}

fn holding(spec: Option<&HoldingTime>) -> Result<Holding> {
    let HoldingSpec {
        mean,
        distribution,
        cv,
    } = match spec {
        Some(HoldingTime::Shaped(spec)) => spec.clone(),
        Some(HoldingTime::Mean(mean)) => HoldingSpec {
            mean: Some(*mean),
            ..HoldingSpec::default()
        },
        None => HoldingSpec::default(),
    };
    let shape = match (distribution, cv) {
        (Some(Distribution::Lognormal), cv) => Shape::Lognormal {
            cv: needed(cv, "cv")?.value,
        },
        (_, Some(_)) => {
            return Err(Error::input(
                "only a lognormal has a `cv` to set",
                "add `distribution: lognormal`, or remove `cv`",
            ));
        }
        (Some(Distribution::Deterministic), _) => Shape::Deterministic,
        _ => Shape::Exponential,
    };
    Ok(Holding {
        mean: mean.map_or(1.0, |mean| mean.value),
        shape,
    })
}

fn profile(spec: &ProfileSpec) -> Result<Profile> {
    let factors: Vec<f64> = needed(spec.factors.as_ref(), "factors")?
        .iter()
        .map(|factor| factor.value)
        .collect();
    if !factors.iter().any(|&factor| factor > 0.0) {
        return Err(Error::input(
            "no factor is above 0",
            "give the load of each step, such as [0.5, 1.5]",
        ));
    }
    Ok(Profile::new(needed(spec.period, "period")?.value, &factors))
}

fn groups(specs: &[GroupSpec], directory: &Directory) -> Result<Pattern> {
    let group = |spec: &GroupSpec| {
        let source = needed(spec.source.as_ref(), "source")?;
        let request = needed(spec.destinations.as_ref(), "destinations").and_then(|names| {
            Request::from_names(
                directory,
                &source.text,
                names.iter().map(|name| name.text.as_str()),
            )
        });
        Ok((
            request.map_err(|error| error.at_line(source.line))?,
            spec.weight.map_or(1.0, |weight| weight.value),
        ))
    };
    let urn = Urn::new(specs.iter().map(group).collect::<Result<Vec<_>>>()?);
    if urn.items().is_empty() {
        return Err(Error::input(
            "no group has a weight above 0",
            "add one, such as {source: A, destinations: [B, C]}",
        ));
    }
    Ok(Pattern::Groups(urn))
}

fn pairs(
    spec: &TrafficSpec,
    network: &Network,
    directory: &Directory,
    context: &mut Context<'_>,
) -> Result<Option<Pairs>> {
    let nodes = network.nodes.len();
    let demands = match &spec.matrix {
        Some(word) if means_topology(word) && network.demands.is_empty() => {
            let cause = format!("the topology {} has no demands", network.name);
            return Err(context.error(
                "traffic.matrix",
                cause,
                "name a CSV file, or use an SNDlib, TopoHub or Net2Plan file that has them",
            ));
        }
        Some(word) if means_topology(word) => {
            context.warnings.about(&network.name, |warnings| {
                matrix::tidy(&network.demands, true, warnings)
            })?
        }
        Some(path) => {
            let path = context.folder.join(path);
            context
                .warnings
                .about(&path.display().to_string(), |warnings| {
                    matrix::tidy(
                        &matrix::parse(&text::read(&path, warnings)?, directory, nodes, warnings)?,
                        false,
                        warnings,
                    )
                })?
        }
        None if spec.source_weights.is_none() && spec.destination_weights.is_none() => {
            return Ok(None);
        }
        None => {
            let read = |given: &Option<Weights>, path| {
                node_weights(given.as_ref(), directory, nodes)
                    .map_err(|error| context.blame(path, error))
            };
            let (sources, destinations) = (
                read(&spec.source_weights, WEIGHTS[0])?,
                read(&spec.destination_weights, WEIGHTS[1])?,
            );
            return Ok(Some(Pairs::from_weights(&sources, &destinations)));
        }
    };
    Ok(Some(Pairs::from_demands(nodes, &demands)))
}

fn node_weights(given: Option<&Weights>, directory: &Directory, nodes: usize) -> Result<Vec<f64>> {
    let mut weights = vec![None; nodes];
    for (name, weight) in given.iter().flat_map(|given| &given.entries) {
        let node = directory
            .find(&name.text)
            .map_err(|error| error.at_line(name.line))?;
        if weights[node.index()].replace(*weight).is_some() {
            return Err(
                Error::input(format!("{} is listed twice", quote(&name.text)), "keep one")
                    .at_line(name.line),
            );
        }
    }
    if weights.iter().all(|weight| *weight == Some(0.0)) {
        return Err(Error::input(
            "every node weighs 0",
            "give some node a weight above 0",
        ));
    }
    Ok(weights
        .into_iter()
        .map(|weight| weight.unwrap_or(1.0))
        .collect())
}

fn sizes(spec: &Destinations) -> Result<(String, Sizes)> {
    let (min, max) = match spec {
        Destinations::Exactly(size) => (size.value, size.value),
        Destinations::Varied(SizesSpec {
            weights: Some(weights),
            min: None,
            max: None,
        }) => {
            return weighted_sizes(weights);
        }
        Destinations::Varied(SizesSpec {
            weights: Some(_), ..
        }) => {
            return Err(Error::input(
                "`weights` contradicts `min` and `max`",
                "keep the weights or the range",
            ));
        }
        Destinations::Varied(range) => (
            needed(range.min, "min")?.value,
            needed(range.max, "max")?.value,
        ),
    };
    if min > max {
        return Err(Error::input(
            format!("`min` ({min}) is above `max` ({max})"),
            "swap them",
        ));
    }
    Ok((
        if min == max {
            min.to_string()
        } else {
            format!("{min}..{max}")
        },
        Sizes::Range {
            min: min as u32,
            max: max as u32,
        },
    ))
}

fn weighted_sizes(weights: &Weights) -> Result<(String, Sizes)> {
    let mut by_size = std::collections::BTreeMap::new();
    for (name, weight) in &weights.entries {
        let size: Nodes = Node {
            line: name.line,
            value: Value::Text(name.text.clone()),
        }
        .read()?;
        if by_size.insert(size.value as u32, *weight).is_some() {
            return Err(Error::input(
                format!("the size {} is listed twice", size.value),
                "keep one",
            )
            .at_line(name.line));
        }
    }
    let urn = Urn::new(by_size);
    if urn.items().is_empty() {
        return Err(Error::input(
            "no size has a weight above 0",
            "write, for example, {weights: {1: 0.7, 4: 0.3}}",
        ));
    }
    let label: Vec<String> = urn
        .items()
        .iter()
        .map(|(size, weight)| format!("{size}:{weight}"))
        .collect();
    Ok((label.join("|"), Sizes::Weighted(urn)))
}

/// Checks that some source has as many possible destinations as the largest request.
fn check_room(
    sizes: &Sizes,
    network: &Network,
    pairs: Option<&Pairs>,
    context: &mut Context<'_>,
) -> Result<()> {
    let (largest, others) = (sizes.all().pop().unwrap_or(1), network.nodes.len() - 1);
    let wanted = count(largest, "destination");
    if largest > others {
        let cause = format!(
            "a request has up to {wanted}, but {} has only {}",
            network.name,
            count(others, "other node")
        );
        return Err(context.error(
            "traffic.destinations",
            cause,
            format!("use at most {others}"),
        ));
    }
    match pairs.map(|pairs| (pairs.sources_for(largest), pairs.sources_for(0))) {
        Some((0, _)) => {
            let cause = format!("no source has {wanted} with a weight or demand above 0");
            return Err(context.error(
                "traffic.destinations",
                cause,
                "use fewer destinations, or give more nodes a weight",
            ));
        }
        Some((able, all)) if able < all => {
            let unable = count(all - able, "source");
            context.warnings.push(format!(
                "{unable} cannot have {wanted} with a weight above 0, and will send only requests that fit"
            ));
        }
        _ => {}
    }
    Ok(())
}
