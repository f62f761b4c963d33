//! Given requests, routed on an empty network.

use serde_json::json;

use crate::engine::empty::EmptyNetwork;
use crate::error::Result;
use crate::network::Graph;
use crate::report::json;
use crate::scenario::{Job, Scenario};
use crate::traffic::Request;

/// A request's route on an empty network, with the wavelengths that Algorithm C gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Routed {
    /// A length, or a number of hops. `None` if the request does not fit.
    pub cost: Option<f64>,
    /// How many wavelengths the trees use. `None` if the request does not fit.
    pub wavelengths: Option<usize>,
    /// The light-trees.
    pub trees: Vec<RoutedTree>,
    json: String,
}

/// A light-tree, by the names of its nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoutedTree {
    /// Counting from 0.
    pub wavelength: usize,
    /// A length, or a number of hops.
    pub cost: f64,
    /// The destinations that it serves.
    pub drops: Vec<String>,
    /// The ends of each link, directed away from the source.
    pub links: Vec<[String; 2]>,
}

impl Routed {
    pub(crate) fn find(
        graph: &Graph,
        network: &mut EmptyNetwork<'_>,
        request: &Request,
    ) -> Result<Self> {
        let mut cost = None;
        let mut wavelengths = None;
        let mut trees = Vec::new();
        if let Some((shape, used)) = network.route(request)? {
            cost = Some(graph.in_units(shape.cost as f64));
            wavelengths = Some(used);
            trees = json::trees(graph, &network.route, &network.strands, false);
        }
        let json = json!({
            "source": graph.name(request.source),
            "destinations": json::names(graph, &request.destinations),
            "cost": cost,
            "wavelengths": wavelengths,
            "trees": trees,
        });
        let named = |tree: &json::Tree<'_>| RoutedTree {
            wavelength: tree.wavelength.unwrap_or(0),
            cost: tree.cost,
            drops: tree.drops.iter().map(|&drop| drop.to_owned()).collect(),
            links: tree
                .links
                .iter()
                .map(|link| link.map(str::to_owned))
                .collect(),
        };
        Ok(Self {
            cost,
            wavelengths,
            trees: trees.iter().map(named).collect(),
            json: json.to_string(),
        })
    }

    /// The line that `kdrop route --json` prints.
    pub fn json(&self) -> &str {
        &self.json
    }
}

/// Routes one request on the empty network of each of the scenario's points, as `kdrop route` does.
///
/// The scenario needs only a topology. At a point that has `wavelengths`, a request may not fit.
///
/// ```
/// let scenario = kdrop::Scenario::parse("{network: {topology: nsfnet}, routing: {k: [1, 2]}}")?;
/// let routes = kdrop::route(&scenario, "Boulder", &["Ithaca", "Princeton"])?;
/// assert_eq!(routes[0].trees.len(), 2);
/// assert!(routes[1].cost < routes[0].cost);
/// # Ok::<(), kdrop::Error>(())
/// ```
pub fn route(
    scenario: &Scenario,
    source: &str,
    destinations: &[impl AsRef<str>],
) -> Result<Vec<Routed>> {
    if scenario.job == Job::Plan {
        // A plan's points may lack the wavelengths.
        return route(&scenario.for_job(Job::Study)?, source, destinations);
    }
    let mut routes = Vec::new();
    for point in &scenario.points {
        let graph = &point.graph;
        let names = destinations.iter().map(AsRef::as_ref);
        let request = Request::from_names(&graph.network.directory(), source, names)?;
        let size = request.destinations.len();
        point.method.check(graph, size)?;
        let is_limited = point.labels.wavelengths.is_some() || point.method.sees_wavelengths();
        let mut network = EmptyNetwork::new(
            graph,
            point.method.routing(),
            is_limited.then(|| point.capacities()),
            crate::spectrum::Conversion::None,
            size,
        );
        routes.push(Routed::find(graph, &mut network, &request)?);
    }
    Ok(routes)
}
