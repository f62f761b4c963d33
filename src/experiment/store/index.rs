//! Where each record of a store is.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::format::{FORMAT, check_format};
use super::line::Line;
use crate::error::{Error, Result};
use crate::experiment::progress::Meter;
use crate::output;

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
#[derive(Clone, PartialEq, Eq, Hash)]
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
    pub fn scan(files: Vec<PathBuf>, meter: &Meter) -> Result<Self> {
        let mut index = Self::default();
        let mut reported = HashSet::new();
        for path in files {
            let format = output::retry(|| index.scan_file(&path, &mut reported, meter));
            check_format(
                format.map_err(|cause| Error::unreadable(&path, cause))?,
                &path,
            )?;
            meter.check()?;
            index.files.push(path);
        }
        // A file that was read twice has its damage listed twice.
        index
            .damage
            .retain(|damage| reported.insert(damage.clone()));
        index.places.sort_unstable_by_key(|place| {
            (place.address, std::cmp::Reverse((place.file, place.offset)))
        });
        index.places.dedup_by_key(|place| place.address);
        index.places.shrink_to_fit();
        Ok(index)
    }

    /// Gives the file's format. It stops early if that is unknown, or if the work is canceled.
    fn scan_file(
        &mut self,
        path: &Path,
        reported: &mut HashSet<Damage>,
        meter: &Meter,
    ) -> io::Result<u32> {
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
        let mut bytes = Vec::new();
        let mut offset = 0;
        while meter.check().is_ok() && reader.read_until(b'\n', &mut bytes)? > 0 {
            match Line::parse(&bytes) {
                Line::Header { format } if format > FORMAT => return Ok(format),
                Line::Header { .. } => {}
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
                // The process that is writing the file may be in the middle of this line.
                Line::Damaged if !bytes.ends_with(b"\n") && output::is_held(path) => break,
                Line::Damaged => {
                    let file_name = name_of(path);
                    self.damage.push(Damage { file_name, offset });
                }
            }
            offset += bytes.len() as u64;
            bytes.clear();
        }
        Ok(FORMAT)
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
