//! Finished results, kept in the output folder: replications, a plan's answers and a study's blocks.
//!
//! Each process appends to one file of its own, so many can share a folder without locks, and nothing
//! is ever rewritten. A shard names its file after itself, so that its fellows need not read it.

mod catalog;
mod format;
mod index;
mod line;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::catalog::Catalog;
pub use self::format::{FORMAT, check_format};
use self::index::{Address, Index, Place, name_of};
use self::line::Line;
use super::progress::Meter;
use crate::error::{Error, Result};
use crate::input::words::count;
use crate::output;

/// The store's folder in the output folder.
pub const FOLDER: &str = "store";
const EXTENSION: &str = "kdrop";
/// A shard that would have to read more files or bytes of other work than this catalogs them first.
const UNCATALOGED_FILES: usize = 8;
const UNCATALOGED_BYTES: u64 = 1 << 20;

/// The parts of a file's name that tell which shard wrote it.
pub struct Signature {
    /// The same for all shards that share out one experiment.
    pub split: String,
    pub index: u64,
}

impl Signature {
    fn of_split(&self) -> String {
        format!("-{}-", self.split)
    }

    fn of_shard(&self) -> String {
        format!("-{}-{}-", self.split, self.index)
    }
}

pub struct Store {
    folder: PathBuf,
    index: Index,
    /// For a shard, what is known of the files that it has not read.
    catalog: Option<Catalog>,
    /// What stands between the time and the random letters in the name of this process's file.
    infix: String,
    /// The index's files from this number on are in the output folder; earlier ones are in other folders.
    first_local: usize,
    /// This process's file once it has one, or why it cannot be written.
    writer: Mutex<Result<Option<File>>>,
}

