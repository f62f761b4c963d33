//! Where each record of a store is.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::format::check_format;
use super::line::Line;
use crate::error::{Error, Result};

/// What a record is stored under.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub key: [u8; 16],
    pub number: u64,
}

impl Address {
    /// `key` has 32 hexadecimal digits.
    pub fn new(key: &str, number: u64) -> Option<Self> {
        let key = u128::from_str_radix(key, 16).ok()?.to_be_bytes();
        Some(Self { key, number })
    }
}

/// Where a record's line is.
#[derive(Clone, Copy)]
pub struct Place {
    pub address: Address,
    pub file: u32,
    pub length: u32,
    pub offset: u64,
}

/// A line that is torn or corrupt.
#[derive(PartialEq, Eq, Hash)]
pub struct Damage {
    pub file_name: String,
    pub offset: u64,
}

#[derive(Default)]
pub struct Index {
    pub files: Vec<PathBuf>,
    /// In order of their addresses, each once.
    pub places: Vec<Place>,
    /// What no earlier run has reported, in order.
    pub damage: Vec<Damage>,
}

impl Index {
    /// Reads `files` through. Of records with one address, the last counts.
    pub fn scan(files: Vec<PathBuf>) -> Result<Self> {
        let mut index = Self::default();
        let mut reported = HashSet::new();
        for path in files {
            index.scan_file(&path, &mut reported)?;
            index.files.push(path);
        }
        index.damage.retain(|damage| !reported.contains(damage));
        index.places.sort_unstable_by_key(|place| {
            (place.address, std::cmp::Reverse((place.file, place.offset)))
        });
        index.places.dedup_by_key(|place| place.address);
        index.places.shrink_to_fit();
        Ok(index)
    }

    fn scan_file(&mut self, path: &Path, reported: &mut HashSet<Damage>) -> Result<()> {
        let unreadable = |cause: io::Error| Error::unreadable(path, cause);
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(unreadable)?);
        let mut bytes = Vec::new();
        let mut offset = 0;
        while reader.read_until(b'\n', &mut bytes).map_err(unreadable)? > 0 {
            match Line::parse(&bytes) {
                Line::Header { format } => check_format(format, path)?,
                Line::Record { key, number, .. } => {
                    self.places
                        .extend(Address::new(key, number).map(|address| Place {
                            address,
                            file: self.files.len() as u32,
                            length: bytes.len() as u32,
                            offset,
                        }));
                }
                Line::Reported { offset, file } => {
                    let file_name = file.to_owned();
                    reported.insert(Damage { file_name, offset });
                }
                Line::Damaged => {
                    let file_name = name_of(path);
                    self.damage.push(Damage { file_name, offset });
                }
            }
            offset += bytes.len() as u64;
            bytes.clear();
        }
        Ok(())
    }

    pub fn find(&self, address: Address) -> Option<Place> {
        let at = self
            .places
            .binary_search_by_key(&address, |place| place.address);
        at.ok().map(|at| self.places[at])
    }
}

pub fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}
