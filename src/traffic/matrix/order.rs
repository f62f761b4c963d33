//! Which node is meant by a row that has no name, or by a node of another file.

use crate::error::{Result, Warnings};
use crate::input::words::list;
use crate::network::{Network, NodeId};

/// The nodes in numeric order if all their names are whole numbers, and otherwise as the topology has them.
pub fn unnamed(network: &Network, warnings: &mut Warnings) -> Vec<NodeId> {
    let mut nodes: Vec<NodeId> = (0..network.nodes.len() as u32).map(NodeId).collect();
    let number = |node: &NodeId| network.name_of(*node).parse::<i64>().ok();
    let order = if nodes.iter().all(|node| number(node).is_some()) {
        nodes.sort_by_key(number);
        "numeric order"
    } else {
        "the order of the topology file"
    };
    let names = list(nodes.iter().map(|&node| network.name_of(node)), 8);
    warnings.push(format!(
        "the matrix names no nodes, so its rows and columns follow {order}: {names}"
    ));
    nodes
}

/// The node of `network` for each node of `file`. One that has no demands need not be found.
pub fn match_nodes(
    file: &Network,
    network: &Network,
    warnings: &mut Warnings,
) -> Result<Vec<NodeId>> {
    let directory = network.directory();
    let all_found = file
        .nodes
        .iter()
        .all(|site| directory.get(&site.name).is_some());
    if !all_found && file.nodes.len() == network.nodes.len() && has_placeholder_names(file) {
        return Ok(unnamed(network, warnings));
    }
    let pairs = file
        .demands
        .iter()
        .flat_map(|demand| [demand.from, demand.to]);
    let groups = file
        .groups
        .iter()
        .flat_map(|group| group.to.iter().copied().chain([group.from]));
    let mut nodes = vec![NodeId::default(); file.nodes.len()];
    for node in pairs.chain(groups) {
        nodes[node.index()] = directory.find(file.name_of(node))?;
    }
    Ok(nodes)
}

/// Net2Plan calls the nodes of a bare matrix `Node 0`, `Node 1` and so on.
fn has_placeholder_names(file: &Network) -> bool {
    let mut numbered = file.nodes.iter().enumerate();
    numbered.all(|(index, site)| {
        ["Node ", "n", ""]
            .iter()
            .any(|prefix| site.name == format!("{prefix}{index}"))
    })
}
