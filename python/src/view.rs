//! A graph as Python sees it: its nodes as objects, and the whole as a NetworkX graph.

use kdrop::{Graph, Hop, NodeId};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::errors::RouteError;

/// The nodes of one network: their names, or the nodes of the user's own NetworkX graph.
pub struct Nodes {
    ids: Vec<NodeId>,
    objects: Vec<Py<PyAny>>,
    /// From each object to its number.
    numbers: Py<PyDict>,
}

impl Nodes {
    /// `nodes_named` turns the list of names into the list of objects.
    pub fn new(graph: &Graph, nodes_named: &Bound<'_, PyAny>) -> PyResult<Self> {
        let names: Vec<&str> = graph.nodes().map(|node| graph.name(node)).collect();
        let objects: Vec<Py<PyAny>> = nodes_named.call1((names,))?.extract()?;
        let numbers = PyDict::new(nodes_named.py());
        for (number, object) in objects.iter().enumerate() {
            numbers.set_item(object, number)?;
        }
        Ok(Self {
            ids: graph.nodes().collect(),
            objects,
            numbers: numbers.unbind(),
        })
    }

    pub fn ids(&self) -> &[NodeId] {
        &self.ids
    }

    pub fn object(&self, node: NodeId) -> &Py<PyAny> {
        &self.objects[node.index()]
    }

    pub fn tuple<'py>(&self, py: Python<'py>, nodes: &[NodeId]) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, nodes.iter().map(|&node| self.object(node)))
    }

    /// The tail and the head of each hop.
    pub fn links<'py>(
        &self,
        py: Python<'py>,
        graph: &Graph,
        hops: &[Hop],
    ) -> PyResult<Bound<'py, PyTuple>> {
        let ends = |&hop: &Hop| (self.object(graph.tail(hop)), self.object(graph.head(hop)));
        PyTuple::new(py, hops.iter().map(ends))
    }

    pub fn find(&self, object: &Bound<'_, PyAny>) -> PyResult<NodeId> {
        // What cannot be hashed is no node either.
        match self.numbers.bind(object.py()).get_item(object) {
            Ok(Some(number)) => Ok(self.ids[number.extract::<usize>()?]),
            _ => Err(RouteError::new_err(format!(
                "{object:?} is no node\n  fix: use the graph's nodes, such as {:?}",
                self.objects[0].bind(object.py())
            ))),
        }
    }

    /// The links that are up, as a frozen `networkx.DiGraph`.
    pub fn networkx<'py>(&self, py: Python<'py>, graph: &Graph) -> PyResult<Bound<'py, PyAny>> {
        let edges = PyList::empty(py);
        for &hop in graph.nodes().flat_map(|node| graph.hops_from(node)) {
            let attributes = PyDict::new(py);
            attributes.set_item("fiber", graph.fiber(hop).index())?;
            attributes.set_item("length", graph.length(hop))?;
            attributes.set_item("cost", in_units(graph, graph.cost(hop)))?;
            let tail = self.object(graph.tail(hop));
            let head = self.object(graph.head(hop));
            edges.append((tail, head, attributes))?;
        }
        let networkx = py.import("networkx")?;
        let digraph = networkx.call_method0("DiGraph")?;
        digraph.call_method1("add_nodes_from", (&self.objects,))?;
        digraph.call_method1("add_edges_from", (edges,))?;
        networkx.call_method1("freeze", (digraph,))
    }
}

/// A cost in quanta as a length, or as hops.
pub fn in_units(graph: &Graph, quanta: u64) -> f64 {
    quanta as f64 / graph.quantum().recip()
}

/// The hop from one node to the other, if a link that is up joins them.
pub fn hop_between(graph: &Graph, tail: NodeId, head: NodeId) -> Option<Hop> {
    let mut hops = graph.hops_from(tail).iter().copied();
    hops.find(|&hop| graph.head(hop) == head)
}
