//! Shares of a run for separate processes, and the manifests by which `merge` finds them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::outline::Outline;
use super::store::{self, FORMAT, Store};
use super::sweep::{self, Supply};
use crate::error::{Error, Result};
use crate::input::words::{count, list};
use crate::stats::tally::Tally;
use crate::{limits, output};

const MARK: &str = "\"kdrop_shard\"";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| {
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        match numbers {
            Some((index, count)) if index < count && count <= limits::SHARDS => {
                Ok(Self { index, count })
            }
            _ => Err(format!(
                "write I/N, with I from 0 to N-1 and N at most {}: the first of four is 0/4",
                limits::SHARDS
            )),
        }
    }
}

impl Shard {
    /// The number of things to share out: replications, or whole points under a precision.
    pub fn units(outline: &Outline) -> u64 {
        outline.points.len() as u64
            * if outline.rule.precision.is_some() {
                1
            } else {
                outline.rule.replications
            }
    }

    /// Units are dealt out in turn, so that every shard gets both cheap and dear points.
    pub fn own_units(self, outline: &Outline) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.index as usize..Self::units(outline) as usize).step_by(self.count as usize)
    }

    /// Asks `supply` for each of the shard's replications.
    pub fn run(self, outline: &Outline, supply: Supply<'_>) -> Result<()> {
        let replications = outline.rule.replications;
        self.own_units(outline)
            .par_bridge()
            .try_for_each(|unit| match outline.rule.precision {
                Some(_) => sweep::settle(outline, unit, supply).map(drop),
                None => supply(unit / replications as usize, unit as u64 % replications).map(drop),
            })
    }

    /// The shards out of `count` whose work is not all in `store`.
    pub fn unfinished(count: u64, outline: &Outline, store: &Store) -> Vec<u64> {
        let replications = outline.rule.replications as usize;
        let is_stored = |unit: usize| match outline.rule.precision {
            Some(_) => sweep::settle(outline, unit, &|point, number| {
                stored(outline, store, point, number)
            })
            .is_ok(),
            None => store.has(
                &outline.points[unit / replications].key,
                (unit % replications) as u64,
            ),
        };
        (0..count)
            .filter(|&index| !Self { index, count }.own_units(outline).all(is_stored))
            .collect()
    }
}

/// A replication that must be in the store.
pub fn stored(outline: &Outline, store: &Store, point: usize, number: u64) -> Result<Tally> {
    let missing = || {
        Error::failure(
            format!("replication {number} of point {point} is not stored"),
            "run its shard again",
        )
    };
    store
        .get(&outline.points[point].key, number)?
        .ok_or_else(missing)
}

/// What a shard says of itself. It is written first, so that even a killed shard can be named.
#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// The format's version.
    kdrop_shard: u32,
    pub id: String,
    pub shard: Shard,
    /// Milliseconds since 1970.
    started: u64,
    /// The command that runs a shard, up to `--shard`, quoted for a shell.
    pub command: String,
    /// The hash of the outline, which stands once in a file beside the manifests.
    outline: String,
    #[serde(skip)]
    folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct OutlineFile<T> {
    kdrop_shard: u32,
    outline: T,
}

impl Manifest {
    pub fn write(output: &Path, outline: &Outline, shard: Shard, command: String) -> Result<()> {
        let (id, folder, hash) = (
            outline.id(),
            output.join("shards"),
            super::key::digest(outline),
        );
        let started = std::time::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_millis() as u64;
        write_json(
            &folder.join(format!("{hash}.outline")),
            &OutlineFile {
                kdrop_shard: FORMAT,
                outline,
            },
        )?;
        let path = folder.join(format!("{id}-{}-of-{}.json", shard.index, shard.count));
        write_json(
            &path,
            &Self {
                kdrop_shard: FORMAT,
                id,
                shard,
                started,
                command,
                outline: hash,
                folder,
            },
        )
    }

    /// The manifests in `folders`, newest first, all of one scenario: the one `wanted`, if any.
    pub fn gather(folders: &[PathBuf], wanted: Option<&str>) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for folder in folders {
            std::fs::read_dir(folder).map_err(|cause| Error::unreadable(folder, cause))?;
            let shards = folder.join("shards");
            let paths = if shards.is_dir() {
                store::files_in(&shards, "json")?
            } else {
                Vec::new()
            };
            for path in paths.iter().filter(|path| output::is_marked(path, MARK)) {
                all.push(Self {
                    folder: shards.clone(),
                    ..read_json(path)?
                });
            }
        }
        all.retain(|manifest| wanted.is_none_or(|id| manifest.id == id));
        all.sort_by_key(|manifest| std::cmp::Reverse(manifest.started));
        // A shard that was run again in the same folder, after the scenario changed, replaces itself.
        let mut seen = BTreeSet::new();
        all.retain(|manifest| seen.insert((manifest.folder.clone(), manifest.shard)));
        let mut scenarios: BTreeMap<&str, Vec<&Self>> = BTreeMap::new();
        all.iter()
            .for_each(|manifest| scenarios.entry(&manifest.id).or_default().push(manifest));
        if scenarios.len() > 1 {
            let each = scenarios.iter().map(|(id, shards)| {
                format!(
                    "{id} ({} in {})",
                    count(shards.len(), "shard"),
                    shards[0].folder.display()
                )
            });
            let fix = format!(
                "run every shard on the same scenario and files, or pick one with --scenario-id; the newest is {}",
                all[0].id
            );
            return Err(Error::input(
                format!("these shards are of different scenarios: {}", list(each, 6)),
                fix,
            ));
        }
        if all.is_empty() {
            let cause = format!(
                "no shard manifest was found in {}",
                list(folders.iter().map(|folder| folder.display()), 6)
            );
            return Err(Error::input(
                cause,
                "name the output folders of `kdrop run --shard I/N`",
            ));
        }
        Ok(all)
    }

    pub fn outline(&self) -> Result<Outline> {
        let path = self
            .folder
            .join(format!("{}.outline", output::file_name(&self.outline)));
        let OutlineFile::<Outline> { outline, .. } = read_json(&path)?;
        if super::key::digest(&outline) != self.outline
            || self.shard.index >= self.shard.count
            || self.shard.count > limits::SHARDS
        {
            return Err(Error::input(
                "this file or its manifest is corrupt",
                "run any one shard again",
            )
            .in_file(path.display()));
        }
        Ok(outline)
    }
}

fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    output::Draft::new(path, MARK)?
        .fill(|writer| Ok(serde_json::to_writer(writer, value)?))?
        .commit()
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Version {
        kdrop_shard: u32,
    }
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, cause))?;
    let corrupt = |cause: serde_json::Error| {
        Error::input(
            format!("this file is corrupt: {cause}"),
            "run its shard again",
        )
        .in_file(path.display())
    };
    store::check_format(
        serde_json::from_slice::<Version>(&bytes)
            .map_err(corrupt)?
            .kdrop_shard,
        path,
    )?;
    serde_json::from_slice(&bytes).map_err(corrupt)
}
