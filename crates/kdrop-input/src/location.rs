//! The path of an input, which may name a sheet of a workbook: `book.xlsx#Links`.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Location {
    /// The file.
    pub path: PathBuf,
    pub sheet: Option<String>,
}

impl Location {
    /// Finds `written` in `folder`. A `#` starts a sheet's name only after the name of a file.
    pub fn new(folder: &Path, written: &str) -> Self {
        let path = folder.join(written);
        if !path.exists() {
            for (at, _) in written.match_indices('#') {
                let book = folder.join(&written[..at]);
                if book.is_file() {
                    return Self {
                        path: book,
                        sheet: Some(written[at + 1..].to_owned()),
                    };
                }
            }
        }
        Self { path, sheet: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        match &self.sheet {
            Some(sheet) => write!(f, "#{sheet}"),
            None => Ok(()),
        }
    }
}
