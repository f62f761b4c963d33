//! `kdrop status`

use std::path::PathBuf;

use super::console;
use crate::error::Result;
use crate::experiment::shard::ranges;
use crate::input::words::list;
use crate::report::PAGE;
use crate::report::phrases::grouped;
use crate::workflow::status::{State, Status, status};

#[derive(clap::Args)]
pub struct Arguments {
    /// An output folder; or, for shards that each have their own, all of them
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The scenario to tell of, in folders that have several [default: the last one begun]
    #[arg(long, value_name = "ID")]
    scenario_id: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let status = status(&arguments.folders, arguments.scenario_id.as_deref())?;
    console::warn(&status.warnings);
    if arguments.json {
        let json = serde_json::to_string(&status).expect("a status has text keys only");
        return console::print(&format!("{json}\n"));
    }
    let mut text = counts(&status);
    let page = arguments.folders[0].join(PAGE);
    text += &match (status.state, &status.command) {
        (State::Finished, _) => format!("The report is {}\n", page.display()),
        (State::Running, None) => "Nothing is needed but to wait.\n".to_owned(),
        (State::Running, Some(command)) if status.slurm_jobs.is_empty() => {
            format!("When the shards are done, run: {command}\n")
        }
        (_, Some(command)) => format!("To finish, run: {command}\n"),
        (_, None) => "To finish, start the program that began this again.\n".to_owned(),
    };
    console::print(&console::printable(&text))
}

fn counts(status: &Status) -> String {
    let state = match status.state {
        State::Finished => "finished",
        State::Running => "running",
        State::Unmerged => "done, but its tables are not written",
        State::Incomplete => "incomplete",
    };
    let mut text = format!("The {} of {} is {state}.\n", status.job, status.name);
    let mut line = |title: &str, content: String| text += &format!("  {title:8} {content}\n");
    if let Some(parts) = &status.parts {
        let done = grouped(parts.done as f64);
        let total = grouped(parts.total as f64);
        line("stored", format!("{done} of {total} {}s", parts.name));
    }
    if let Some(shards) = &status.shards {
        let lists = [
            ("done", &shards.done),
            ("running", &shards.running),
            ("queued", &shards.queued),
            ("missing", &shards.missing),
        ];
        for (title, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            line(
                title,
                format!(
                    "{} of {} shards: {}",
                    list.len(),
                    shards.count,
                    ranges(list)
                ),
            );
        }
    }
    if !status.slurm_jobs.is_empty() {
        line("in Slurm", format!("jobs {}", list(&status.slurm_jobs, 12)));
    }
    text
}
