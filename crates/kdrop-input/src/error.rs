//! kdrop's one error type, and warnings.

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
    /// A progress callback asked to stop.
    Canceled,
}

/// What went wrong, where, and how to fix it.
#[derive(Clone, thiserror::Error)]
#[error("{details}")]
pub struct Error {
    details: Box<Details>,
}

/// `unwrap` and a `main` that returns an error print this form, so it too is for people.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u32>,
    key: String,
    cause: String,
    fix: String,
}

/// The line number of values that came from `--set` and so stand in no file.
pub const OVERRIDE_LINE: u32 = 0;

// The hidden methods are for kdrop itself, and are no part of its public interface.
impl Error {
    fn new(kind: ErrorKind, cause: String, fix: String) -> Self {
        Self {
            details: Box::new(Details {
                kind,
                file: None,
                line: None,
                key: String::new(),
                cause,
                fix,
            }),
        }
    }

    #[doc(hidden)]
    pub fn input(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into(), fix.into())
    }

    #[doc(hidden)]
    pub fn failure(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, cause.into(), fix.into())
    }

    #[doc(hidden)]
    pub fn canceled() -> Self {
        let fix = "start it again; with an output folder, what was finished is kept";
        Self::new(
            ErrorKind::Canceled,
            "the work was canceled".into(),
            fix.into(),
        )
    }

    #[doc(hidden)]
    pub fn unreadable(path: &Path, cause: impl fmt::Display) -> Self {
        Self::input(
            format!("cannot be read: {cause}"),
            "check the path and its permissions",
        )
        .in_file(path.display())
    }

    #[doc(hidden)]
    pub fn unwritable(path: &Path, cause: impl fmt::Display) -> Self {
        let fix = "free some space or check the permissions, then run again; finished replications are kept";
        Self::failure(format!("cannot be written: {cause}"), fix).in_file(path.display())
    }

    /// Whether the input was at fault.
    pub fn kind(&self) -> ErrorKind {
        self.details.kind
    }

    /// Adds another way to fix it.
    #[doc(hidden)]
    pub fn or_else(mut self, fix: &str) -> Self {
        self.details.fix = format!("{}; {fix}", self.details.fix);
        self
    }

    /// Replaces a part of the fix that does not suit the caller.
    #[doc(hidden)]
    pub fn reworded(mut self, part: &str, with: &str) -> Self {
        self.details.fix = self.details.fix.replace(part, with);
        self
    }

    /// Names the file. The first one named stays, and its line and key are then final.
    #[doc(hidden)]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.details.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, unless a closer one is known.
    #[doc(hidden)]
    pub fn at_line(mut self, line: u32) -> Self {
        if self.details.file.is_none() {
            self.details.line.get_or_insert(line);
        }
        self
    }

    /// Puts `key` in front of the key path.
    #[doc(hidden)]
    pub fn under(mut self, key: &str) -> Self {
        if self.details.file.is_none() {
            let dot = if self.details.key.is_empty() { "" } else { "." };
            self.details.key = format!("{key}{dot}{}", self.details.key);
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
pub struct Warnings {
    /// Those that can change the result come first.
    pub messages: Vec<String>,
    /// How many of the last messages are remarks.
    remarks: usize,
    /// How each file was understood, as a printable block of lines.
    pub readings: Vec<String>,
    /// The lines of the block for the file that is being read.
    facts: Vec<String>,
}

impl Warnings {
    /// Warns of something that can change the result.
    pub fn push(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.messages.contains(&warning) {
            self.messages
                .insert(self.messages.len() - self.remarks, warning);
        }
    }

    /// Warns of something that seldom changes the result. It is shown after the other warnings.
    pub fn remark(&mut self, remark: impl Into<String>) {
        let before = self.messages.len();
        keep_once(&mut self.messages, remark.into());
        self.remarks += self.messages.len() - before;
    }

    /// Notes how a part of the file that is being read was understood.
    pub fn understood(&mut self, part: &str, how: impl fmt::Display) {
        keep_once(&mut self.facts, format!("  {part:11} {how}\n"));
    }

    /// Runs `read`, and puts `file` in front of its warnings, its error and what it understood.
    pub fn about<T>(&mut self, file: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut own = Self::default();
        let result = read(&mut own).map_err(|error| error.in_file(file));
        let first_remark = own.messages.len() - own.remarks;
        for (index, warning) in own.messages.into_iter().enumerate() {
            // One about a sheet already names its workbook.
            let named = warning
                .strip_prefix(file)
                .is_some_and(|rest| rest.starts_with(['#', ':']));
            let warning = if named {
                warning
            } else {
                format!("{file}: {warning}")
            };
            if index < first_remark {
                self.push(warning);
            } else {
                self.remark(warning);
            }
        }
        if !own.facts.is_empty() {
            let block = format!("{file} was read as:\n{}", own.facts.concat());
            keep_once(&mut self.readings, block);
        }
        for block in own.readings {
            keep_once(&mut self.readings, block);
        }
        result
    }
}

fn keep_once(list: &mut Vec<String>, text: String) {
    if !list.contains(&text) {
        list.push(text);
    }
}
