//! What a process says of its work before it begins, so that `merge` and `status` know of it even if
//! it is killed.
//!
//! Shards put their manifests in `shards/`. A process that does all the work puts its own in the store,
//! and removes it when the tables are written.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::number::{Shard, ranges};
use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::experiment::key::digest;
use crate::experiment::store::{self, FORMAT};
use crate::input::words::{count, list};
use crate::output::{self, Draft};

/// A message spells out the commands of at most this many shards.
const COMMANDS: usize = 20;
const MARK: &str = "\"kdrop_shard\"";

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    #[serde(rename = "kdrop_shard")]
    format: u32,
    /// The design's id.
    pub id: String,
    pub shard: Shard,
    /// Milliseconds since 1970.
    started: u64,
    /// The command that does the work, up to `--shard`, quoted for a shell. Empty for the library.
    pub command: String,
    /// The hash of the design, which stands once in a file beside the manifests.
    #[serde(rename = "outline")]
    design_hash: String,
    #[serde(skip)]
    path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct DesignFile<T> {
    #[serde(rename = "kdrop_shard")]
    format: u32,
    #[serde(rename = "outline")]
    design: T,
}

impl Manifest {
    /// The folder of the shards' manifests in the output folder.
    pub const FOLDER: &str = "shards";

    pub fn new(folder: &Path, design: &Design, shard: Shard, command: &str) -> Self {
        let id = design.id();
        Self {
            format: FORMAT,
            path: folder.join(format!("{id}-{}-of-{}.json", shard.index, shard.count)),
            id,
            shard,
            started: UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
            command: command.to_owned(),
            design_hash: digest(design),
        }
    }

    /// The work counts as [running](Self::is_running) for as long as what is returned is open.
    pub fn write(&self, design: &Design) -> Result<File> {
        let file = DesignFile {
            format: FORMAT,
            design,
        };
        let bytes = serde_json::to_vec(&file).expect("a design has text keys only");
        output::write_once(&self.design_path(), MARK, &bytes)?;
        Draft::new(&self.path, MARK)?
            .fill(|writer| Ok(serde_json::to_writer(writer, self)?))?
            .commit_and_hold()
    }

    pub fn started(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_millis(self.started)
    }

    /// Whether the same shard was begun before.
    pub fn is_written(&self) -> bool {
        self.path.exists()
    }

    pub fn is_running(&self) -> bool {
        output::is_held(&self.path)
    }

    /// Whether the manifest is that of an unsharded run, which writes the tables itself.
    pub fn is_of_whole(&self) -> bool {
        output::folder_of(&self.path).ends_with(store::FOLDER)
    }

    fn design_path(&self) -> PathBuf {
        let name = format!("{}.outline", output::file_name(&self.design_hash));
        self.path.with_file_name(name)
    }

    pub fn design(&self) -> Result<Design> {
        let path = self.design_path();
        let DesignFile::<Design> { design, .. } = read_json(&path)?;
        if digest(&design) != self.design_hash || !self.shard.is_valid() {
            let cause = "this file or its manifest is corrupt";
            return Err(Error::input(cause, "run any one shard again").in_file(path.display()));
        }
        Ok(design)
    }

