//! Parallel fibers, transmitters and receivers.

use std::sync::Arc;

use serde::Serialize;

use super::Labels;
use super::context::Context;
use super::spec::{AtNodes, NetworkSpec};
use super::values::Sweep;
use crate::error::{Error, Result};
use crate::input::words::quote;
use crate::limits;
use crate::network::{Graph, Network};
use crate::spectrum::Transceivers;

/// What is installed at one point. An empty list stands for the default.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Equipment {
    /// By link. The default is 1.
    pub parallel: Arc<[u32]>,
    /// By node. The default is no limit.
    pub transmitters: Arc<[u32]>,
    pub receivers: Arc<[u32]>,
}

impl Equipment {
    pub fn parallel_by_fiber(&self, graph: &Graph) -> Vec<u32> {
        let fibers_a_link = graph.fiber_count() / graph.network.links.len();
        let parallel = |fiber| self.parallel.get(fiber / fibers_a_link).copied();
        (0..graph.fiber_count())
            .map(|fiber| parallel(fiber).unwrap_or(1))
            .collect()
    }

    pub fn transceivers(&self) -> Transceivers {
        Transceivers::new(self.transmitters.to_vec(), self.receivers.to_vec())
    }
}

/// One value of a swept key: its label, if the scenario sets the key, and the counts that it stands for.
#[derive(Clone, Default)]
struct Setting<L> {
    label: Option<L>,
    counts: Arc<[u32]>,
}

/// One combination of the keys.
pub struct Variant {
    parallel: Setting<u32>,
    transmitters: Setting<String>,
    receivers: Setting<String>,
}

impl Variant {
    pub fn label(&self, labels: &mut Labels) {
        labels.parallel = self.parallel.label;
        labels.transmitters.clone_from(&self.transmitters.label);
        labels.receivers.clone_from(&self.receivers.label);
    }

    pub fn equipment(&self) -> Equipment {
        Equipment {
            parallel: self.parallel.counts.clone(),
            transmitters: self.transmitters.counts.clone(),
            receivers: self.receivers.counts.clone(),
        }
    }
}

/// In the order of the columns, with the last varying fastest.
pub fn resolve(
    spec: &NetworkSpec,
    network: &Network,
    context: &mut Context<'_>,
) -> Result<Vec<Variant>> {
    let parallel = parallel(spec, network, context);
    let transmitters = at_nodes(spec.transmitters.as_ref(), network)
        .map_err(|error| context.blame("network.transmitters", error))?;
    let receivers = at_nodes(spec.receivers.as_ref(), network)
        .map_err(|error| context.blame("network.receivers", error))?;
    let total = parallel.len() * transmitters.len() * receivers.len();
    limits::check(total, limits::POINTS, "points")?;
    let mut variants = Vec::new();
    for parallel in &parallel {
        for transmitters in &transmitters {
            variants.extend(receivers.iter().map(|receivers| Variant {
                parallel: parallel.clone(),
                transmitters: transmitters.clone(),
                receivers: receivers.clone(),
            }));
        }
    }
    Ok(variants)
}

fn parallel(spec: &NetworkSpec, network: &Network, context: &mut Context<'_>) -> Vec<Setting<u32>> {
    let setting = |label: Option<u32>| {
        let links = network.links.iter();
        let mut counts: Vec<u32> = links
            .map(|link| link.parallel.or(label).unwrap_or(1))
            .collect();
        if counts.iter().all(|&count| count == 1) {
            counts.clear();
        }
        Setting {
            label,
            counts: counts.into(),
        }
    };
    let all_own = network.links.iter().all(|link| link.parallel.is_some());
    match &spec.parallel {
        Some(sweep) if !all_own => {
            let counts = sweep.values.iter().map(|count| count.value as u32);
            counts.map(Some).map(setting).collect()
        }
        _ => {
            let why = format!(
                "when every link of {} has its own number of fibers",
                network.name
            );
            if all_own {
                context.unused(&["network.parallel"], &why);
            }
            vec![setting(None)]
        }
    }
}

fn at_nodes(sweep: Option<&Sweep<AtNodes>>, network: &Network) -> Result<Vec<Setting<String>>> {
    let Some(sweep) = sweep else {
        return Ok(vec![Setting::default()]);
    };
    let directory = network.directory();
    let setting = |value: &AtNodes| {
        let listed = match value {
            AtNodes::Every(count) => {
                return Ok(Setting {
                    label: Some(count.value.to_string()),
                    counts: vec![count.value as u32; network.nodes.len()].into(),
                });
            }
            AtNodes::Listed(listed) => listed,
        };
        let mut counts = vec![Transceivers::PLENTY; network.nodes.len()];
        let mut label = Vec::new();
        for (name, count) in &listed.entries {
            let node = directory
                .find(&name.text)
                .map_err(|error| error.at_line(name.line))?;
            if counts[node.index()] != Transceivers::PLENTY {
                let cause = format!("the node {} is listed twice", quote(&name.text));
                return Err(Error::input(cause, "keep one").at_line(name.line));
            }
            counts[node.index()] = *count as u32;
            label.push(format!("{}:{count}", network.name_of(node)));
        }
        Ok(Setting {
            label: Some(label.join("|")),
            counts: counts.into(),
        })
    };
    sweep.values.iter().map(setting).collect()
}
