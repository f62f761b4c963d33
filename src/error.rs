//! The crate's one error type, and warnings.

use std::fmt;
use std::path::Path;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scenario, a file or an argument is wrong. The command exits with status 2.
    Input,
    /// Anything else, such as a full disk. The command exits with status 1.
    Failure,
}

/// What went wrong, where, and how to fix it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u32>,
    key: String,
    cause: String,
    fix: String,
}

/// The line number of values that came from `--set` and so stand in no file.
pub(crate) const OVERRIDE_LINE: u32 = 0;

impl Error {
    fn new(kind: ErrorKind, cause: String, fix: String) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            line: None,
            key: String::new(),
            cause,
            fix,
        }))
    }

    pub(crate) fn input(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into(), fix.into())
    }

    pub(crate) fn failure(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, cause.into(), fix.into())
    }

    pub(crate) fn unreadable(path: &Path, cause: impl fmt::Display) -> Self {
        Self::input(
            format!("cannot be read: {cause}"),
            "check the path and its permissions",
        )
        .in_file(path.display())
    }

    pub(crate) fn unwritable(path: &Path, cause: impl fmt::Display) -> Self {
        let fix = "free some space or check the permissions, then run again; finished replications are kept";
        Self::failure(format!("cannot be written: {cause}"), fix).in_file(path.display())
    }

    /// Whether the input was at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Names the file. The first one named stays, and its line and key are then final.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, unless a closer one is known.
    pub(crate) fn at_line(mut self, line: u32) -> Self {
        if self.0.file.is_none() {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Puts `key` in front of the key path.
    pub(crate) fn under(mut self, key: &str) -> Self {
        if self.0.file.is_none() {
            let dot = if self.0.key.is_empty() { "" } else { "." };
            self.0.key = format!("{key}{dot}{}", self.0.key);
        }
        self
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{file}: ")?;
        }
        match self.line {
            Some(OVERRIDE_LINE) => write!(f, "--set ")?,
            Some(line) => write!(f, "line {line}: ")?,
            None => {}
        }
        if !self.key.is_empty() {
            write!(f, "{}: ", self.key)?;
        }
        write!(f, "{}\n  fix: {}", self.cause, self.fix)
    }
}

/// Things a user should know that do not stop the work. Each is kept once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    pub messages: Vec<String>,
}

impl Warnings {
    pub fn push(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.messages.contains(&warning) {
            self.messages.push(warning);
        }
    }

    /// Runs `read`, and puts `file` in front of its warnings and its error.
    pub fn about<T>(&mut self, file: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut own = Self::default();
        let result = read(&mut own).map_err(|error| error.in_file(file));
        for warning in own.messages {
            self.push(format!("{file}: {warning}"));
        }
        result
    }
}
