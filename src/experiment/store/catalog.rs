//! An index on the disk, in which a shard looks up earlier results without reading their files.
//!
//! The catalog holds no results, and may be deleted. A record that it misses is computed again. The file
//! has a header line, a line with the names of the files that it covers, and then the place of each record,
//! sorted by key.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::index::{Address, Index, Place, name_of};
use crate::error::Result;
use crate::experiment::key::digest;
use crate::output;

pub const EXTENSION: &str = "catalog";
const HEADER: &str = "kdrop-catalog 1\n";
const PLACE_BYTES: usize = 40;

pub struct Catalog {
    /// The names of the files that it covers.
    pub names: Vec<String>,
    folder: PathBuf,
    file: Mutex<File>,
    /// Where the places begin, and their number.
    start: u64,
    count: u64,
}

impl Catalog {
    /// Writes the catalog of `index`, whose files are in `folder`, in place of the `older` ones.
    pub fn write(folder: &Path, index: &Index, older: &[PathBuf]) -> Result<()> {
        let names: Vec<String> = index.files.iter().map(|path| name_of(path)).collect();
        let mut bytes = format!("{HEADER}{}\n", serde_json::json!(names)).into_bytes();
        for place in &index.places {
            bytes.extend(place.address.key);
            bytes.extend(place.address.number.to_le_bytes());
            bytes.extend(place.offset.to_le_bytes());
            bytes.extend(place.file.to_le_bytes());
            bytes.extend(place.length.to_le_bytes());
        }
        let name = digest(&(&names, index.places.len()));
        let path = folder.join(format!("{name}.{EXTENSION}"));
        output::write_once(&path, "", &bytes)?;
        for other in older.iter().filter(|&other| *other != path) {
            // Another process may have removed it already.
            let _ = fs::remove_file(other);
        }
        Ok(())
    }

    pub fn open(path: &Path) -> Option<Self> {
        let mut reader = BufReader::new(File::open(path).ok()?);
        let mut head = String::new();
        reader.read_line(&mut head).ok()?;
        reader.read_line(&mut head).ok()?;
        let names = serde_json::from_str(head.strip_prefix(HEADER)?).ok()?;
        let file = reader.into_inner();
        let start = head.len() as u64;
        Some(Self {
            names,
            folder: path.parent()?.to_owned(),
            start,
            count: file.metadata().ok()?.len().checked_sub(start)? / PLACE_BYTES as u64,
            file: Mutex::new(file),
        })
    }

    /// The file that a `place` of this catalog is in.
    pub fn path_of(&self, place: Place) -> Option<PathBuf> {
        let name = self.names.get(place.file as usize)?;
        Some(self.folder.join(Path::new(name).file_name()?))
    }

    pub fn find(&self, address: Address) -> Option<Place> {
        let mut range = 0..self.count;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            let place = self.place(middle).ok()?;
            match place.address.cmp(&address) {
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Equal => return Some(place),
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        None
    }

    fn place(&self, number: u64) -> io::Result<Place> {
        let mut bytes = [0; PLACE_BYTES];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.start + number * PLACE_BYTES as u64))?;
        file.read_exact(&mut bytes)?;
        let mut rest = &bytes[..];
        Ok(Place {
            address: Address {
                key: take(&mut rest)?,
                number: u64::from_le_bytes(take(&mut rest)?),
            },
            offset: u64::from_le_bytes(take(&mut rest)?),
            file: u32::from_le_bytes(take(&mut rest)?),
            length: u32::from_le_bytes(take(&mut rest)?),
        })
    }
}

fn take<const COUNT: usize>(rest: &mut &[u8]) -> io::Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    rest.read_exact(&mut bytes)?;
    Ok(bytes)
}
