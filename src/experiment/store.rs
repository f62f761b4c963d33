//! Finished replications, kept in the output folder.
//!
//! Each process appends to one file of its own, so many can share a folder without locks, and nothing
//! is ever rewritten. A file is a header line and then a line a record, each with its checksum:
//!
//! ```text
//! kdrop-store 1
//! <crc32> <key> <replication> <tally as JSON>
//! <crc32> reported <offset> <file>
//! ```
//!
//! The second kind notes that a damaged line was reported, so that it is reported only once.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::input::words::count;
use crate::stats::tally::Tally;

pub const FORMAT: u32 = 1;
const HEADER: &str = "kdrop-store";
const EXTENSION: &str = "kdrop";

/// Refuses a file that a later release wrote.
pub fn check_format(format: u32, path: &Path) -> Result<()> {
    if format <= FORMAT {
        return Ok(());
    }
    let cause = format!(
        "this is in format {format}, from a newer kdrop; this one reads up to format {FORMAT}"
    );
    Err(Error::input(cause, "upgrade kdrop, or use another output folder").in_file(path.display()))
}

/// Where a record is: the number of its file, its offset and its length.
type Place = (usize, u64, usize);

pub struct Store {
    folder: PathBuf,
    files: Vec<PathBuf>,
    index: HashMap<String, HashMap<u64, Place>>,
    /// This process's file once it has one, or why it cannot be written.
    writer: Mutex<Result<Option<File>>>,
    /// Damaged lines that no earlier run has reported, by file and offset.
    damage: Vec<(usize, u64)>,
}

impl Store {
    /// Writes to the output folder `output`, and reads from it and from `others`.
    pub fn open(output: &Path, others: &[PathBuf]) -> Result<Self> {
        let mut folders: Vec<PathBuf> = others
            .iter()
            .map(PathBuf::as_path)
            .chain([output])
            .filter_map(|folder| folder.join("store").canonicalize().ok())
            .collect();
        let own = output.join("store").canonicalize().ok();
        folders.sort_by_key(|folder| (Some(folder) == own.as_ref(), folder.clone()));
        folders.dedup();
        let mut store = Self {
            folder: output.join("store"),
            files: vec![],
            index: HashMap::new(),
            writer: Mutex::new(Ok(None)),
            damage: vec![],
        };
        for folder in folders {
            store.files.extend(files_in(&folder, EXTENSION)?);
        }
        let mut reported = HashSet::new();
        for file in 0..store.files.len() {
            store.scan(file, &mut reported)?;
        }
        store
            .damage
            .retain(|&(file, offset)| !reported.contains(&(offset, name_of(&store.files[file]))));
        Ok(store)
    }

    fn scan(&mut self, file: usize, reported: &mut HashSet<(u64, String)>) -> Result<()> {
        let path = &self.files[file];
        let unreadable = |cause: io::Error| Error::unreadable(path, cause);
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(unreadable)?);
        let (mut line, mut offset) = (Vec::new(), 0);
        while reader.read_until(b'\n', &mut line).map_err(unreadable)? > 0 {
            let header = || {
                std::str::from_utf8(&line)
                    .ok()?
                    .strip_prefix(HEADER)?
                    .trim()
                    .parse()
                    .ok()
            };
            match (checked(&line), header().filter(|_| offset == 0)) {
                (_, Some(format)) => check_format(format, path)?,
                (Some(("reported", at, name)), _) => drop(reported.insert((at, name.to_owned()))),
                (Some((key, number, _)), _) => drop(
                    self.index
                        .entry(key.to_owned())
                        .or_default()
                        .insert(number, (file, offset, line.len())),
                ),
                (None, _) => self.damage.push((file, offset)),
            }
            offset += line.len() as u64;
            line.clear();
        }
        Ok(())
    }

    /// Warnings of damage, which later runs then do not repeat.
    pub fn report_damage(&self) -> Result<Vec<String>> {
        for &(file, offset) in &self.damage {
            self.append(&format!("reported {offset} {}", name_of(&self.files[file])))?;
        }
        let warning = |lines: &[(usize, u64)]| {
            let (file, records) = (
                self.files[lines[0].0].display(),
                count(lines.len(), "torn or corrupt record"),
            );
            format!(
                "{file}: {records} skipped, the first at byte {}; what is needed of it is recomputed",
                lines[0].1
            )
        };
        Ok(self
            .damage
            .chunk_by(|a, b| a.0 == b.0)
            .map(warning)
            .collect())
    }

    /// Leaves what is stored unread.
    pub fn forget(&mut self) {
        self.index.clear();
    }

    pub fn has(&self, key: &str, number: u64) -> bool {
        self.place(key, number).is_some()
    }

    fn place(&self, key: &str, number: u64) -> Option<Place> {
        self.index.get(key)?.get(&number).copied()
    }

    pub fn get(&self, key: &str, number: u64) -> Result<Option<Tally>> {
        let Some((file, offset, length)) = self.place(key, number) else {
            return Ok(None);
        };
        let (path, mut line) = (&self.files[file], vec![0; length]);
        let read = File::open(path).and_then(|mut file| {
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.read_exact(&mut line))
        });
        read.map_err(|cause| Error::unreadable(path, cause))?;
        let unsound = || {
            Error::failure(
                format!("the record at byte {offset} cannot be understood"),
                "run again with --fresh",
            )
            .in_file(path.display())
        };
        checked(&line)
            .and_then(|record| serde_json::from_str(record.2).ok())
            .map(Some)
            .ok_or_else(unsound)
    }

    /// Whether the record is in the output folder's own store.
    pub fn is_local(&self, key: &str, number: u64) -> bool {
        self.place(key, number).is_some_and(|place| {
            self.files[place.0].parent() == self.folder.canonicalize().ok().as_deref()
        })
    }

    pub fn put(&self, key: &str, number: u64, tally: &Tally) -> Result<()> {
        let json =
            serde_json::to_string(tally).map_err(|cause| Error::unwritable(&self.folder, cause))?;
        self.append(&format!("{key} {number} {json}"))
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
    fn append(&self, record: &str) -> Result<()> {
        let line = format!("{:08x} {record}\n", crc32fast::hash(record.as_bytes()));
        let mut writer = self.writer();
        let file = writer.as_mut().map_err(|error| error.clone())?;
        let written = match file {
            Some(file) => file.write_all(line.as_bytes()),
            None => self.create().and_then(|new| {
                file.insert(new)
                    .write_all(format!("{HEADER} {FORMAT}\n{line}").as_bytes())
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
        let (prefix, suffix) = (format!("{now:013}-"), format!(".{EXTENSION}"));
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(10)
            .suffix(&suffix)
            .make_in(&self.folder, open)?;
        Ok(file.keep()?.0)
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

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The three fields of a whole line whose checksum is right.
fn checked(line: &[u8]) -> Option<(&str, u64, &str)> {
    let (sum, record) = std::str::from_utf8(line)
        .ok()?
        .strip_suffix('\n')?
        .trim_end_matches('\r')
        .split_once(' ')?;
    let mut fields = record.splitn(3, ' ');
    let sound = u32::from_str_radix(sum, 16).ok()? == crc32fast::hash(record.as_bytes());
    sound.then_some((fields.next()?, fields.next()?.parse().ok()?, fields.next()?))
}
