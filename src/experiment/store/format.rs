//! The version of the files that hold stored results.

use std::path::Path;

use crate::error::{Error, Result};

pub const FORMAT: u32 = 1;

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
