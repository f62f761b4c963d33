//! Shares of a run for separate processes, and the manifests by which `merge` finds them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::design::Design;
use super::store::{self, FORMAT, Store};
use super::supply::Supply;
use super::{study, sweep};
use crate::error::{Error, Result};
use crate::input::words::{count, list};
use crate::scenario::Job;
use crate::{limits, output};

/// A message spells out the commands of at most this many shards.
const COMMANDS: usize = 20;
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

/// The least that a shard is given.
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

    fn run(self, supply: &Supply<'_>) -> Result<()> {
        match self {
            Self::Replication { point, number } => supply.replication(point, number).map(drop),
            Self::Point(point) => sweep::settle(supply, &supply.design.points[point]).map(drop),
            Self::Answer(number) => supply.answer(number).map(drop),
            Self::Block { point, number } => supply.block(point, number).map(drop),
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

    /// Asks `supply` for each of the shard's units.
    pub fn run(self, supply: &Supply<'_>) -> Result<()> {
        self.own_units(supply.design)
            .par_bridge()
            .try_for_each(|unit| unit.run(supply))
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
    pub fn write(output: &Path, outline: &Design, shard: Shard, command: String) -> Result<()> {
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

    pub fn design(&self) -> Result<Design> {
        let path = self
            .folder
            .join(format!("{}.outline", output::file_name(&self.outline)));
        let OutlineFile::<Design> { outline, .. } = read_json(&path)?;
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

/// Names the shards that are `missing`, with the commands that run them.
pub fn incomplete(manifests: &[Manifest], missing: &[u64]) -> Error {
    let count = manifests[0].shard.count;
    let command = |&index: &u64| {
        let own = manifests
            .iter()
            .find(|manifest| manifest.shard == Shard { index, count });
        format!(
            "\n    {} --shard {index}/{count}",
            own.unwrap_or(&manifests[0]).command
        )
    };
    let commands: String = missing.iter().take(COMMANDS).map(command).collect();
    let more = if missing.len() > COMMANDS {
        "\n    and so on for the others"
    } else {
        ""
    };
    let (shards, are) = if missing.len() == 1 {
        ("shard", "is")
    } else {
        ("shards", "are")
    };
    Error::failure(
        format!(
            "{shards} {} of {count} {are} missing or unfinished",
            super::slurm::ranges(missing)
        ),
        format!("submit the jobs again, or run what follows; then merge again{commands}{more}"),
    )
}
