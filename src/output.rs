//! Writes files whole or not at all, and never over a file that kdrop did not write.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Makes `folder` if need be, and checks that a file can be written there.
pub fn prepare(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| temporary(folder))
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
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(300).read_to_end(&mut head))
        .is_ok()
        && String::from_utf8_lossy(&head).contains(mark)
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

fn temporary(folder: &Path) -> io::Result<NamedTempFile> {
    let open = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new()
        .prefix(".kdrop-")
        .make_in(folder, open)
}

/// A file that takes its name only once it is complete.
pub struct Draft {
    pub path: PathBuf,
    pub writer: BufWriter<NamedTempFile>,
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
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        prepare(folder)?;
        let file = temporary(folder).map_err(|cause| Error::unwritable(path, cause))?;
        Ok(Self {
            path: path.to_owned(),
            writer: BufWriter::new(file),
        })
    }

    /// Writes the rest with `fill`, and waits until it is on the disk.
    pub fn fill(mut self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let written = fill(&mut self.writer)
            .and_then(|()| self.writer.flush())
            .and_then(|()| self.writer.get_ref().as_file().sync_data());
        written.map_err(|cause| Error::unwritable(&self.path, cause))?;
        Ok(self)
    }

    pub fn commit(self) -> Result<()> {
        let file = self
            .writer
            .into_inner()
            .map_err(|failed| Error::unwritable(&self.path, failed.error()))?;
        file.persist(&self.path)
            .map(drop)
            .map_err(|failed| Error::unwritable(&self.path, failed.error))
    }
}

/// Gives all `drafts` their names, and removes the files that are then `stale`.
pub fn commit_all(drafts: Vec<Draft>, stale: &[PathBuf]) -> Result<()> {
    for path in stale {
        fs::remove_file(path).map_err(|cause| Error::unwritable(path, cause))?;
    }
    drafts.into_iter().try_for_each(Draft::commit)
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
