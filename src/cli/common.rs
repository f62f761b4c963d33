//! The options and the steps that several subcommands share.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

use clap::Args;

use super::console;
use crate::error::Result;
use crate::experiment::outline::Subject;
use crate::experiment::runner::{Runner, in_pool};
use crate::experiment::store::Store;
use crate::input::words::count;
use crate::output;
use crate::report::tables::Rows;
use crate::report::{self, Data, Timings};
use crate::scenario::{Job, Loader, Scenario};

#[derive(Args)]
pub struct Effort {
    /// Threads to use [default: the CPUs that this process was given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Show no progress and no notes; results, warnings and errors stay
    #[arg(short, long)]
    pub quiet: bool,
}

impl Effort {
    pub fn threads(&self) -> usize {
        let visible = std::thread::available_parallelism().map_or(1, usize::from);
        // Not every cluster confines a task to the CPUs that it was given.
        let given = std::env::var("SLURM_CPUS_PER_TASK")
            .ok()
            .and_then(|count| count.parse().ok());
        self.threads
            .map_or(given.unwrap_or(visible).clamp(1, visible), usize::from)
    }

    pub fn note(&self, message: &str) {
        if !self.quiet {
            console::tell(message);
        }
    }

    /// Runs `work` on the threads, and times it.
    pub fn timed<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<(T, Timings)> {
        let (start, threads) = (Instant::now(), self.threads());
        let result = in_pool(threads, work)??;
        Ok((
            result,
            Timings {
                seconds: start.elapsed().as_millis() as f64 / 1e3,
                threads,
                ..Timings::default()
            },
        ))
    }

    /// Writes the tables and the report, and prints the main table and then the `warnings` about it.
    pub fn conclude(
        &self,
        folder: &Path,
        mut subject: Subject,
        timings: Timings,
        tables: Vec<Rows<'_>>,
        warnings: &[String],
    ) -> Result<()> {
        subject.warnings = [warnings, &subject.warnings].concat();
        let note = format!(
            "{} The report is {}",
            spent(&timings),
            folder.join(report::PAGE).display()
        );
        report::publish(folder, subject, timings, tables)?;
        let data = Data::read(folder, None)?;
        console::print(&data.plain())?;
        console::warn(warnings);
        console::warn(&data.draw(folder)?);
        self.note(&note);
        Ok(())
    }
}

pub fn spent(timings: &Timings) -> String {
    let Timings {
        seconds,
        computed,
        reused,
        ..
    } = *timings;
    match computed + reused {
        0 => format!("Done in {seconds:.1} s."),
        _ => format!(
            "Simulated {} and reused {reused} in {seconds:.1} s.",
            count(computed, "replication")
        ),
    }
}

/// A scenario, and where its results go.
#[derive(Args)]
pub struct Task {
    /// The scenario, a YAML file
    pub scenario: PathBuf,
    /// The output folder [default: outputs/NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Override a key with a YAML value, or remove it with an empty one; repeatable
    #[arg(long, value_name = "KEY.PATH=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub effort: Effort,
}

impl Task {
    /// Loads the scenario and shows its warnings. Gives it with its output folder.
    pub fn load(&self, job: Option<Job>) -> Result<(Scenario, PathBuf)> {
        let loader = self
            .set
            .iter()
            .fold(Loader::new(), |loader, assignment| loader.set(assignment));
        let scenario = loader.load_for(&self.scenario, job)?;
        console::warn(&scenario.warnings);
        let folder = self
            .output
            .clone()
            .unwrap_or_else(|| Path::new("outputs").join(output::file_name(&scenario.name)));
        Ok((scenario, folder))
    }

    /// Has `work` draw on the replications in `store`, of which it needs `total` if that is known.
    pub fn simulate<T: Send>(
        &self,
        scenario: &Scenario,
        store: Store,
        total: Option<u64>,
        work: impl FnOnce(&Runner<'_>) -> Result<T> + Send,
    ) -> Result<(T, Timings)> {
        let bar = console::progress(total, "replications", self.effort.quiet);
        let tick = || bar.inc(1);
        let runner = Runner::new(scenario, Some(&store), &tick);
        let (result, timings) = self.effort.timed(|| work(&runner))?;
        let [computed, reused] =
            [runner.computed, runner.reused].map(|count| count.load(Ordering::Relaxed));
        store.close()?;
        Ok((
            result,
            Timings {
                computed,
                reused,
                ..timings
            },
        ))
    }
}

/// Opens the store of `folder`, with those of `others` to read from, and warns of damage.
pub fn open_store(folder: &Path, others: &[PathBuf], fresh: bool) -> Result<Store> {
    output::prepare(folder)?;
    output::prepare(&folder.join("store"))?;
    let mut store = Store::open(folder, others)?;
    console::warn(&store.report_damage()?);
    if fresh {
        store.forget();
    }
    Ok(store)
}
