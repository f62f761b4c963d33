//! The network's state: what is free, and who holds the rest.

use super::connections::{ConnectionId, Connections, Lease};
use super::model::Model;
use super::placement::{Incoming, Placement};
use crate::spectrum::{Spectrum, Transceivers};

#[derive(Clone)]
pub struct NetworkState {
    pub spectrum: Spectrum,
    pub transceivers: Transceivers,
    pub connections: Connections,
}

impl NetworkState {
    pub fn empty(model: &Model) -> Self {
        Self {
            spectrum: model.spectrum.clone(),
            transceivers: model.transceivers.clone(),
            connections: Connections::default(),
        }
    }

    /// Puts a request into service on a placement that has taken its wavelengths.
    pub fn connect(&mut self, request: &Incoming<'_>, placement: &Placement) -> ConnectionId {
        self.admit(Lease::of(request), placement)
    }

    pub(super) fn admit(&mut self, lease: Lease, placement: &Placement) -> ConnectionId {
        let connection = self.connections.insert(lease, placement);
        let trees = connection.trees().len() as u32;
        self.transceivers
            .take(lease.source, trees, connection.drops);
        connection.id
    }

    /// Frees all that a connection holds.
    pub fn disconnect(&mut self, id: ConnectionId) {
        if let Some(connection) = self.connections.get(id) {
            let trees = connection.trees().len() as u32;
            self.spectrum.release(connection.strands);
            self.transceivers
                .release(connection.lease.source, trees, connection.drops);
        }
        self.connections.remove(id);
    }

    /// Becomes a copy of `other` without allocating again.
    pub fn copy_from(&mut self, other: &Self) {
        self.spectrum.copy_from(&other.spectrum);
        self.transceivers.copy_from(&other.transceivers);
        self.connections.copy_from(&other.connections);
    }
}