impl Store {
    /// Writes to the output folder `output`, and reads from it and from `others`.
    pub fn open(output: &Path, others: &[PathBuf], meter: &Meter) -> Result<Self> {
        let store_of = |folder: &Path| folder.join(FOLDER).canonicalize().ok();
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
            index: Index::scan(files, meter)?,
            first_local,
            ..Self::unread(output, None)
        })
    }

    /// Writes to the output folder `output`, and leaves what is stored there unread.
    pub fn unread(output: &Path, shard: Option<&Signature>) -> Self {
        Self {
            folder: output.join(FOLDER),
            index: Index::default(),
            catalog: None,
            infix: shard.map_or_else(|| "-".to_owned(), Signature::of_shard),
            first_local: 0,
            writer: Mutex::new(Ok(None)),
        }
    }

    /// Reads the shard's own files, passes over those of its fellows, and takes the rest from a catalog.
    pub fn open_for_shard(output: &Path, shard: &Signature, meter: &Meter) -> Result<Self> {
        let mut store = Self::unread(output, Some(shard));
        let of_split = shard.of_split();
        let mut names = names_in(&store.folder)?;
        names.retain(|name| name.contains(&store.infix) || !name.contains(&of_split));
        names.sort();
        let catalogs = store.paths(names.iter(), catalog::EXTENSION);
        let catalog = catalogs.iter().find_map(|path| Catalog::open(path));
        let covered: HashSet<&String> = catalog.iter().flat_map(|catalog| &catalog.names).collect();
        let is_own = |name: &&String| name.contains(&store.infix);
        let is_new = |name: &&String| !is_own(name) && !covered.contains(name);
        if is_much(&store.paths(names.iter().filter(is_new), EXTENSION)) {
            store.index = Index::scan(store.paths(names.iter(), EXTENSION), meter)?;
            Catalog::write(&store.folder, &store.index, &catalogs)?;
        } else {
            let to_read = names.iter().filter(|name| is_own(name) || is_new(name));
            store.index = Index::scan(store.paths(to_read, EXTENSION), meter)?;
            store.catalog = catalog;
        }
        Ok(store)
    }

    fn paths<'a>(&self, names: impl Iterator<Item = &'a String>, extension: &str) -> Vec<PathBuf> {
        let suffix = format!(".{extension}");
        let names = names.filter(|name| name.ends_with(&suffix));
        names.map(|name| self.folder.join(name)).collect()
    }

    /// Writes a catalog of what this store has read, so that shards need not each read it all again.
    pub fn write_catalog(&self) -> Result<()> {
        if !is_much(&self.index.files) {
            return Ok(());
        }
        let older = files_in(&self.folder, catalog::EXTENSION)?;
        Catalog::write(&self.folder, &self.index, &older)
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

    pub fn has(&self, key: &str, number: u64) -> bool {
        let is_cataloged = || {
            let address = Address::new(key, number)?;
            self.catalog.as_ref()?.find(address)
        };
        self.place(key, number).or_else(is_cataloged).is_some()
    }

    /// `None` also if the catalog is out of date.
    fn get_cataloged<T: DeserializeOwned>(&self, key: &str, number: u64) -> Option<T> {
        let catalog = self.catalog.as_ref()?;
        let place = catalog.find(Address::new(key, number)?)?;
        let bytes = read_line(&catalog.path_of(place)?, place).ok()?;
        parse_record(&bytes, key, number)
    }

    fn place(&self, key: &str, number: u64) -> Option<Place> {
        self.index.find(Address::new(key, number)?)
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str, number: u64) -> Result<Option<T>> {
        let Some(place) = self.place(key, number) else {
            return Ok(self.get_cataloged(key, number));
        };
        let path = &self.index.files[place.file as usize];
        let bytes = read_line(path, place).map_err(|cause| Error::unreadable(path, cause))?;
        if let Some(record) = parse_record(&bytes, key, number) {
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
        let written = output::uninterrupted(|| match file {
            Some(file) => file.write_all(line.as_bytes()),
            None => {
                let text = line::header(FORMAT) + line;
                file.insert(self.create()?).write_all(text.as_bytes())
            }
        });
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
        let prefix = format!("{now:013}{}", self.infix);
        let suffix = format!(".{EXTENSION}");
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(10)
            .suffix(&suffix)
            .make_in(&self.folder, open)?;
        let (file, _) = file.keep()?;
        // The lock tells readers that the file is still being written, so an unfinished last line is not
        // damage.
        let _ = file.try_lock();
        Ok(file)
    }
}

/// The names of the files in `folder`. The listing alone tells, so it costs little.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    let list = || {
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let is_file = |kind: fs::FileType| kind.is_file() || entry.path().is_file();
            if entry.file_type().is_ok_and(is_file) {
                names.extend(entry.file_name().into_string());
            }
        }
        Ok(names)
    };
    output::retry(list).map_err(|cause| Error::unreadable(folder, cause))
}

/// The files in `folder` with this extension, in order.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let paths = names_in(folder)?.into_iter().map(|name| folder.join(name));
    let has_extension = |path: &PathBuf| path.extension().is_some_and(|found| found == extension);
    let mut paths: Vec<PathBuf> = paths.filter(has_extension).collect();
    paths.sort();
    Ok(paths)
}

fn is_much(files: &[PathBuf]) -> bool {
    let sizes = files.iter().flat_map(fs::metadata).map(|file| file.len());
    files.len() > UNCATALOGED_FILES || sizes.sum::<u64>() > UNCATALOGED_BYTES
}

fn read_line(path: &Path, place: Place) -> io::Result<Vec<u8>> {
    output::retry(|| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(place.offset))?;
        let mut bytes = Vec::with_capacity(place.length.min(1 << 20) as usize);
        file.take(place.length.into()).read_to_end(&mut bytes)?;
        Ok(bytes)
    })
}

/// The result on a line, if that is the record of this key and number.
fn parse_record<T: DeserializeOwned>(
    bytes: &[u8],
    wanted_key: &str,
    wanted_number: u64,
) -> Option<T> {
    match Line::parse(bytes) {
        Line::Record { key, number, json } if key == wanted_key && number == wanted_number => {
            serde_json::from_str(json).ok()
        }
        _ => None,
    }
}
