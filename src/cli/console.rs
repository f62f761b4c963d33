//! Results go to standard output; progress, notes and warnings to standard error.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;

use crate::error::{Error, Result};

/// The line that shows progress, which makes way for all other text.
static STATUS_LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn status_line() -> Option<ProgressBar> {
    STATUS_LINE
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone()
}

pub fn set_status_line(line: ProgressBar) {
    *STATUS_LINE.lock().unwrap_or_else(PoisonError::into_inner) = Some(line);
}

pub fn clear_status_line() {
    if let Some(line) = status_line() {
        line.finish_and_clear();
    }
}

/// A reader that has closed the pipe has all it wants, so that is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::failure(
            format!("standard output cannot be written: {cause}"),
            "send it elsewhere",
        )),
        _ => Ok(()),
    }
}

/// `text` without the characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

pub fn tell(message: &str) {
    // With standard error gone there is nobody left to tell.
    let write = || drop(writeln!(io::stderr(), "{}", printable(message)));
    match status_line() {
        Some(line) => line.suspend(write),
        None => write(),
    }
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        tell(&format!("warning: {warning}"));
    }
}

/// Leaves out what it has warned of before.
pub fn warn_once(warnings: &[String]) {
    static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut told = TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    for warning in warnings {
        if told.insert(warning.clone()) {
            tell(&format!("warning: {warning}"));
        }
    }
}
