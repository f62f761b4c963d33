//! A Python function as a router, and how its exceptions get back to the caller.

use std::ffi::c_ulong;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kdrop::{Query, Route, RouterError};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::errors::RouteError;
use crate::request::Request;
use crate::thread_state::ThreadState;
use crate::view::Nodes;
use crate::{arrays, trees};

#[derive(Default)]
struct State {
    /// The first exception, from a router, the progress callback or a signal.
    error: Option<PyErr>,
    /// Python's numbers of the threads that are inside a router.
    routing: Vec<c_ulong>,
}

/// What a scenario's routers share with the thread that waits for them.
#[derive(Default)]
pub struct Halt {
    state: Mutex<State>,
}

impl Halt {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_called(&self) -> bool {
        self.state().error.is_some()
    }

    /// Ends the work with `error`, unless there was an earlier one. Routers that are running are
    /// interrupted, since one may never return.
    pub fn call(&self, py: Python<'_>, error: PyErr) {
        let mut state = self.state();
        if state.error.is_some() {
            return;
        }
        state.error = Some(error);
        let interrupt = py.get_type::<PyKeyboardInterrupt>();
        for &thread in &state.routing {
            // SAFETY: this thread is attached, and the pointer is to a class of exceptions.
            #[allow(unsafe_code)]
            unsafe {
                pyo3::ffi::PyThreadState_SetAsyncExc(thread as _, interrupt.as_ptr());
            }
        }
    }

    /// An exception goes before `result`, which then tells only that the work has stopped.
    pub fn conclude<T>(&self, result: kdrop::Result<T>) -> PyResult<T> {
        let error = self.state().error.take();
        match error {
            Some(error) => Err(error),
            None => result.map_err(crate::errors::raise),
        }
    }

    /// Runs `work` so that a [call](Self::call) interrupts it.
    fn watch(&self, py: Python<'_>, work: impl FnOnce() -> PyResult<()>) -> PyResult<()> {
        static GET_IDENT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let get_ident = GET_IDENT.import(py, "threading", "get_ident")?;
        let thread: c_ulong = get_ident.call0()?.extract()?;
        if self.is_called() {
            return Err(PyKeyboardInterrupt::new_err(()));
        }
        self.state().routing.push(thread);
        let result = work();
        self.state().routing.retain(|&other| other != thread);
        result
    }
}

/// The package's `Router`.
#[derive(FromPyObject)]
pub struct Definition {
    pub function: Py<PyAny>,
    pub version: Option<String>,
    pub fixed: bool,
}

/// What all the routers made of one definition share.
pub struct Shared {
    pub name: String,
    pub definition: Definition,
    pub nodes_named: Py<PyAny>,
    pub halt: Arc<Halt>,
}

struct Network {
    nodes: Nodes,
    graph: Py<PyAny>,
}

pub struct Router {
    shared: Arc<Shared>,
    /// The engine makes a router for each graph.
    network: Option<Network>,
    thread_state: Option<ThreadState>,
}

impl Router {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            network: None,
            thread_state: None,
        }
    }

    fn ask(&mut self, py: Python<'_>, query: &Query<'_>, route: &mut Route) -> PyResult<()> {
        let Network { nodes, graph } = match &mut self.network {
            Some(network) => network,
            none => {
                let nodes = Nodes::new(query.graph, self.shared.nodes_named.bind(py))?;
                let graph = nodes.networkx(py, query.graph)?.unbind();
                none.insert(Network { nodes, graph })
            }
        };
        let request = Bound::new(py, Request::new(py, nodes, query, None)?)?;
        let free = arrays::free(py, query.spectrum)?;
        let function = self.shared.definition.function.bind(py);
        let answer = function.call1((&request, &*graph, free))?;
        let read = trees::read(&answer, nodes, query, route).and_then(|()| {
            let is_tuned = route.trees().any(|tree| tree.wavelength.is_some());
            if self.shared.definition.fixed && is_tuned {
                let fault = "a fixed route names a wavelength\n  fix: leave out `fixed=True`";
                return Err(RouteError::new_err(fault));
            }
            Ok(())
        });
        read.map_err(|error| {
            if !error.is_instance_of::<RouteError>(py) || error.traceback(py).is_some() {
                return error;
            }
            RouteError::new_err(format!(
                "the router `{}` broke the model on {}: {}",
                self.shared.name,
                request.get().__repr__(py),
                error.value(py)
            ))
        })
    }
}

impl kdrop::Router for Router {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        if self.try_route(query, route).is_err() {
            route.clear();
        }
    }

    /// The exception itself reaches the caller through the [`Halt`].
    fn try_route(&mut self, query: &Query<'_>, route: &mut Route) -> Result<(), RouterError> {
        let halt = self.shared.halt.clone();
        Python::attach(|py| {
            // A fixed router is asked seldom, and passes from thread to thread.
            if self.thread_state.is_none() && !self.shared.definition.fixed {
                self.thread_state = Some(ThreadState::keep(py));
            }
            let answer = halt.watch(py, || self.ask(py, query, route));
            answer.map_err(|error| {
                halt.call(py, error);
                "it raised an exception".into()
            })
        })
    }

    fn is_fixed(&self) -> bool {
        self.shared.definition.fixed
    }

    fn knows_slots(&self) -> bool {
        true
    }
}
