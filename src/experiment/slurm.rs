//! Job scripts for Slurm, and the snapshot of the inputs that they run on.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::design::Design;
use super::shard::{Manifest, Shard};
use crate::error::{Error, Result};
use crate::input::location::Location;
use crate::input::yaml;
use crate::output::{self, Draft};
use crate::scenario::Scenario;

const MARK: &str = "# Written by kdrop";

/// `word` as one word of a shell command.
pub fn quote(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn quote_path(path: &Path) -> Result<String> {
    let text = path.to_str().ok_or_else(|| {
        Error::input("the path is not UTF-8", "use another").in_file(path.display())
    })?;
    Ok(quote(text))
}

/// A job array and its merge job.
pub struct Jobs {
    pub tasks: u64,
    /// sbatch options for both jobs, and those for the array alone, such as `--time=1:00:00`.
    pub options: Vec<String>,
    pub array_options: Vec<String>,
    /// One more than the highest array index that the cluster takes.
    pub max_array_size: u64,
    /// Absolute paths.
    pub program: PathBuf,
    pub output: PathBuf,
}

impl Jobs {
    /// Writes the snapshot and the scripts; `submit.sh` submits the shards in `wanted`. Gives their folder,
    /// which is named after the scenario's content, so that waiting jobs never see it change.
    pub fn write(&self, scenario: &Scenario, outline: &Design, wanted: &[u64]) -> Result<PathBuf> {
        let (id, tasks) = (outline.id(), self.tasks);
        let folder = self.output.join("slurm").join(format!("{id}-{tasks}"));
        output::prepare(&folder.join("logs"))?;
        let snapshot = snapshot(scenario, &folder.join("inputs"))?;
        let (program, out, snapshot) = (
            quote_path(&self.program)?,
            quote_path(&self.output)?,
            quote_path(&snapshot)?,
        );
        let name: String = scenario
            .name
            .chars()
            .take(40)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect();
        let threads = "--threads \"${SLURM_CPUS_PER_TASK:-1}\"";

        let own = [
            format!("--job-name=kdrop-{name}"),
            format!("--array=0-{}", tasks.min(self.max_array_size) - 1),
            "--output=logs/%A_%a.log".to_owned(),
        ];
        let array = format!(
            "{}\n# An array's indices stay below MaxArraySize, so a later array gets its first shard as an argument.\n\
             shard=$(( ${{1:-0}} + SLURM_ARRAY_TASK_ID ))\n\
             exec {program} run {snapshot} \\\n  -o {out} \\\n  --shard \"$shard/{tasks}\" {threads}\n",
            preamble(
                "one shard a task. submit.sh submits it",
                &[&own[..], &self.options, &self.array_options].concat()
            )?,
        );
        let own = [
            format!("--job-name=kdrop-{name}-merge"),
            "--output=logs/merge-%j.log".to_owned(),
        ];
        let merge = format!(
            "{}\nexec {program} merge {out} \\\n  -o {out} \\\n  --scenario-id {id} {threads}\n",
            preamble(
                "makes the tables, or names the shards that are missing",
                &[&own[..], &self.options].concat()
            )?,
        );
        for (file, text) in [
            ("array.sh", array),
            ("merge.sh", merge),
            ("submit.sh", self.submit(&folder, wanted)?),
        ] {
            output::write(&folder.join(file), MARK, &text)?;
        }
        // With a manifest in place, the merge job can name the missing shards even if none ever starts.
        Manifest::write(
            &self.output,
            outline,
            Shard {
                index: 0,
                count: tasks,
            },
            format!("kdrop run {snapshot} -o {out}"),
        )?;
        Ok(folder)
    }

    fn submit(&self, folder: &Path, wanted: &[u64]) -> Result<String> {
        let mut script = preamble("submits the unfinished shards, then the merge", &[])?;
        script += &format!("cd {}\nafter=\n\n", quote_path(folder)?);
        for block in wanted.chunk_by(|a, b| a / self.max_array_size == b / self.max_array_size) {
            let offset = block[0] - block[0] % self.max_array_size;
            let indices = ranges(&block.iter().map(|shard| shard - offset).collect::<Vec<_>>());
            script += &format!("job=$(sbatch --parsable --array={indices} array.sh {offset})\n");
            script += &format!(
                "after=$after:${{job%%;*}}\necho \"Submitted job array $job for shards {}\"\n\n",
                ranges(block)
            );
        }
        Ok(script
            + "job=$(sbatch --parsable ${after:+\"--dependency=afterany$after\"} merge.sh)\necho \"Submitted merge job $job\"\n")
    }
}

/// Increasing numbers in Slurm's notation: `0-3,7`.
pub fn ranges(numbers: &[u64]) -> String {
    let run = |run: &[u64]| {
        if let [first, .., last] = run {
            format!("{first}-{last}")
        } else {
            run[0].to_string()
        }
    };
    numbers
        .chunk_by(|a, b| a + 1 == *b)
        .map(run)
        .collect::<Vec<_>>()
        .join(",")
}

fn preamble(purpose: &str, options: &[String]) -> Result<String> {
    let mut text = format!("#!/bin/bash\n{MARK}: {purpose}.\n");
    for option in options {
        if !option.starts_with('-') || option.contains(char::is_control) {
            let cause = format!(
                "{} is not an sbatch option on one line",
                crate::input::words::quote(option)
            );
            return Err(Error::input(cause, "write, for example, --sbatch=--mem=2G"));
        }
        // sbatch reads these lines itself, with double quotes and backslashes; no shell does.
        let line = match option.split_once(['=', ' ']) {
            Some((flag, value)) if value.contains([' ', '"', '\'', '#', '\\']) => {
                format!(
                    "{flag}{}\"{}\"",
                    &option[flag.len()..=flag.len()],
                    value.replace('\\', r"\\").replace('"', "\\\"")
                )
            }
            _ => option.clone(),
        };
        text += &format!("#SBATCH {line}\n");
    }
    Ok(text + "set -euo pipefail\n")
}

/// Copies the scenario and its files into `folder`, and gives the path of the copy.
fn snapshot(scenario: &Scenario, folder: &Path) -> Result<PathBuf> {
    let mut spec = scenario.spec.clone();
    for (number, path) in spec.files().into_iter().enumerate() {
        let Location {
            path: source,
            sheet,
            ..
        } = Location::new(&scenario.folder, path);
        // A topology is labeled by its file's name, so each file keeps that in a folder of its own.
        let name = source.file_name().unwrap_or_default().to_string_lossy();
        let copy = format!("{number}/{name}");
        *path = match sheet {
            Some(sheet) => format!("{copy}#{sheet}"),
            None => copy.clone(),
        };
        let mut file = File::open(&source).map_err(|cause| Error::unreadable(&source, cause))?;
        Draft::new(&folder.join(copy), "")?
            .fill(|writer| std::io::copy(&mut file, writer).map(drop))?
            .commit()?;
    }
    let path = folder.join("scenario.yaml");
    output::write(
        &path,
        MARK,
        &format!(
            "{MARK}: the scenario as it was when the jobs were made.\n{}",
            yaml::write(&spec)
        ),
    )?;
    Ok(path)
}
