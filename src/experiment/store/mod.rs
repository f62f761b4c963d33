//! Finished results, kept in the output folder: replications, a plan's answers and a study's blocks.
//!
//! Each process appends to one file of its own, so many can share a folder without locks, and nothing
//! is ever rewritten.

mod format;
mod index;
mod line;

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::format::{FORMAT, check_format};
use self::index::{Address, Index, Place, name_of};
use self::line::Line;
use crate::error::{Error, Result};
use crate::input::words::count;

const EXTENSION: &str = "kdrop";

pub struct Store {
    folder: PathBuf,
    index: Index,
    /// The files from this one on are in the output folder.
    first_local: usize,
    /// This process's file once it has one, or why it cannot be written.
    writer: Mutex<Result<Option<File>>>,
}

impl Store {
    /// Writes to the output folder `output`, and reads from it and from `others`.
    pub fn open(output: &Path, others: &[PathBuf]) -> Result<Self> {
        let store_of = |folder: &Path| folder.join("store").canonicalize().ok();
        let own = store_of(output);
        let mut folders: Vec<PathBuf> = others.iter().filter_map(|other| store_of(other)).collect();
        folders.retain(|folder| Some(folder) != own.as_ref());
        folders.sort();
        folders.dedup();
        let mut files = Vec::new();
        for folder in folders {
            files.extend(files_in(&folder, EXTENSION)?);
        }
        let first_local = files.len();
        if let Some(own) = own {
            files.extend(files_in(&own, EXTENSION)?);
        }
        Ok(Self {
            folder: output.join("store"),
            index: Index::scan(files)?,
            first_local,
            writer: Mutex::new(Ok(None)),
        })
    }

    /// Warnings of damage, which later runs then do not repeat.
    pub fn report_damage(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for lines in self
            .index
            .damage
            .chunk_by(|a, b| a.file_name == b.file_name)
        {
            for damage in lines {
                self.append(&line::reported(damage.offset, &damage.file_name))?;
            }
            let mut files = self.index.files.iter();
            let path = files.find(|path| name_of(path) == lines[0].file_name);
            warnings.push(format!(
                "{}: {} skipped, the first at byte {}; what is needed of it is recomputed",
                path.unwrap_or(&self.folder).display(),
                count(lines.len(), "torn or corrupt record"),
                lines[0].offset
            ));
        }
        Ok(warnings)
    }

    /// Leaves what is stored unread.
    pub fn forget(&mut self) {
        self.index = Index::default();
    }

    pub fn has(&self, key: &str, number: u64) -> bool {
        self.place(key, number).is_some()
    }

    fn place(&self, key: &str, number: u64) -> Option<Place> {
        self.index.find(Address::new(key, number)?)
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str, number: u64) -> Result<Option<T>> {
        let Some(place) = self.place(key, number) else {
            return Ok(None);
        };
        let path = &self.index.files[place.file as usize];
        let bytes = read_line(path, place).map_err(|cause| Error::unreadable(path, cause))?;
        if let Line::Record { json, .. } = Line::parse(&bytes)
            && let Ok(record) = serde_json::from_str(json)
        {
            return Ok(Some(record));
        }
        let cause = format!("the record at byte {} cannot be understood", place.offset);
        Err(Error::failure(cause, "run again with --fresh").in_file(path.display()))
    }

    /// A record that must be there.
    pub fn require<T: DeserializeOwned>(&self, key: &str, number: u64) -> Result<T> {
        self.get(key, number)?
            .ok_or_else(|| Error::failure("a result is not stored", "run its shard again"))
    }

    /// Whether the record is in the output folder's own store.
    pub fn is_local(&self, key: &str, number: u64) -> bool {
        self.place(key, number)
            .is_some_and(|place| place.file as usize >= self.first_local)
    }

    pub fn put(&self, key: &str, number: u64, record: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(record)
            .map_err(|cause| Error::unwritable(&self.folder, cause))?;
        self.append(&line::record(key, number, &json))
    }

    /// Fails once a write has failed, so that no more work is done in vain.
    pub fn check_writable(&self) -> Result<()> {
        self.writer().as_ref().map(drop).map_err(Error::clone)
    }

    /// Waits until all records are on the disk.
    pub fn close(self) -> Result<()> {
        let file = self
            .writer
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)?;
        file.map_or(Ok(()), |file| file.sync_data())
            .map_err(|cause| Error::unwritable(&self.folder, cause))
    }

    fn writer(&self) -> MutexGuard<'_, Result<Option<File>>> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each record goes straight to the system in one write, so it outlives any signal.
    fn append(&self, line: &str) -> Result<()> {
        let mut writer = self.writer();
        let file = writer.as_mut().map_err(|error| error.clone())?;
        let written = match file {
            Some(file) => file.write_all(line.as_bytes()),
            None => self.create().and_then(|new| {
                file.insert(new)
                    .write_all((line::header(FORMAT) + line).as_bytes())
            }),
        };
        written
            .map_err(|cause| Error::unwritable(&self.folder, cause))
            .inspect_err(|error| *writer = Err(error.clone()))
    }

    /// The name starts with the time, so that later records replace earlier ones.
    fn create(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let now = std::time::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_millis();
        let open = |path: &Path| File::options().append(true).create_new(true).open(path);
        let prefix = format!("{now:013}-");
        let suffix = format!(".{EXTENSION}");
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(10)
            .suffix(&suffix)
            .make_in(&self.folder, open)?;
        let (file, _) = file.keep()?;
        Ok(file)
    }
}

/// The files in `folder` with this extension, in order.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(|entries| {
        entries
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()
    });
    let mut paths = entries.map_err(|cause| Error::unreadable(folder, cause))?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension) && path.is_file());
    paths.sort();
    Ok(paths)
}

fn read_line(path: &Path, place: Place) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(place.offset))?;
    let mut bytes = vec![0; place.length as usize];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
