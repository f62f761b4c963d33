//! The line that shows progress on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console;
use crate::experiment::Progress;

pub struct Bar {
    line: ProgressBar,
}

impl Bar {
    pub fn new(quiet: bool) -> Self {
        let line = if quiet {
            ProgressBar::hidden()
        } else {
            ProgressBar::no_length()
        };
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} in {elapsed}");
        let line = line
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        Self { line }
    }

    pub fn show(&mut self, progress: &Progress) {
        if !progress.warnings.is_empty() {
            self.line.suspend(|| console::warn_once(&progress.warnings));
        }
        self.line.set_length(progress.total);
        self.line.set_position(progress.done);
    }
}
