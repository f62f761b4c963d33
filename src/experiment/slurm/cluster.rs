//! Questions to Slurm's own commands.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(10);

/// What `program` prints, or why it gave no answer within `patience`.
pub fn ask(
    program: &str,
    arguments: &[&str],
    cluster: Option<&str>,
    patience: Duration,
) -> Result<String, String> {
    let mut command = Command::new(program);
    command
        .args(cluster.map(|name| format!("--clusters={name}")))
        .args(arguments);
    // Defaults for squeue in the user's environment could hide jobs.
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("SQUEUE_") {
            command.env_remove(name);
        }
    }
    let mut answer = || {
        let mut out = tempfile::tempfile()?;
        let mut complaint = tempfile::tempfile()?;
        command
            .stdin(Stdio::null())
            .stdout(out.try_clone()?)
            .stderr(complaint.try_clone()?);
        let mut child = command.spawn()?;
        let started = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if started.elapsed() > patience {
                child.kill()?;
                child.wait()?;
                return Err(std::io::Error::other(format!(
                    "no answer in {} s",
                    patience.as_secs()
                )));
            }
            std::thread::sleep(POLL);
        };
        let file = if status.success() {
            &mut out
        } else {
            &mut complaint
        };
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        if status.success() {
            return Ok(text);
        }
        let reason = text
            .lines()
            .last()
            .map_or(status.to_string(), str::to_owned);
        Err(std::io::Error::other(reason))
    };
    answer().map_err(|cause| format!("{program} failed: {cause}"))
}

/// What the cluster takes as one job array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArrayLimits {
    /// `MaxArraySize`: one more than the highest index. 0 if the cluster has no arrays.
    pub size: u64,
    /// `max_array_tasks`: the most tasks.
    pub tasks: u64,
}

impl ArrayLimits {
    /// Slurm's own defaults.
    pub const DEFAULT: Self = Self {
        size: 1001,
        tasks: u64::MAX,
    };

    pub fn ask(cluster: Option<&str>, patience: Duration) -> Result<Self, String> {
        let config = ask("scontrol", &["show", "config"], cluster, patience)?;
        let setting = |name: &str| {
            let mut lines = config.lines().filter_map(|line| line.split_once('='));
            let (_, value) = lines.find(|(key, _)| key.trim() == name)?;
            Some(value.trim().to_lowercase())
        };
        let size = setting("MaxArraySize").and_then(|size| size.parse().ok());
        let parameters = setting("SchedulerParameters").unwrap_or_default();
        let tasks = parameters.split(',').find_map(|parameter| {
            parameter
                .trim()
                .strip_prefix("max_array_tasks=")?
                .parse()
                .ok()
        });
        Ok(Self {
            size: size.unwrap_or(Self::DEFAULT.size),
            tasks: tasks
                .filter(|&tasks| tasks > 0)
                .unwrap_or(Self::DEFAULT.tasks),
        })
    }
}
