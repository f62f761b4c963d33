//! `kdrop slurm`

use std::path::Path;
use std::process::Command;

use super::common::Task;
use super::console;
use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::experiment::shard::Shard;
use crate::experiment::slurm::{Jobs, quote};
use crate::input::words::count;
use crate::scenario::Job;
use crate::{limits, report};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    task: Task,
    /// The number of shards, one for each array task
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=limits::SHARDS))]
    tasks: u64,
    /// The time limit of each job, such as 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// The partition to run in
    #[arg(long)]
    partition: Option<String>,
    /// The account to charge
    #[arg(long)]
    account: Option<String>,
    /// The CPUs, and so the threads, of each task [default: --threads, or 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus_per_task: Option<u16>,
    /// Any other sbatch option, for both jobs; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// The cluster's MaxArraySize; more tasks go into several arrays [default: ask scontrol, or 1001]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_array_size: Option<u64>,
    /// Submit the shards that are not finished, and the merge job
    #[arg(long)]
    submit: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Arguments {
        task,
        time,
        partition,
        account,
        ..
    } = arguments;
    let scenario = task.load(Some(Job::Run))?;
    let folder = task.folder(&scenario);
    let design = Design::new(&scenario);
    let tasks = arguments.tasks.min(Shard::units(&design));
    if tasks < arguments.tasks {
        console::warn(&[format!(
            "the scenario has work for only {}",
            count(tasks, "task")
        )]);
    }
    report::prepare(&folder, &design)?;
    let meter = crate::experiment::progress::Meter::new();
    let store = crate::workflow::open_store(&folder, &[], false, &meter)?;
    console::warn(&meter.read().warnings);
    let wanted = Shard::unfinished(tasks, &design, &store);
    let named = [
        ("time", time),
        ("partition", partition),
        ("account", account),
    ]
    .into_iter();
    let named = named.filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
    let jobs = Jobs {
        tasks,
        options: named.chain(arguments.sbatch.iter().cloned()).collect(),
        array_options: vec![format!(
            "--cpus-per-task={}",
            arguments.cpus_per_task.or(task.effort.threads).unwrap_or(1)
        )],
        max_array_size: arguments
            .max_array_size
            .or_else(ask_max_array_size)
            .unwrap_or(1001),
        program: std::env::current_exe().unwrap_or_else(|_| "kdrop".into()),
        output: std::path::absolute(&folder).map_err(|cause| Error::unwritable(&folder, cause))?,
    };
    let scripts = jobs.write(&scenario, &design, &wanted)?;
    let submit = quote(&scripts.join("submit.sh").to_string_lossy());
    console::print(&format!(
        "Wrote the scripts in {}; {} of {tasks} to run.\n",
        scripts.display(),
        count(wanted.len(), "shard")
    ))?;
    if arguments.submit {
        self::submit(&scripts)
    } else {
        console::print(&format!("Submit them with: bash {submit}\n"))
    }
}

/// The cluster's limit, if a controller answers at once.
fn ask_max_array_size() -> Option<u64> {
    let answer = Command::new("timeout")
        .args(["2", "scontrol", "show", "config"])
        .output()
        .ok()?;
    let text = String::from_utf8_lossy(&answer.stdout);
    let value = text
        .lines()
        .find_map(|line| line.strip_prefix("MaxArraySize"))?;
    value
        .trim_matches([' ', '='])
        .parse()
        .ok()
        .filter(|&size| size > 0)
}

fn submit(scripts: &Path) -> Result<()> {
    let script = scripts.join("submit.sh");
    let cause = match Command::new("bash").arg(&script).status() {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) if status.code() == Some(127) => "sbatch was not found".to_owned(),
        Ok(_) => "sbatch refused a job, for the reason above".to_owned(),
        Err(cause) => format!("bash cannot be started: {cause}"),
    };
    Err(Error::failure(
        cause,
        "submit from a login node of the cluster, with options that it accepts",
    )
    .in_file(script.display()))
}
