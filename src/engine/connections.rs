//! The requests in service, and what each of them holds.

use std::ops::Range;

use super::placement::{Incoming, Placement};
use crate::network::NodeId;
use crate::spectrum::Strand;

/// A connection's number. It is used again once the connection has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(pub u32);

/// A request in service.
#[derive(Clone, Copy)]
pub struct Connection<'a> {
    pub id: ConnectionId,
    pub terms: Terms,
    pub strands: &'a [Strand],
    /// The destinations, and then the drops of any backup trees.
    pub drops: &'a [NodeId],
}

/// What was granted to whom.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// The arrival's number.
    pub request: u64,
    /// When it got its present trees, and when it will leave.
    pub since: f64,
    pub until: f64,
    pub source: NodeId,
    pub amount: u32,
    pub trees: u32,
}

#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    end: u32,
}

impl Extent {
    fn append<T: Copy>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len() as u32;
        list.extend(items);
        Self {
            start,
            end: list.len() as u32,
        }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
struct Record {
    terms: Terms,
    strands: Extent,
    drops: Extent,
}

/// All connections share four flat lists, so that a copy is four block moves.
#[derive(Clone, Default)]
pub struct Connections {
    /// By number.
    records: Vec<Option<Record>>,
    vacant: Vec<ConnectionId>,
    /// Those of ended connections stay in these two lists until they are as many as the rest.
    strands: Vec<Strand>,
    drops: Vec<NodeId>,
    ended_strands: usize,
}

impl Connections {
    pub fn len(&self) -> usize {
        self.records.len() - self.vacant.len()
    }

    /// Every connection's number is below this.
    pub fn id_bound(&self) -> u32 {
        self.records.len() as u32
    }

    pub fn get(&self, id: ConnectionId) -> Option<Connection<'_>> {
        let record = self.records[id.0 as usize].as_ref()?;
        Some(Connection {
            id,
            terms: record.terms,
            strands: &self.strands[record.strands.range()],
            drops: &self.drops[record.drops.range()],
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Connection<'_>> {
        (0..self.id_bound()).filter_map(|id| self.get(ConnectionId(id)))
    }

    pub fn insert(&mut self, request: &Incoming<'_>, placement: &Placement) -> Connection<'_> {
        let record = Record {
            terms: Terms {
                request: request.number,
                since: request.time,
                until: request.time + request.holding,
                source: request.source,
                amount: request.bandwidth.amount,
                trees: placement.tree_count() as u32,
            },
            strands: Extent::append(&mut self.strands, placement.strands.iter().copied()),
            drops: Extent::append(
                &mut self.drops,
                request
                    .destinations
                    .iter()
                    .copied()
                    .chain(placement.backup_drops()),
            ),
        };
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.records.push(None);
            ConnectionId(self.id_bound() - 1)
        });
        self.records[id.0 as usize] = Some(record);
        self.get(id).expect("it was just inserted")
    }

    pub fn remove(&mut self, id: ConnectionId) {
        if let Some(record) = self.records[id.0 as usize].take() {
            self.vacant.push(id);
            self.ended_strands += record.strands.range().len();
        }
        if 2 * self.ended_strands > self.strands.len() + 32 {
            self.compact();
        }
    }

    fn compact(&mut self) {
        let mut strands = Vec::with_capacity(self.strands.capacity());
        let mut drops = Vec::with_capacity(self.drops.capacity());
        for record in self.records.iter_mut().flatten() {
            record.strands = Extent::append(
                &mut strands,
                self.strands[record.strands.range()].iter().copied(),
            );
            record.drops =
                Extent::append(&mut drops, self.drops[record.drops.range()].iter().copied());
        }
        self.strands = strands;
        self.drops = drops;
        self.ended_strands = 0;
    }

    /// Becomes a copy of `other` without allocating again.
    pub fn copy_from(&mut self, other: &Self) {
        self.records.clone_from(&other.records);
        self.vacant.clone_from(&other.vacant);
        self.strands.clone_from(&other.strands);
        self.drops.clone_from(&other.drops);
        self.ended_strands = other.ended_strands;
    }
}
