//! From the package's `Tree` objects to a checked route, and back.

use kdrop::{Graph, LightTree, NodeId, PlacedTree, Query, Route, TreeBuilder, Wavelength};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};

use crate::errors::RouteError;
use crate::view::{Nodes, hop_between};

fn tree_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static TREE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    TREE.import(py, "kdrop._trees", "Tree")
}

fn refusal(cause: &str, fix: &str) -> PyErr {
    RouteError::new_err(format!("{cause}\n  fix: {fix}"))
}

/// Refuses a route that breaks the model.
pub fn check(query: &Query<'_>, route: &Route) -> PyResult<()> {
    let Some(fault) = query.fault(route) else {
        return Ok(());
    };
    let fix = "make each destination a drop of one tree from the source, with at most k to a tree";
    Err(refusal(fault, fix))
}

/// Makes `route` of `answer`, which is None, a tree, or any iterable of trees.
pub fn read(
    answer: &Bound<'_, PyAny>,
    nodes: &Nodes,
    query: &Query<'_>,
    route: &mut Route,
) -> PyResult<()> {
    route.clear();
    let class = tree_class(answer.py())?;
    let no_tree = |value: &Bound<'_, PyAny>| {
        let fix = "give a list of kdrop.Tree, or None to block the request";
        refusal(&format!("{value:?} is no tree"), fix)
    };
    if answer.is_instance(class)? {
        add(answer, nodes, query, route)?;
    } else if !answer.is_none() {
        for tree in answer.try_iter().map_err(|_| no_tree(answer))? {
            let tree = tree?;
            if !tree.is_instance(class)? {
                return Err(no_tree(&tree));
            }
            add(&tree, nodes, query, route)?;
        }
    }
    check(query, route)
}

fn add(
    tree: &Bound<'_, PyAny>,
    nodes: &Nodes,
    query: &Query<'_>,
    route: &mut Route,
) -> PyResult<()> {
    let py = tree.py();
    let mut links = Vec::new();
    for link in tree.getattr(intern!(py, "links"))?.try_iter()? {
        let link = link?;
        let Ok([one, other]) = link.extract::<[Bound<'_, PyAny>; 2]>() else {
            let fix = "give each link as a pair of nodes, or use Tree.from_paths";
            return Err(refusal(&format!("{link:?} is no link"), fix));
        };
        links.push([nodes.find(&one)?, nodes.find(&other)?]);
    }
    let mut drops = Vec::new();
    for drop in tree.getattr(intern!(py, "drops"))?.try_iter()? {
        drops.push(nodes.find(&drop?)?);
    }
    let number = tree.getattr(intern!(py, "wavelength"))?;
    let mut builder = route.tree(query);
    join(query.graph, &mut builder, links)?;
    finish(builder, &drops, wavelength(&number, query)?);
    Ok(())
}

/// Adds `links`, which may come in any order and direction, outward from the source.
fn join(graph: &Graph, tree: &mut TreeBuilder<'_>, mut links: Vec<[NodeId; 2]>) -> PyResult<()> {
    let named = |[one, other]: [NodeId; 2]| format!("{} - {}", graph.name(one), graph.name(other));
    let mut joined = Vec::new();
    while !links.is_empty() {
        let mut apart = Vec::new();
        for &[one, other] in &links {
            let [tail, head] = if tree.contains(one) {
                [one, other]
            } else {
                [other, one]
            };
            let Some(hop) = hop_between(graph, tail, head) else {
                let cause = format!("there is no link {}, or it is down", named([one, other]));
                return Err(refusal(&cause, "use the graph's edges"));
            };
            if !tree.contains(tail) {
                apart.push([one, other]);
            } else if !tree.contains(head) {
                tree.extend([hop]);
                joined.push(hop);
            } else if !joined.contains(&hop) && !joined.contains(&hop.reverse()) {
                let cause = format!("the link {} closes a cycle", named([one, other]));
                return Err(refusal(&cause, "give each node one way from the source"));
            }
        }
        if apart.len() == links.len() {
            let cause = format!("the link {} is not joined to the source", named(apart[0]));
            return Err(refusal(&cause, "start every tree at the request's source"));
        }
        links = apart;
    }
    Ok(())
}

/// The wavelength with this `number`, unless that is None.
pub fn wavelength(number: &Bound<'_, PyAny>, query: &Query<'_>) -> PyResult<Option<Wavelength>> {
    if number.is_none() {
        return Ok(None);
    }
    let index = number.extract::<usize>().ok();
    let found = index.and_then(|index| query.spectrum.wavelengths().nth(index));
    found.map(Some).ok_or_else(|| {
        let highest = query.spectrum.wavelengths().len() - 1;
        let fix = format!("use a whole number from 0 to {highest}, or None");
        refusal(&format!("{number:?} is no wavelength"), &fix)
    })
}

pub fn finish(tree: TreeBuilder<'_>, drops: &[NodeId], wavelength: Option<Wavelength>) {
    match wavelength {
        Some(wavelength) => tree.finish_on(drops, wavelength),
        None => tree.finish(drops),
    }
}

/// The trees of `route`, as a tuple of `Tree`.
pub fn of_route<'py>(
    py: Python<'py>,
    nodes: &Nodes,
    graph: &Graph,
    route: &Route,
) -> PyResult<Bound<'py, PyTuple>> {
    let object = |tree: LightTree<'_>| {
        let links = nodes.links(py, graph, tree.hops)?;
        tree_class(py)?.call1((links, nodes.tuple(py, tree.drops)?))
    };
    let trees: Vec<_> = route.trees().map(object).collect::<PyResult<_>>()?;
    PyTuple::new(py, trees)
}

pub fn placed<'py>(
    py: Python<'py>,
    nodes: &Nodes,
    graph: &Graph,
    tree: &PlacedTree,
) -> PyResult<Bound<'py, PyAny>> {
    static PLACED: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let wavelengths = tree.wavelengths.iter().map(|wavelength| wavelength.index());
    PLACED.import(py, "kdrop._trees", "PlacedTree")?.call1((
        nodes.links(py, graph, &tree.hops)?,
        nodes.tuple(py, &tree.drops)?,
        PyTuple::new(py, wavelengths)?,
        tree.slots,
        tree.backup,
    ))
}
