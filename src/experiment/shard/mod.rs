//! Shares of a run for separate processes, and the manifests by which `merge` finds them.

mod manifest;
mod number;

use rayon::prelude::*;

pub use self::manifest::{Manifest, incomplete};
pub use self::number::{Shard, ranges};
use super::design::Design;
use super::inquiry::inquiries;
use super::progress::Workload;
use super::source::ResultSource;
use super::store::{Signature, Store};
use super::{study, sweep};
use crate::error::Result;
use crate::scenario::{Job, Scenario};

/// The smallest piece of work that is dealt to a shard.
#[derive(Clone, Copy)]
enum Unit {
    Replication {
        point: usize,
        number: u64,
    },
    /// A whole point, since a precision decides how many replications it has.
    Point(usize),
    Answer(usize),
    Block {
        point: usize,
        number: u64,
    },
}

impl Unit {
    fn per_point(design: &Design) -> u64 {
        match design.job() {
            Job::Study => study::blocks(design),
            Job::Run if design.rule.precision.is_none() => design.rule.replications,
            Job::Run | Job::Plan => 1,
        }
    }

    fn numbered(unit: u64, design: &Design) -> Self {
        let point = (unit / Self::per_point(design)) as usize;
        let number = unit % Self::per_point(design);
        match design.job() {
            Job::Plan => Self::Answer(unit as usize),
            Job::Study => Self::Block { point, number },
            Job::Run if design.rule.precision.is_some() => Self::Point(point),
            Job::Run => Self::Replication { point, number },
        }
    }

    fn run(self, source: &ResultSource<'_>) -> Result<()> {
        match self {
            Self::Replication { point, number } => source.replication(point, number).map(drop),
            Self::Point(point) => sweep::settle(source, &source.design.points[point]).map(drop),
            Self::Answer(number) => source.answer(number).map(drop),
            Self::Block { point, number } => source.block(point, number).map(drop),
        }
    }

    fn is_stored(self, design: &Design, store: &Store) -> bool {
        match self {
            Self::Replication { point, number } | Self::Block { point, number } => {
                store.has(&design.points[point].key, number)
            }
            Self::Answer(number) => store.has(&design.answers[number], 0),
            Self::Point(point) => {
                let point = &design.points[point];
                sweep::pool(design, point, |number| store.require(&point.key, number)).is_ok()
            }
        }
    }
}

impl Shard {
    /// `id` is that of the design.
    pub fn signature(self, id: &str) -> Signature {
        Signature {
            split: format!("{id}-{}", self.count),
            index: self.index,
        }
    }

    /// What a unit is called.
    pub fn unit_name(design: &Design) -> &'static str {
        match Unit::numbered(0, design) {
            Unit::Replication { .. } => "replication",
            Unit::Point(_) => "point",
            Unit::Answer(_) => "answer",
            Unit::Block { .. } => "block",
        }
    }

    /// The number of units to share out.
    pub fn units(design: &Design) -> u64 {
        match design.job() {
            Job::Plan => design.answers.len() as u64,
            Job::Run | Job::Study => design.points.len() as u64 * Unit::per_point(design),
        }
    }

    /// The number of units that are this shard's.
    pub fn size(self, design: &Design) -> u64 {
        Self::units(design)
            .saturating_sub(self.index)
            .div_ceil(self.count)
    }

    /// Units are dealt out in turn, so that every shard gets both cheap and dear points.
    fn own_units(self, design: &Design) -> impl Iterator<Item = Unit> {
        (self.index..Self::units(design))
            .step_by(self.count as usize)
            .map(|unit| Unit::numbered(unit, design))
    }

    /// Asks `source` for each of the shard's units.
    pub fn run(self, source: &ResultSource<'_>) -> Result<()> {
        self.own_units(source.design)
            .par_bridge()
            .try_for_each(|unit| unit.run(source))
    }

    /// The requests that the shard has to serve, beyond the results that are in `store`.
    pub fn workload(self, scenario: &Scenario, design: &Design, store: Option<&Store>) -> Workload {
        let mut workload = Workload::new(scenario);
        let inquiries = inquiries(scenario);
        for unit in self.own_units(design) {
            let is_stored = || store.is_some_and(|store| unit.is_stored(design, store));
            match unit {
                // Only pooling its replications tells whether a point is finished.
                Unit::Point(point) => workload.expect_point(scenario, point),
                _ if is_stored() => {}
                Unit::Replication { point, .. } => workload.expect_replication(point),
                Unit::Answer(number) => workload.expect_search(scenario, &inquiries[number]),
                Unit::Block { point, .. } => workload.expect_block(point, study::blocks(design)),
            }
        }
        workload
    }

    /// How many of the shard's units are in `store`.
    pub fn stored(self, design: &Design, store: &Store) -> u64 {
        let units = self.own_units(design);
        units.filter(|unit| unit.is_stored(design, store)).count() as u64
    }

    /// The shards out of `count` whose work is not all in `store`.
    pub fn unfinished(count: u64, design: &Design, store: &Store) -> Vec<u64> {
        let is_finished = |index| {
            let mut units = Self { index, count }.own_units(design);
            units.all(|unit| unit.is_stored(design, store))
        };
        (0..count).filter(|&index| !is_finished(index)).collect()
    }
}
