//! Where the records of a design come from: a runner, or what shards have stored.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::design::Design;
use super::inquiry::{Inquiry, inquiries};
use super::plan::{self, Answer};
use super::progress::Meter;
use super::runner::Runner;
use super::store::Store;
use super::study::{self, Sums};
use crate::error::Result;
use crate::stats::tally::Tally;

enum Origin<'a> {
    Runner {
        runner: &'a Runner<'a>,
        inquiries: Vec<Inquiry>,
    },
    /// Records in other folders are copied to the store's own, so that a run there can go on from them.
    Shards(&'a Store),
}

pub struct ResultSource<'a> {
    pub design: &'a Design,
    pub meter: &'a Meter,
    origin: Origin<'a>,
}

impl<'a> ResultSource<'a> {
    pub fn computed(design: &'a Design, runner: &'a Runner<'a>) -> Self {
        let inquiries = inquiries(runner.scenario);
        Self {
            design,
            meter: runner.meter,
            origin: Origin::Runner { runner, inquiries },
        }
    }

    pub fn stored(design: &'a Design, store: &'a Store, meter: &'a Meter) -> Self {
        Self {
            design,
            meter,
            origin: Origin::Shards(store),
        }
    }

    /// A replication of a run.
    pub fn replication(&self, point: usize, number: u64) -> Result<Tally> {
        let key = &self.design.points[point].key;
        let tally = match &self.origin {
            Origin::Runner { runner, .. } => {
                runner.replication(&runner.scenario.points[point], key, number)?
            }
            Origin::Shards(store) => {
                let tally = self.collect(store, key, number)?;
                self.meter.counts().reused += 1;
                tally
            }
        };
        if self.design.rule.precision.is_none() {
            self.meter.counts().done += 1;
        }
        Ok(tally)
    }

    /// A point of a run has all its replications.
    pub fn settled(&self, point: usize) {
        if self.design.rule.precision.is_some() {
            self.meter.finish_part(point);
            self.meter.counts().done += 1;
        }
    }

    /// The answer to an inquiry of a plan.
    pub fn answer(&self, number: usize) -> Result<Answer> {
        let key = &self.design.answers[number];
        let answer = match &self.origin {
            Origin::Runner { runner, inquiries } => {
                let inquiry = &inquiries[number];
                let point = &runner.scenario.points[inquiry.points[0]];
                let answer = runner.fetch(point, key, 0, || plan::answer(runner, inquiry))?;
                if answer.reused {
                    self.meter.counts().reused += answer.value.replications;
                } else {
                    self.meter.finish_part(inquiry.points[0]);
                }
                answer.value
            }
            Origin::Shards(store) => {
                let answer: Answer = self.collect(store, key, 0)?;
                self.meter.counts().reused += answer.replications;
                answer
            }
        };
        self.meter.counts().done += 1;
        Ok(answer)
    }

    /// A block of a study's requests.
    pub fn block(&self, point: usize, number: u64) -> Result<Sums> {
        let key = &self.design.points[point].key;
        let sums = match &self.origin {
            Origin::Runner { runner, .. } => {
                let point = &runner.scenario.points[point];
                let route = || study::route_block(runner, point, number);
                runner.fetch(point, key, number, route)?.value
            }
            Origin::Shards(store) => self.collect(store, key, number)?,
        };
        self.meter.counts().done += 1;
        Ok(sums)
    }

    fn collect<T: Serialize + DeserializeOwned>(
        &self,
        store: &Store,
        key: &str,
        number: u64,
    ) -> Result<T> {
        self.meter.check()?;
        let record = store.require(key, number)?;
        if !store.is_local(key, number) {
            store.put(key, number, &record)?;
        }
        Ok(record)
    }
}
