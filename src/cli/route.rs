//! `kdrop route`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::console;
use super::topology::Reading;
use crate::engine::Incoming;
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

/// What is to be routed, and where.
struct Task {
    graph: Graph,
    requests: Vec<Request>,
}

/// What a request takes on the empty network.
struct Usage {
    cost: f64,
    wavelengths: usize,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let mut warnings = Warnings::default();
    let Task { graph, requests } = read(arguments, &mut warnings)?;
    warnings.messages.extend(graph.coarseness());
    if arguments.k.is_some() && !arguments.algorithm.uses_k() {
        warnings.push(format!("-k has no effect on `{}`", arguments.algorithm));
    }
    console::warn(&warnings.messages);
    let method = Method::builtin(arguments.algorithm, arguments.k.unwrap_or(4) as usize);
    let sizes = requests.iter().map(|request| request.destinations.len());
    let largest = sizes.max().unwrap_or(1);
    method.check(&graph, largest)?;
    let capacities = capacities(arguments, &graph, &method)?;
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
        &Conversion::None.into(),
        largest,
    );
    for request in &requests {
        let usage = network.route(request)?.map(|(shape, wavelengths)| Usage {
            cost: graph.in_units(shape.cost as f64),
            wavelengths,
        });
        let trees = if usage.is_some() {
            network.trees(
                &Incoming::timeless(request.source, &request.destinations),
                false,
            )
        } else {
            console::warn(&[format!(
                "a request from {} does not fit even on the empty network; add wavelengths or raise k",
                graph.name(request.source)
            )]);
            Vec::new()
        };
        if let Some(path) = &arguments.svg {
            let k = method.k.map(|k| format!(", k = {k}")).unwrap_or_default();
            let name = format!("{}{k}", arguments.algorithm);
            let picture = report::draw_trees(&graph, request, &network.route, &trees, &name);
            output::write(path, report::MARK, &picture)?;
        }
        let print = if arguments.json { as_json } else { as_text };
        console::print(&print(&graph, request, usage.as_ref(), &trees))?;
    }
    Ok(())
}

/// The wavelengths of each fiber; none for as many as it takes.
fn capacities(arguments: &Arguments, graph: &Graph, method: &Method) -> Result<Option<Vec<u32>>> {
    let mut links = graph.network.links.iter();
    let all_own = links.all(|link| link.wavelengths.is_some());
    match arguments.wavelengths {
        Some(count) => Ok(Some(graph.capacities(count))),
        None if !method.sees_wavelengths() => Ok(None),
        None if all_own => Ok(Some(graph.capacities(1))),
        None => Err(Error::input(
            "`adaptive` looks at the free wavelengths, so it needs their number",
            "add, for example, --wavelengths 32",
        )),
    }
}

fn read(arguments: &Arguments, warnings: &mut Warnings) -> Result<Task> {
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
    let graph = Graph::new(
        Arc::new(network),
        arguments.fibers,
        arguments.cost,
        arguments.ties,
    );
    Ok(Task { graph, requests })
}

fn as_json(graph: &Graph, request: &Request, usage: Option<&Usage>, trees: &[Tree<'_>]) -> String {
    let line = json!({
        "source": graph.name(request.source),
        "destinations": json::names(graph, &request.destinations),
        "cost": usage.map(|usage| usage.cost),
        "wavelengths": usage.map(|usage| usage.wavelengths),
        "trees": trees,
    });
    format!("{line}\n")
}

fn as_text(graph: &Graph, request: &Request, usage: Option<&Usage>, trees: &[Tree<'_>]) -> String {
    let source = graph.name(request.source);
    let destinations = json::names(graph, &request.destinations).join(", ");
    let outcome = usage.map_or("blocked\n".to_owned(), |usage| {
        describe(graph, usage, trees)
    });
    console::printable(&format!("{source} to {destinations}: {outcome}"))
}

fn describe(graph: &Graph, usage: &Usage, trees: &[Tree<'_>]) -> String {
    let unit = cost_unit(&graph.network.name, &graph.cost_model.to_string());
    let mut text = format!(
        "{} {unit}, {}, {}\n",
        usage.cost,
        count(trees.len(), "tree"),
        count(usage.wavelengths, "wavelength")
    );
    for tree in trees {
        text += &format!(
            "  wavelength {}, {} {unit}, drops at {}\n",
            tree.wavelength.unwrap_or(0),
            tree.cost,
            tree.drops.join(", ")
        );
        for branch in tree.links.chunk_by(|[_, head], [tail, _]| head == tail) {
            let [start, _] = branch[0];
            let onward: String = branch
                .iter()
                .map(|[_, head]| format!(" -> {head}"))
                .collect();
            text += &format!("    {start}{onward}\n");
        }
    }
    text
}
