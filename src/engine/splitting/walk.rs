//! Moves a copy of the network on by random arrivals and departures, and counts what is blocked.

use crate::engine::connections::ConnectionId;
use crate::engine::controller::{Controller, Resources};
use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::engine::placement::Incoming;
use crate::error::Result;
use crate::network::NodeId;
use crate::stats::counts::Ratio;
use crate::stats::weighted::Weighted;
use crate::traffic::arrivals::Traffic;
use crate::traffic::random::{Purpose, Stream};

pub struct Walk<'a> {
    pub model: &'a Model,
    pub controller: &'a mut Controller,
    pub stream: Stream,
    pub counted: Weighted,
    destinations: Vec<NodeId>,
}

/// Draws a request, with its destinations in `destinations`.
pub fn draw<'a>(
    model: &'a Model,
    stream: &mut Stream,
    destinations: &'a mut Vec<NodeId>,
) -> Incoming<'a> {
    let Traffic::Random(offer) = &model.traffic else {
        unreachable!("splitting refuses traces")
    };
    destinations.clear();
    let source = offer.pattern.draw(stream, destinations);
    let amount = model.amounts().map_or(1, |amounts| *amounts.draw(stream));
    model.request(source, destinations, amount)
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model, replication: u64, controller: &'a mut Controller) -> Self {
        let mut walk = Self {
            model,
            controller,
            stream: Stream::new(model.seed, replication, Purpose::Splitting),
            counted: Weighted::default(),
            destinations: Vec::new(),
        };
        walk.restart_count();
        walk
    }

    pub fn restart_count(&mut self) {
        let sizes = self.model.traffic.largest_request() + 1;
        self.counted = Weighted {
            arrivals: vec![0; sizes],
            sizes: vec![Ratio::default(); sizes],
            bandwidth: Ratio::default(),
        };
    }

    /// Simulates `events` in a copy of this `weight`.
    pub fn go(&mut self, network: &mut NetworkState, weight: f64, events: u64) -> Result<()> {
        let load = self.model.load;
        for _ in 0..events {
            if self.stream.unit() * (load + network.connections.len() as f64) < load {
                self.arrive(network, weight)?;
            } else {
                self.depart(network);
            }
        }
        Ok(())
    }

    fn arrive(&mut self, network: &mut NetworkState, weight: f64) -> Result<()> {
        let request = draw(self.model, &mut self.stream, &mut self.destinations);
        let resources = Resources::of(&self.model.graph, network);
        let decision = self.controller.decide(&request, resources)?;
        if decision.is_ok() {
            network.connect(&request, &self.controller.placement);
        }
        let blocked = f64::from(decision.is_err());
        let size = request.destinations.len();
        self.counted.arrivals[size] += 1;
        self.counted.sizes[size].weigh_in(blocked, weight);
        self.counted
            .bandwidth
            .weigh_in(blocked, weight * f64::from(request.bandwidth.amount));
        Ok(())
    }

    fn depart(&mut self, network: &mut NetworkState) {
        loop {
            let id = ConnectionId(self.stream.below(network.connections.id_bound()));
            if network.connections.get(id).is_some() {
                return network.disconnect(id);
            }
        }
    }
}
