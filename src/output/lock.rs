//! Lets one process at a time write or read the results in a folder, so that they are all of one run.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::temporary::Registration;
use super::uninterrupted;
use crate::error::Result;

const FILE: &str = ".kdrop.lock";
const PAUSE: Duration = Duration::from_millis(20);

/// A locked file that exists only while it is held. One that a killed process has left is taken over.
pub struct FolderLock {
    path: PathBuf,
    _registration: Registration,
    _file: File,
}

impl FolderLock {
    /// Waits until no other process holds the lock, or until `check` fails. Gives `None` where the folder
    /// cannot be written or its file system has no locks.
    pub fn acquire(folder: &Path, check: impl Fn() -> Result<()>) -> Result<Option<Self>> {
        let path = folder.join(FILE);
        loop {
            match uninterrupted(|| Self::try_acquire(&path)) {
                Ok(lock) => return Ok(Some(lock)),
                Err(TryLockError::WouldBlock) => check()?,
                Err(TryLockError::Error(_)) => return Ok(None),
            }
            std::thread::sleep(PAUSE);
        }
    }

    fn try_acquire(path: &Path) -> Result<Self, TryLockError> {
        let opened = File::options().append(true).create(true).open(path);
        let file = opened.map_err(TryLockError::Error)?;
        file.try_lock()?;
        if !is_at(&file, path) {
            // The last holder removed the file after it was opened here.
            return Err(TryLockError::WouldBlock);
        }
        Ok(Self {
            path: path.to_owned(),
            _registration: Registration::new(path.to_owned()),
            _file: file,
        })
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // A file that stays does no harm.
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let number = |found: std::io::Result<fs::Metadata>| found.map(|found| found.ino()).ok();
    number(file.metadata()) == number(fs::metadata(path))
}

#[cfg(not(unix))]
fn is_at(_file: &File, path: &Path) -> bool {
    path.exists()
}
