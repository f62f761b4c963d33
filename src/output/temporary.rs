//! Temporary files, which neither a signal nor a hard kill leaves behind for long.
//!
//! A process locks each of its own, and names it after its host. So another process can tell a file
//! that is being written from one whose writer is dead.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Duration;

use tempfile::NamedTempFile;

const PREFIX: &str = ".kdrop-";
const RANDOM_LETTERS: usize = 6;
/// Ends the name of a file that holds the path of another folder with temporary files.
const POINTER: &str = ".pointer";
/// Locks may not reach other hosts, so their files must also have lain unchanged for this long.
const PATIENCE: Duration = Duration::from_secs(3_600);

/// How the names of this host's temporary files begin.
static OWN_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let host = fs::read_to_string("/proc/sys/kernel/hostname")
        .or_else(|_| std::env::var("HOSTNAME"))
        .unwrap_or_default();
    format!("{PREFIX}{:08x}-", crc32fast::hash(host.trim().as_bytes()))
});
/// Steps that must not be interrupted hold this for reading, and [`halt`] takes it for writing.
static GATE: RwLock<()> = RwLock::new(());

fn open_paths() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static OPEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    OPEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a short `step` that [`halt`] waits for. Such steps must not be nested.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let _shared = GATE.read().unwrap_or_else(PoisonError::into_inner);
    step()
}

/// For a process that is about to end: blocks all further output, and removes its temporary files.
pub fn halt() {
    std::mem::forget(GATE.write());
    for path in open_paths().iter() {
        // What stays is cleared by the next run.
        let _ = fs::remove_file(path);
    }
}

/// Keeps a path among those that [`halt`] removes.
pub(super) struct Registration {
    path: PathBuf,
}

impl Registration {
    pub(super) fn new(path: PathBuf) -> Self {
        open_paths().insert(path.clone());
        Self { path }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        open_paths().remove(&self.path);
    }
}

/// A file that is removed unless it is given a name.
pub struct Temporary {
    file: NamedTempFile,
    _registration: Registration,
}

impl Temporary {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Self::with_suffix(folder, "")
    }

    /// While this lasts, a [`sweep`] of `folder` after a hard kill also clears `other`.
    pub fn pointer(folder: &Path, other: &Path) -> io::Result<Self> {
        let mut pointer = Self::with_suffix(folder, POINTER)?;
        pointer.write_all(std::path::absolute(other)?.to_string_lossy().as_bytes())?;
        Ok(pointer)
    }

    fn with_suffix(folder: &Path, suffix: &str) -> io::Result<Self> {
        uninterrupted(|| {
            let file = tempfile::Builder::new()
                .prefix(&*OWN_PREFIX)
                .rand_bytes(RANDOM_LETTERS)
                .suffix(suffix)
                .make_in(folder, create_locked)?;
            Ok(Self {
                _registration: Registration::new(file.path().to_owned()),
                file,
            })
        })
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file.as_file().sync_data()
    }

    /// The file stays locked for as long as what is returned is open.
    pub fn rename(self, path: &Path) -> io::Result<File> {
        self.file.persist(path).map_err(|failed| failed.error)
    }

    /// Leaves a file that already has the name as it is.
    pub fn rename_if_new(self, path: &Path) -> io::Result<()> {
        match self.file.persist_noclobber(path) {
            Ok(_) => Ok(()),
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            // Some file systems have only the plain rename.
            Err(failed) => Ok(failed.file.persist(path).map(drop)?),
        }
    }
}

impl Write for Temporary {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file().flush()
    }
}

fn create_locked(path: &Path) -> io::Result<File> {
    let file = File::options().write(true).create_new(true).open(path)?;
    let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    if is_taken || !path.exists() {
        // A sweep came between the two steps. This error asks for another name.
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    Ok(file)
}

/// Whether a process still has the file that it wrote at `path` open.
pub fn is_held(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// Removes the temporary files in `folder` whose process is dead. What cannot be removed stays.
pub fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if !is_temporary(&name) || !entry.file_type().is_ok_and(|kind| kind.is_file()) {
            continue;
        }
        let path = entry.path();
        let Some(_lock) = lock_if_abandoned(&path, name.starts_with(&*OWN_PREFIX)) else {
            continue;
        };
        let other = name.ends_with(POINTER).then(|| fs::read_to_string(&path));
        if fs::remove_file(&path).is_ok()
            && let Some(Ok(other)) = other
        {
            sweep(Path::new(&other));
        }
    }
}

/// The first release put no host in the name.
fn is_temporary(name: &str) -> bool {
    let Some(rest) = name.trim_end_matches(POINTER).strip_prefix(PREFIX) else {
        return false;
    };
    let is_host = |host: &str| host.len() == 8 && u32::from_str_radix(host, 16).is_ok();
    let random = match rest.split_once('-') {
        Some((host, random)) if is_host(host) => random,
        _ => rest,
    };
    random.len() == RANDOM_LETTERS && random.chars().all(|c| c.is_ascii_alphanumeric())
}

fn lock_if_abandoned(path: &Path, is_of_this_host: bool) -> Option<File> {
    let file = File::open(path).ok()?;
    let changed = file.metadata().ok()?.modified().ok()?;
    let is_old = changed.elapsed().is_ok_and(|age| age > PATIENCE);
    let is_abandoned = match file.try_lock_shared() {
        Ok(()) => is_of_this_host || is_old,
        Err(TryLockError::WouldBlock) => false,
        Err(TryLockError::Error(_)) => is_old,
    };
    is_abandoned.then_some(file)
}
