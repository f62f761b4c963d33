//! Reads a scenario, with overrides and users' own algorithms.

use std::path::Path;
use std::sync::Arc;

use super::methods::Registry;
use super::{Job, Scenario, resolve};
use crate::assignment::Assigner;
use crate::error::{Error, OVERRIDE_LINE, Result, Warnings};
use crate::input::tree::{Entry, Node, Value};
use crate::input::words::{fold, quote, trim};
use crate::input::{text, yaml};
use crate::limits;
use crate::routing::Router;

/// Loads scenarios that may name routers and assigners of your own. See the [crate page](crate).
#[derive(Default)]
#[must_use]
pub struct Loader {
    registry: Registry,
    overrides: Vec<String>,
}

impl Loader {
    /// A loader that knows the built-in algorithms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `routing.algorithm` be `name`, in place of any built-in of that name.
    ///
    /// `make` is called for each replication; a [fixed](Router::is_fixed) router may serve several.
    pub fn router<R: Router + 'static>(
        mut self,
        name: &str,
        make: impl Fn() -> R + Send + Sync + 'static,
    ) -> Self {
        self.registry
            .routers
            .insert(0, (name.to_owned(), Arc::new(move || Box::new(make()))));
        self
    }

    /// Lets `assignment` be `name`, in place of any built-in of that name. `make` is called for each
    /// replication.
    pub fn assigner<A: Assigner + 'static>(
        mut self,
        name: &str,
        make: impl Fn() -> A + Send + Sync + 'static,
    ) -> Self {
        self.registry
            .assigners
            .insert(0, (name.to_owned(), Arc::new(move || Box::new(make()))));
        self
    }

    /// Overrides a key, as `--set` does: `traffic.load=[40, 50]`. An empty value removes the key.
    pub fn set(mut self, assignment: &str) -> Self {
        self.overrides.push(assignment.to_owned());
        self
    }

    /// Reads a scenario file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Scenario> {
        self.load_for(path.as_ref(), Some(Job::Run))
    }

    /// Reads a scenario from text. Paths in it are relative to the working directory.
    pub fn parse(&self, yaml: &str) -> Result<Scenario> {
        self.parse_for(yaml, Some(Job::Run))
    }

    /// Without a `job`, the scenario's keys tell which it is for.
    pub(crate) fn load_for(&self, path: &Path, job: Option<Job>) -> Result<Scenario> {
        let mut warnings = Warnings::default();
        let text = warnings.about(&path.display().to_string(), |warnings| {
            text::read(path, warnings)
        })?;
        self.read(&text, path, job, warnings)
    }

    pub(crate) fn parse_for(&self, yaml: &str, job: Option<Job>) -> Result<Scenario> {
        self.read(
            &text::decode(yaml.as_bytes(), &mut Warnings::default())?,
            Path::new("scenario"),
            job,
            Warnings::default(),
        )
    }

    fn read(
        &self,
        text: &str,
        path: &Path,
        job: Option<Job>,
        mut warnings: Warnings,
    ) -> Result<Scenario> {
        let mut root = warnings.about(&path.display().to_string(), |warnings| {
            yaml::parse(text, warnings)
        })?;
        self.overrides
            .iter()
            .try_for_each(|assignment| apply(&mut root, assignment))?;
        resolve::resolve(&root, path, job, &self.registry, warnings)
            .map_err(|error| error.in_file(path.display()))
    }
}

fn apply(root: &mut Node, assignment: &str) -> Result<()> {
    let place = format!("--set {}", quote(assignment));
    let malformed = || {
        Error::input(
            "this is not `key.path=value`",
            "write, for example, --set traffic.load=50",
        )
        .in_file(&place)
    };
    let (path, value) = assignment
        .split_once('=')
        .filter(|(path, _)| !trim(path).is_empty())
        .ok_or_else(malformed)?;
    let mut value =
        yaml::parse(value, &mut Warnings::default()).map_err(|error| error.in_file(&place))?;
    mark(&mut value);
    let keys: Vec<&str> = path.split('.').map(trim).collect();
    limits::check(keys.len(), limits::DEPTH, "levels of nesting")
        .map_err(|error| error.in_file(&place))?;
    put(root, &keys, value);
    Ok(())
}

fn put(node: &mut Node, keys: &[&str], value: Node) {
    let Some((key, below)) = keys.split_first() else {
        return *node = value;
    };
    let mut entries = match std::mem::replace(&mut node.value, Value::Null) {
        Value::Map(entries) => entries,
        _ => Vec::new(),
    };
    let same = |entry: &Entry| entry.key == *key;
    let at = entries.iter().position(same).or_else(|| {
        entries
            .iter()
            .position(|entry| fold(&entry.key) == fold(key))
    });
    let at = at.unwrap_or_else(|| {
        let node = Node {
            line: OVERRIDE_LINE,
            value: Value::Null,
        };
        entries.push(Entry {
            key: (*key).to_owned(),
            line: OVERRIDE_LINE,
            node,
        });
        entries.len() - 1
    });
    if below.is_empty() {
        entries[at].line = OVERRIDE_LINE;
    }
    put(&mut entries[at].node, below, value);
    entries.retain(|entry| entry.line != OVERRIDE_LINE || !matches!(entry.node.value, Value::Null));
    node.value = Value::Map(entries);
}

fn mark(node: &mut Node) {
    node.line = OVERRIDE_LINE;
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(mark),
        Value::Map(entries) => entries.iter_mut().for_each(|entry| {
            entry.line = OVERRIDE_LINE;
            mark(&mut entry.node);
        }),
        _ => {}
    }
}