    /// The manifests in the subfolder `name` of each of `folders`.
    pub fn read_all(folders: &[PathBuf], name: &str) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for folder in folders {
            fs::read_dir(folder).map_err(|cause| Error::unreadable(folder, cause))?;
            if !folder.join(name).is_dir() {
                continue;
            }
            for path in store::files_in(&folder.join(name), "json")? {
                if output::is_marked(&path, MARK) {
                    let manifest = read_json(&path)?;
                    all.push(Self { path, ..manifest });
                }
            }
        }
        all.sort_by_key(|manifest| std::cmp::Reverse(manifest.started));
        Ok(all)
    }

    /// Removes from the store of `output` the manifests of work that has ended. What cannot be removed
    /// does no harm.
    pub fn clear_ended(output: &Path) {
        let all = Self::read_all(&[output.to_owned()], store::FOLDER).unwrap_or_default();
        let running: Vec<&Self> = all.iter().filter(|one| one.is_running()).collect();
        for manifest in &all {
            if running.iter().all(|other| other.id != manifest.id) {
                let _ = fs::remove_file(&manifest.path);
            }
        }
        let needed: Vec<PathBuf> = running.iter().map(|one| one.design_path()).collect();
        for path in store::files_in(&output.join(store::FOLDER), "outline").unwrap_or_default() {
            if !needed.contains(&path) && output::is_marked(&path, MARK) {
                let _ = fs::remove_file(path);
            }
        }
    }

    /// The shards' manifests in `folders`, newest first, all of one scenario: the one `wanted`, if any.
    pub fn gather(folders: &[PathBuf], wanted: Option<&str>) -> Result<Vec<Self>> {
        let mut all = Self::read_all(folders, Self::FOLDER)?;
        all.retain(|manifest| wanted.is_none_or(|id| manifest.id == id));
        // A shard that was run again in the same folder, after the scenario changed, replaces itself.
        let mut seen = BTreeSet::new();
        all.retain(|manifest| {
            seen.insert((output::folder_of(&manifest.path).to_owned(), manifest.shard))
        });
        let Some(newest) = all.first() else {
            let folders = list(folders.iter().map(|folder| folder.display()), 6);
            let cause = format!("no shard manifest was found in {folders}");
            let fix = "name the output folders of `kdrop run --shard I/N`";
            return Err(Error::input(cause, fix));
        };
        if all.iter().any(|manifest| manifest.id != newest.id) {
            return Err(mixed(&all));
        }
        Ok(all)
    }
}

fn mixed(manifests: &[Manifest]) -> Error {
    let mut scenarios: BTreeMap<&str, Vec<&Manifest>> = BTreeMap::new();
    for manifest in manifests {
        scenarios.entry(&manifest.id).or_default().push(manifest);
    }
    let each = scenarios.iter().map(|(id, shards)| {
        let folder = output::folder_of(&shards[0].path).display();
        format!("{id} ({} in {folder})", count(shards.len(), "shard"))
    });
    let cause = format!("these shards are of different scenarios: {}", list(each, 6));
    let fix = format!(
        "run every shard on the same scenario and files, or pick one with --scenario-id; the newest is {}",
        manifests[0].id
    );
    Error::input(cause, fix)
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Version {
        #[serde(rename = "kdrop_shard")]
        format: u32,
    }
    let bytes = output::retry(|| fs::read(path)).map_err(|cause| Error::unreadable(path, cause))?;
    let corrupt = |cause: serde_json::Error| {
        let cause = format!("this file is corrupt: {cause}");
        Error::input(cause, "run its shard again").in_file(path.display())
    };
    let version: Version = serde_json::from_slice(&bytes).map_err(corrupt)?;
    store::check_format(version.format, path)?;
    serde_json::from_slice(&bytes).map_err(corrupt)
}

/// Names the shards that are `missing`, with the commands that run them.
pub fn incomplete(manifests: &[Manifest], missing: &[u64]) -> Error {
    let count = manifests[0].shard.count;
    let mut fix = "submit the jobs again, or run what follows; then merge again".to_owned();
    for &index in missing.iter().take(COMMANDS) {
        let own = manifests
            .iter()
            .find(|manifest| manifest.shard == Shard { index, count });
        let command = &own.unwrap_or(&manifests[0]).command;
        fix += &format!("\n    {command} --shard {index}/{count}");
    }
    if missing.len() > COMMANDS {
        fix += "\n    and so on; `kdrop status` gives one command for them all";
    }
    let cause = match missing {
        [index] => format!("shard {index} of {count} is missing or unfinished"),
        _ => format!(
            "shards {} of {count} are missing or unfinished",
            ranges(missing)
        ),
    };
    Error::failure(cause, fix)
}
