//! How near a state is to blocking. A poor gauge costs precision, but biases nothing.
//!
//! Each kind of resource has a *score*: minus the number of further requests that it could take, smoothed
//! over the requests that might come. It is about 0 once some are blocked.

use super::connectivity::Connectivity;
use super::filling::Filling;
use super::probes::{Probes, Smoothed};
use super::walk::{self, Walk};
use crate::engine::controller::Resources;
use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::error::Result;
use crate::network::NodeId;
use crate::routing::Algorithm;
use crate::spectrum::Transceivers;

/// The gauge is fitted to so many destinations' requests, and so many ordinary states.
const SAMPLED_DESTINATIONS: usize = 12_000;
const STATES: usize = 24;

enum Resource {
    /// The wavelengths on the routes that requests take, or on any route, or both.
    Spectrum {
        routes: Option<Probes>,
        /// Only where each request has one route.
        fibers: Option<Filling>,
        anywhere: Option<Box<Connectivity>>,
    },
    /// Those at the nodes that use them, by the share of requests that do.
    Transmitters(Vec<(NodeId, f64)>),
    Receivers(Vec<(NodeId, f64)>),
}

impl Resource {
    fn score(&mut self, network: &NetworkState) -> f64 {
        let at_nodes = |shares: &[(NodeId, f64)],
                        free: fn(&Transceivers, NodeId) -> Option<usize>| {
            let mut score = Smoothed::default();
            for &(node, share) in shares {
                score.add(free(&network.transceivers, node).unwrap_or(0), share);
            }
            score.value()
        };
        match self {
            Self::Spectrum {
                routes,
                fibers,
                anywhere,
            } => {
                let spectrum = &network.spectrum;
                let mut score = routes.as_ref().map_or(0.0, |routes| routes.score(spectrum));
                if let Some(fibers) = fibers {
                    score = f64::midpoint(score, fibers.score(spectrum));
                }
                score
                    + anywhere
                        .as_mut()
                        .map_or(0.0, |anywhere| anywhere.score(spectrum))
            }
            Self::Transmitters(shares) => at_nodes(shares, Transceivers::transmitters),
            Self::Receivers(shares) => at_nodes(shares, Transceivers::receivers),
        }
    }
}

struct Scale {
    resource: Resource,
    /// Minus the score of an ordinary state; at least 1.
    span: f64,
}

pub struct Gauge {
    scales: Vec<Scale>,
}

impl Gauge {
    /// `network` must be in an ordinary state, and is moved on to others.
    pub fn fit(model: &Model, walk: &mut Walk<'_>, network: &mut NetworkState) -> Result<Self> {
        let mut states = Vec::new();
        for _ in 0..STATES {
            walk.go(network, 0.0, 1 + model.load as u64)?;
            states.push(NetworkState {
                connections: Default::default(),
                ..network.clone()
            });
        }
        let resources = resources(model, walk, &states)?;
        let scale = |mut resource: Resource| {
            let total: f64 = states.iter().map(|state| resource.score(state)).sum();
            Scale {
                resource,
                span: (-total / STATES as f64).max(1.0),
            }
        };
        Ok(Self {
            scales: resources.into_iter().map(scale).collect(),
        })
    }

    /// The levels between an ordinary state and blocking, for the resource that has the most.
    pub fn span(&self) -> f64 {
        self.scales
            .iter()
            .map(|scale| scale.span)
            .fold(0.0, f64::max)
    }

    /// From about -1 for an ordinary state to about 0, by the resource that has come the farthest.
    pub fn level(&mut self, network: &NetworkState) -> f64 {
        let each = self
            .scales
            .iter_mut()
            .map(|scale| scale.resource.score(network).round() / scale.span);
        each.fold(f64::MIN, f64::max)
    }
}

/// Finds what requests need, by placing a sample of them on the empty network.
fn resources(model: &Model, walk: &mut Walk<'_>, states: &[NetworkState]) -> Result<Vec<Resource>> {
    let routing = &walk.controller.routing;
    let keeps_to_routes = routing.is_fixed() || routing.singly;
    let mut routes = (!model.method.is(Algorithm::Adaptive)).then(Probes::default);
    let mut anywhere = (!keeps_to_routes).then(|| Connectivity::new(model));
    let mut fibers = routing.is_fixed().then(Filling::default);
    let mut sent = vec![0.0; model.graph.nodes().len()];
    let mut received = sent.clone();

    let requests = (SAMPLED_DESTINATIONS / model.traffic.largest_request()).max(100);
    let share = 1.0 / requests as f64;
    let mut empty = NetworkState::empty(model);
    let mut destinations = Vec::new();
    for _ in 0..requests {
        let request = walk::draw(model, &mut walk.stream, &mut destinations);
        sent[request.source.index()] += share;
        for node in request.destinations {
            received[node.index()] += share;
        }
        if let Some(anywhere) = &mut anywhere {
            anywhere.note(&request, share);
        }
        match (&mut routes, model.method.paths) {
            (None, _) => {}
            (Some(routes), Some(paths @ 2..)) => routes.note_paths(model, &request, paths, share),
            (Some(routes), _) => {
                if walk
                    .controller
                    .decide(&request, Resources::of(&model.graph, &mut empty))?
                    .is_ok()
                {
                    let strands = &walk.controller.placement.strands;
                    empty.spectrum.release(strands);
                    routes.note_trees(strands, share);
                    if let Some(fibers) = &mut fibers {
                        fibers.note(strands, share);
                    }
                }
            }
        }
    }

    let spectra = || states.iter().map(|state| &state.spectrum);
    let mut resources = vec![Resource::Spectrum {
        routes: routes.map(|routes| routes.keep_tightest(spectra())),
        fibers: fibers.map(|fibers| fibers.watch(&model.spectrum, model.load)),
        anywhere: anywhere.map(|anywhere| Box::new(anywhere.keep_tightest(spectra()))),
    }];
    let limited = |shares: Vec<f64>, free: fn(&Transceivers, NodeId) -> Option<usize>| {
        let mut limited: Vec<(NodeId, f64)> = model.graph.nodes().zip(shares).collect();
        limited.retain(|&(node, share)| share > 0.0 && free(&model.transceivers, node).is_some());
        Some(limited).filter(|limited| !limited.is_empty())
    };
    resources.extend(limited(sent, Transceivers::transmitters).map(Resource::Transmitters));
    resources.extend(limited(received, Transceivers::receivers).map(Resource::Receivers));
    Ok(resources)
}
