//! Shows progress: in one line on a terminal, and in a log with a line now and then.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{console, units};
use crate::experiment::progress::TimeLeft;
use crate::experiment::{Progress, Stage};
use crate::report::phrases::grouped;

const TICK: Duration = Duration::from_millis(200);
const BAR_WIDTH: u64 = 12;
/// A log gets its first line after this long, and each further one after half as long again.
const FIRST_LOG: Duration = Duration::from_secs(60);

pub struct Bar {
    line: ProgressBar,
    started: Instant,
    /// When the log is due its next line, if there is a log.
    next_log: Option<Duration>,
}

impl Bar {
    /// Shows `message` until there is more to say.
    pub fn new(quiet: bool, message: &'static str) -> Self {
        let is_terminal = std::io::stderr().is_terminal();
        let mut line = ProgressBar::hidden();
        if is_terminal && !quiet {
            let style = ProgressStyle::with_template("{elapsed_precise} {wide_msg}");
            line = ProgressBar::no_length()
                .with_style(style.expect("the template is valid"))
                .with_message(message);
            line.enable_steady_tick(TICK);
        }
        console::set_status_line(line.clone());
        Self {
            line,
            started: Instant::now(),
            next_log: (!is_terminal && !quiet).then_some(FIRST_LOG),
        }
    }

    pub fn show(&mut self, progress: &Progress) {
        console::warn_once(&progress.warnings);
        let message = describe(progress);
        let elapsed = self.started.elapsed();
        if self.next_log.is_some_and(|due| due <= elapsed) {
            let after = units::duration(elapsed.as_secs_f64());
            console::tell(&format!("after {after}: {message}"));
            self.next_log = Some(elapsed.mul_f64(1.5));
        }
        if progress.stage == Stage::Simulating && progress.total > 1 {
            let filled = BAR_WIDTH * progress.done.min(progress.total) / progress.total;
            let bar = "█".repeat(filled as usize) + &"░".repeat((BAR_WIDTH - filled) as usize);
            self.line.set_message(format!("{bar} {message}"));
        } else {
            self.line.set_message(message);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.line.finish_and_clear();
    }
}

fn describe(progress: &Progress) -> String {
    let requests = grouped(progress.requests as f64);
    match progress.stage {
        Stage::Preparing => "Reading stored results and finding shortest paths".to_owned(),
        Stage::Logging => format!("Logging events: {requests} requests"),
        Stage::Writing => "Writing the tables and the report".to_owned(),
        Stage::Simulating => {
            let mut parts = vec![format!(
                "{}/{} {}s",
                progress.done, progress.total, progress.part
            )];
            parts.extend(time_left(progress.time_left));
            parts.extend(
                progress
                    .trying
                    .iter()
                    .map(|value| format!("trying {value}")),
            );
            if progress.requests > 0 {
                parts.push(format!("{requests} requests"));
            }
            parts.join(", ")
        }
    }
}

fn time_left(time: TimeLeft) -> Option<String> {
    let say = |how: &str, time: Duration| {
        Some(format!(
            "{how} {} left",
            units::duration(time.as_secs_f64())
        ))
    };
    match time {
        TimeLeft::About(time) => say("about", time),
        TimeLeft::AtMost(time) => say("up to", time),
        TimeLeft::AtLeast(time) if time.as_secs() > 0 => say("at least", time),
        TimeLeft::AtLeast(_) | TimeLeft::Unknown => None,
    }
}
