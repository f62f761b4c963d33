//! Given requests, routed on an empty network.

use serde_json::json;

use crate::engine::Incoming;
use crate::engine::empty::EmptyNetwork;
use crate::error::Result;
use crate::limits;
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
    /// How many wavelengths or slots the trees use. `None` if the request does not fit.
    pub wavelengths: Option<usize>,
    /// The light-trees.
    pub trees: Vec<RoutedTree>,
    json: String,
}

/// A light-tree, by the names of its nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoutedTree {
    /// The wavelength or the first slot, counting from 0. Under conversion it is that of the first link.
    pub wavelength: usize,
    /// The same for each link. They differ only under conversion.
    pub wavelengths: Vec<usize>,
    /// The number of adjacent slots: 1 on a fixed grid.
    pub slots: usize,
    /// The format's name, where the request has a bit rate.
    pub modulation: Option<String>,
    /// A length, or a number of hops.
    pub cost: f64,
    /// The destinations that it serves.
    pub drops: Vec<String>,
    /// The ends of each link, directed away from the source.
    pub links: Vec<[String; 2]>,
}

impl Routed {
    fn find(
        graph: &Graph,
        network: &mut EmptyNetwork<'_>,
        request: &Incoming<'_>,
        is_flexible: bool,
    ) -> Result<Self> {
        let mut cost = None;
        let mut wavelengths = None;
        let mut trees = Vec::new();
        if let Some((shape, used)) = network.place(request)? {
            cost = Some(graph.in_units(shape.cost as f64));
            wavelengths = Some(used);
            trees = network.trees(request, is_flexible);
        }
        let json = json!({
            "source": graph.name(request.source),
            "destinations": json::names(graph, request.destinations),
            "cost": cost,
            "wavelengths": wavelengths,
            "trees": trees,
        });
        let wavelengths_of = |tree: &json::Tree<'_>| match tree.wavelength {
            Some(only) => vec![only; tree.links.len()],
            None => tree.wavelengths.clone().unwrap_or_default(),
        };
        let named = |tree: &json::Tree<'_>| RoutedTree {
            wavelength: wavelengths_of(tree)[0],
            wavelengths: wavelengths_of(tree),
            slots: tree.slots.unwrap_or(1),
            modulation: tree.modulation.clone(),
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
/// The scenario needs only a topology. Its named cuts, conversion and formats apply, and the request has
/// its highest bit rate or width. Transceivers, parallel fibers and backups play no part. A request may
/// not fit, because of a cut, the reach or the number of wavelengths.
///
/// A scenario that was not read for a run is read again, as by [`Loader::for_route`](crate::Loader::for_route).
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
    if scenario.job != Job::Run {
        return route(&scenario.for_route()?, source, destinations);
    }
    let mut routes = Vec::new();
    for point in &scenario.points {
        let model = point.model(point.live_graph(), &scenario.length);
        let graph = &model.graph;
        let names = destinations.iter().map(AsRef::as_ref);
        let named = Request::from_names(&graph.network.directory(), source, names)?;
        let size = named.destinations.len();
        model.method.check(graph, size)?;
        let amount = model.elastic.as_ref().map_or(1, |elastic| elastic.widest);
        let request = model.request(named.source, &named.destinations, amount);
        // Blocks of different widths leave gaps, but none as wide as the widest.
        let width = request
            .bandwidth
            .blocks()
            .map(|block| block.slots)
            .max()
            .unwrap_or(1);
        let most_slots = (size * (2 * width - 1)).min(2 * limits::WAVELENGTHS as usize);
        let is_limited = point.labels.wavelengths.is_some() || model.method.sees_wavelengths();
        let mut network = EmptyNetwork::new(
            graph,
            model.method.routing(),
            is_limited.then(|| point.capacities()),
            &point.rules,
            most_slots,
        );
        routes.push(Routed::find(
            graph,
            &mut network,
            &request,
            model.elastic.is_some(),
        )?);
    }
    Ok(routes)
}
