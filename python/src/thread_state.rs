//! Keeps Python's state of a thread that Python did not start.

use std::thread::{self, ThreadId};

use pyo3::ffi::{PyGILState_Ensure, PyGILState_Release, PyGILState_STATE};
use pyo3::prelude::*;

/// While this lives, the thread's state outlasts each [`Python::attach`]. Otherwise every call of a
/// router maps and unmaps a stack for Python's frames, which takes longer than a short function.
pub struct ThreadState {
    thread: ThreadId,
}

#[allow(unsafe_code)]
impl ThreadState {
    pub fn keep(_attached: Python<'_>) -> Self {
        // SAFETY: the thread is attached, so this only adds to the count of its state's users.
        unsafe { PyGILState_Ensure() };
        Self {
            thread: thread::current().id(),
        }
    }
}

#[allow(unsafe_code)]
impl Drop for ThreadState {
    fn drop(&mut self) {
        if thread::current().id() == self.thread {
            // SAFETY: this undoes `keep` on the same thread, which is attached as it was then.
            Python::attach(|_| unsafe { PyGILState_Release(PyGILState_STATE::PyGILState_LOCKED) });
        }
    }
}
