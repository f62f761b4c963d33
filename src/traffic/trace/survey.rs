//! What a pass over a trace has seen.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::entry::Entry;
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Survey {
    pub requests: u64,
    pub first: f64,
    pub last: f64,
    pub total_holding: f64,
    pub sizes: BTreeSet<usize>,
    /// A chained hash of the entries.
    digest: [u8; 32],
    /// From the least to the most, if the requests have them. Either all do or none does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bitrates: Option<RangeInclusive<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<RangeInclusive<u32>>,
}

impl Survey {
    pub(super) fn add(&mut self, entry: &Entry) -> Result<()> {
        self.check(entry)
            .map_err(|error| error.at_line(entry.line))?;
        if self.requests == 0 {
            self.first = entry.time;
        }
        self.requests += 1;
        self.last = entry.time;
        self.total_holding += entry.holding;
        self.sizes.insert(entry.request.destinations.len());
        widen(&mut self.bitrates, entry.bitrate);
        widen(&mut self.slots, entry.slots);
        let mut hash = Sha256::new_with_prefix(self.digest);
        hash.update(entry.time.to_le_bytes());
        hash.update(entry.holding.to_le_bytes());
        for node in entry
            .request
            .destinations
            .iter()
            .chain([&entry.request.source])
        {
            hash.update(node.0.to_le_bytes());
        }
        for amount in entry.bitrate.into_iter().chain(entry.slots) {
            hash.update(amount.to_le_bytes());
        }
        self.digest = hash.finalize().into();
        Ok(())
    }

    fn check(&self, entry: &Entry) -> Result<()> {
        if entry.time < self.last {
            let cause = format!(
                "the time {} comes after the later time {}",
                entry.time, self.last
            );
            return Err(Error::input(cause, "sort the rows by time"));
        }
        if entry.time.max(entry.holding) > 1e100 {
            return Err(Error::input(
                "a time is above the limit of 1e100",
                "use a larger unit",
            ));
        }
        let as_before = entry.bitrate.is_some() == self.bitrates.is_some()
            && entry.slots.is_some() == self.slots.is_some();
        if self.requests > 0 && !as_before {
            return Err(Error::input(
                "only some requests have a `bitrate` or `slots`",
                "give one to each",
            ));
        }
        Ok(())
    }

    /// Whether every request seen here is of a size and a width that `whole` has seen too.
    pub(super) fn is_within(&self, whole: &Self) -> bool {
        let within = |part: &Option<RangeInclusive<u32>>, whole: &Option<RangeInclusive<u32>>| {
            part.as_ref().is_none_or(|part| {
                whole
                    .as_ref()
                    .is_some_and(|whole| whole.contains(part.start()) && whole.contains(part.end()))
            })
        };
        self.sizes.is_subset(&whole.sizes)
            && within(&self.bitrates, &whole.bitrates)
            && within(&self.slots, &whole.slots)
    }
}

fn widen(range: &mut Option<RangeInclusive<u32>>, value: Option<u32>) {
    if let Some(value) = value {
        let (least, most) = range.take().unwrap_or(value..=value).into_inner();
        *range = Some(least.min(value)..=most.max(value));
    }
}
