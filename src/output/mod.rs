//! Writes files whole or not at all, and never over a file that kdrop did not write.

mod lock;
mod shared;
mod temporary;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

pub use self::lock::FolderLock;
pub use self::shared::{retry, write_once};
pub use self::temporary::{Temporary, halt, is_held, sweep, uninterrupted};
use crate::error::{Error, Result};

/// Makes `folder` if need be, and checks that a file can be written there.
pub fn prepare(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| Temporary::new(folder))
        .map(drop)
        .map_err(|cause| {
            if cause.kind() == io::ErrorKind::StorageFull {
                return Error::unwritable(folder, cause);
            }
            Error::input(
                format!("this folder cannot be written: {cause}"),
                "name another place for the output",
            )
            .in_file(folder.display())
        })
}

/// Whether the beginning of the file at `path` has `mark`.
pub fn is_marked(path: &Path, mark: &str) -> bool {
    let head = retry(|| {
        let mut head = Vec::new();
        File::open(path)?.take(300).read_to_end(&mut head)?;
        Ok(head)
    });
    head.is_ok_and(|head| String::from_utf8_lossy(&head).contains(mark))
}

/// Refuses a file at `path` that has content and lacks the `mark` of kdrop's own.
pub fn check_ours(path: &Path, mark: &str) -> Result<()> {
    let foreign = |found: fs::Metadata| {
        found.is_dir() || (found.is_file() && found.len() > 0 && !is_marked(path, mark))
    };
    if fs::metadata(path).is_ok_and(foreign) {
        let fix = "move it away, or name another place for the output";
        return Err(
            Error::input("kdrop did not write this, and will not replace it", fix)
                .in_file(path.display()),
        );
    }
    Ok(())
}

/// The folder that the file at `path` is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A file that takes its name only once it is complete.
pub struct Draft {
    pub path: PathBuf,
    pub writer: BufWriter<Temporary>,
}

impl Draft {
    /// What is written must have `mark` near its beginning.
    pub fn new(path: &Path, mark: &str) -> Result<Self> {
        check_ours(path, mark)?;
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return Err(
                Error::input("this is not a regular file", "name a file").in_file(path.display())
            );
        }
        let folder = folder_of(path);
        prepare(folder)?;
        let file = Temporary::new(folder).map_err(|cause| Error::unwritable(path, cause))?;
        Ok(Self {
            path: path.to_owned(),
            writer: BufWriter::new(file),
        })
    }

    /// Writes the rest with `fill`, and waits until it is on the disk.
    pub fn fill(mut self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let written = fill(&mut self.writer)
            .and_then(|()| self.writer.flush())
            .and_then(|()| self.writer.get_ref().sync());
        written.map_err(|cause| Error::unwritable(&self.path, cause))?;
        Ok(self)
    }

    pub fn commit(self) -> Result<()> {
        self.commit_and_hold().map(drop)
    }

    /// For as long as what is returned is open, the file [is held](is_held).
    pub fn commit_and_hold(self) -> Result<File> {
        uninterrupted(|| self.rename())
    }

    fn rename(self) -> Result<File> {
        let path = self.path.clone();
        let renamed = self.into_file()?.rename(&path);
        renamed.map_err(|cause| Error::unwritable(&path, cause))
    }

    fn into_file(self) -> Result<Temporary> {
        let file = self.writer.into_inner();
        file.map_err(|failed| Error::unwritable(&self.path, failed.error()))
    }
}

/// Gives all `drafts` their names, and removes the files that are then `stale`.
pub fn commit_all(drafts: Vec<Draft>, stale: &[PathBuf]) -> Result<()> {
    uninterrupted(|| {
        for path in stale {
            fs::remove_file(path).map_err(|cause| Error::unwritable(path, cause))?;
        }
        for draft in drafts {
            draft.rename()?;
        }
        Ok(())
    })
}

/// Bytes in memory that move, once they are many, to a file without a name. No kill leaves it behind.
pub type Spool = tempfile::SpooledTempFile;

pub fn spool(folder: &Path) -> Spool {
    tempfile::spooled_tempfile_in(4 << 20, folder)
}

pub fn write(path: &Path, mark: &str, text: &str) -> Result<()> {
    Draft::new(path, mark)?
        .fill(|writer| writer.write_all(text.as_bytes()))?
        .commit()
}

/// `name` as the name of a file or folder, with nothing in it that leads elsewhere.
pub fn file_name(name: &str) -> String {
    let safe = |c: char| {
        if c.is_control() || "/\\:*?\"<>|".contains(c) {
            '_'
        } else {
            c
        }
    };
    let name: String = name.chars().take(60).map(safe).collect();
    if name.chars().all(|c| c == '.') {
        "scenario".to_owned()
    } else {
        name
    }
}
