//! The transmitters and receivers that are free at each node.

use crate::network::NodeId;

/// A tree holds one transmitter at its source and one receiver at each drop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transceivers {
    /// Free ones by node. A list is empty if no node has a limit.
    transmitters: Vec<u32>,
    receivers: Vec<u32>,
}

impl Transceivers {
    /// The count of a node without a limit, which no simulation uses up.
    pub(crate) const PLENTY: u32 = u32::MAX;

    /// No limit at any node.
    pub(crate) fn unlimited() -> &'static Self {
        static UNLIMITED: Transceivers = Transceivers {
            transmitters: Vec::new(),
            receivers: Vec::new(),
        };
        &UNLIMITED
    }

    /// Each list has a count for every node, or is empty.
    pub(crate) fn new(transmitters: Vec<u32>, receivers: Vec<u32>) -> Self {
        Self {
            transmitters,
            receivers,
        }
    }

    /// The transmitters that are free at `node`; `None` if it has no limit.
    pub fn transmitters(&self, node: NodeId) -> Option<usize> {
        limited(&self.transmitters, node)
    }

    /// The receivers that are free at `node`; `None` if it has no limit.
    pub fn receivers(&self, node: NodeId) -> Option<usize> {
        limited(&self.receivers, node)
    }

    pub(crate) fn is_limited(&self) -> bool {
        !self.transmitters.is_empty() || !self.receivers.is_empty()
    }

    /// Takes what `trees` trees from `source` with these `drops` between them hold. All must be free.
    pub(crate) fn take(&mut self, source: NodeId, trees: u32, drops: &[NodeId]) {
        self.change(source, -(trees as i32), drops, -1);
    }

    pub(crate) fn release(&mut self, source: NodeId, trees: u32, drops: &[NodeId]) {
        self.change(source, trees as i32, drops, 1);
    }

    fn change(&mut self, source: NodeId, at_source: i32, drops: &[NodeId], at_drop: i32) {
        if let Some(free) = self.transmitters.get_mut(source.index()) {
            *free = free.strict_add_signed(at_source);
        }
        for drop in drops {
            if let Some(free) = self.receivers.get_mut(drop.index()) {
                *free = free.strict_add_signed(at_drop);
            }
        }
    }

    /// Becomes a copy of `other` without allocating again.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.transmitters.clone_from(&other.transmitters);
        self.receivers.clone_from(&other.receivers);
    }
}

fn limited(free: &[u32], node: NodeId) -> Option<usize> {
    let free = *free.get(node.index())?;
    (free < Transceivers::PLENTY / 2).then_some(free as usize)
}
