//! `kdrop route`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::console;
use super::topology::Reading;
use crate::engine::empty::EmptyNetwork;
use crate::error::{Error, Result, Warnings};
use crate::input::location::Location;
use crate::input::words::count;
use crate::network::{CostModel, FiberModel, Graph, Ties};
use crate::report::json::{self, Tree};
use crate::report::phrases::cost_unit;
use crate::routing::Algorithm;
use crate::scenario::{Method, networks};
use crate::spectrum::Conversion;
use crate::traffic::{Request, trace};
use crate::{limits, output, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// nsfnet, germany50, cost266, janos-us, a file, or a generator such as '{ring: 12}'
    #[arg(long, value_name = "T")]
    topology: String,
    /// The router
    #[arg(long, default_value = "kmtr", ignore_case = true, value_parser = keyword::<Algorithm>(Algorithm::NAMES))]
    algorithm: Algorithm,
    /// The most drops of a light-tree [default: 4]
    #[arg(short, long, value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,
    /// The node that sends
    #[arg(
        long,
        value_name = "NODE",
        required_unless_present = "requests",
        requires = "destination"
    )]
    source: Option<String>,
    /// A node that receives; repeatable
    #[arg(long, value_name = "NODE", requires = "source")]
    destination: Vec<String>,
    /// A CSV file or a workbook of source,destinations, with | between the destinations
    #[arg(long, value_name = "FILE", conflicts_with_all = ["source", "destination"])]
    requests: Option<PathBuf>,
    /// What routing minimizes
    #[arg(long, default_value = "length", ignore_case = true, value_parser = keyword::<CostModel>(CostModel::NAMES))]
    cost: CostModel,
    /// Whether each direction of a link has its own fiber
    #[arg(long, default_value = "per-direction", ignore_case = true, value_parser = keyword::<FiberModel>(FiberModel::NAMES))]
    fibers: FiberModel,
    /// Which of several equally short routes to take
    #[arg(long, default_value = "balanced", ignore_case = true, value_parser = keyword::<Ties>(Ties::NAMES))]
    ties: Ties,
    /// Wavelengths a fiber, which `adaptive` needs [default: as many as it takes]
    #[arg(long, value_name = "W", value_parser = clap::value_parser!(u32).range(1..=limits::WAVELENGTHS as i64))]
    wavelengths: Option<u32>,
    #[command(flatten)]
    reading: Reading,
    /// Use the largest part of a disconnected network
    #[arg(long)]
    largest_component: bool,
    /// Print a line of JSON for each request
    #[arg(long)]
    json: bool,
    /// Draw the light-trees of one request on the map
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn keyword<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|word| word.parse::<T>())
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let mut warnings = Warnings::default();
    let (graph, requests) = read(arguments, &mut warnings)?;
    warnings.messages.extend(graph.coarseness());
    if arguments.k.is_some() && !arguments.algorithm.uses_k() {
        warnings.push(format!("-k has no effect on `{}`", arguments.algorithm));
    }
    console::warn(&warnings.messages);
    let method = Method::builtin(arguments.algorithm, arguments.k.unwrap_or(4) as usize);
    let largest = requests
        .iter()
        .map(|request| request.destinations.len())
        .max()
        .unwrap_or(1);
    method.check(&graph, largest)?;
    let all_own = graph
        .network
        .links
        .iter()
        .all(|link| link.wavelengths.is_some());
    let capacities = arguments
        .wavelengths
        .or((all_own && method.sees_wavelengths()).then_some(1))
        .map(|count| graph.capacities(count));
    if method.sees_wavelengths() && capacities.is_none() {
        return Err(Error::input(
            "`adaptive` looks at the free wavelengths, so it needs their number",
            "add, for example, --wavelengths 32",
        ));
    }
    if arguments.svg.is_some() && requests.len() != 1 {
        let cause = format!("--svg draws one request, but there are {}", requests.len());
        return Err(Error::input(
            cause,
            "name one with --source and --destination",
        ));
    }
    let mut network = EmptyNetwork::new(
        &graph,
        method.routing(),
        capacities,
        Conversion::None,
        largest,
    );
    for request in &requests {
        let found = network.route(request)?;
        let trees = found.map_or_else(Vec::new, |_| {
            json::trees(&graph, &network.route, &network.strands, false)
        });
        let (cost, wavelengths) = found
            .map(|(shape, wavelengths)| (graph.in_units(shape.cost as f64), wavelengths))
            .unzip();
        let source = graph.name(request.source);
        let destinations = json::names(&graph, &request.destinations);
        if found.is_none() {
            console::warn(&[format!(
                "a request from {source} does not fit even on the empty network; add wavelengths or raise k"
            )]);
        }
        if let Some(path) = &arguments.svg {
            let name = format!(
                "{}{}",
                arguments.algorithm,
                method.k.map(|k| format!(", k = {k}")).unwrap_or_default()
            );
            output::write(
                path,
                report::MARK,
                &report::draw_trees(&graph, request, &network.route, &trees, &name),
            )?;
        }
        console::print(&if arguments.json {
            let line = json!({"source": source, "destinations": destinations, "cost": cost, "wavelengths": wavelengths, "trees": trees});
            format!("{line}\n")
        } else {
            let outcome = cost
                .zip(wavelengths)
                .map_or("blocked\n".to_owned(), |(cost, wavelengths)| {
                    describe(&graph, cost, wavelengths, &trees)
                });
            console::printable(&format!(
                "{source} to {}: {outcome}",
                destinations.join(", ")
            ))
        })?;
    }
    Ok(())
}

fn read(arguments: &Arguments, warnings: &mut Warnings) -> Result<(Graph, Vec<Request>)> {
    let network = arguments.reading.network(&arguments.topology, warnings)?;
    let network = networks::connect(
        network,
        arguments.largest_component,
        "pass --largest-component",
        warnings,
    )?;
    let directory = network.directory();
    let requests = match &arguments.requests {
        Some(path) => trace::requests(
            &Location::new(Path::new(""), &path.to_string_lossy()),
            directory,
            warnings,
        )?,
        None => {
            let source = arguments.source.as_deref().unwrap_or_default();
            let names = arguments.destination.iter();
            vec![Request::from_names(
                &directory,
                source,
                names.map(String::as_str),
            )?]
        }
    };
    Ok((
        Graph::new(
            Arc::new(network),
            arguments.fibers,
            arguments.cost,
            arguments.ties,
        ),
        requests,
    ))
}

fn describe(graph: &Graph, cost: f64, wavelengths: usize, trees: &[Tree<'_>]) -> String {
    let unit = cost_unit(&graph.network.name, &graph.cost_model.to_string());
    let mut text = format!(
        "{cost} {unit}, {}, {}\n",
        count(trees.len(), "tree"),
        count(wavelengths, "wavelength")
    );
    for tree in trees {
        text += &format!(
            "  wavelength {}, {} {unit}, drops at {}\n",
            tree.wavelength.unwrap_or(0),
            tree.cost,
            tree.drops.join(", ")
        );
        for branch in tree.links.chunk_by(|a, b| a[1] == b[0]) {
            text += &format!(
                "    {}{}\n",
                branch[0][0],
                branch
                    .iter()
                    .map(|link| format!(" -> {}", link[1]))
                    .collect::<String>()
            );
        }
    }
    text
}
