//! Files that processes on several hosts share. Over NFS, replacing a file gives those who are reading
//! it a stale handle, so such a file is written once, and a read that meets a stale handle is repeated.

use std::io;
use std::path::Path;
use std::time::Duration;

use super::{Draft, uninterrupted};
use crate::error::{Error, Result};

const RETRIES: u32 = 8;
/// Each further pause is twice as long.
const FIRST_PAUSE: Duration = Duration::from_millis(10);

/// Repeats `read`, which must open its file anew, while it meets a stale handle.
pub fn retry<T>(mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for attempt in 0..RETRIES {
        match read() {
            Err(cause) if cause.kind() == io::ErrorKind::StaleNetworkFileHandle => {
                std::thread::sleep(FIRST_PAUSE * (1 << attempt));
            }
            result => return result,
        }
    }
    read()
}

/// Leaves the file at `path` alone if it has these `bytes`, or if another process makes it meanwhile.
pub fn write_once(path: &Path, mark: &str, bytes: &[u8]) -> Result<()> {
    let found = retry(|| std::fs::read(path));
    if found.as_ref().is_ok_and(|found| found == bytes) {
        return Ok(());
    }
    let draft = Draft::new(path, mark)?.fill(|writer| writer.write_all(bytes))?;
    if found.is_ok() {
        return draft.commit();
    }
    let file = draft.into_file()?;
    uninterrupted(|| file.rename_if_new(path)).map_err(|cause| Error::unwritable(path, cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_stale_handle_is_tried_again() {
        let tries_after = |failure: io::ErrorKind| {
            let mut tries = 0;
            let result = retry(|| {
                tries += 1;
                if tries < 3 {
                    Err(failure.into())
                } else {
                    Ok(tries)
                }
            });
            result.ok()
        };
        assert_eq!(tries_after(io::ErrorKind::StaleNetworkFileHandle), Some(3));
        assert_eq!(tries_after(io::ErrorKind::NotFound), None);
    }
}
