//! The library's errors as the package's exceptions.

use kdrop::ErrorKind;
use pyo3::{PyErr, import_exception};

import_exception!(kdrop._errors, Error);
import_exception!(kdrop._errors, InputError);
import_exception!(kdrop._errors, RouteError);

pub fn raise(error: kdrop::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}
