//! The library's errors as Python exceptions.

use idsieve::ErrorKind;
use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};

create_exception!(
    idsieve,
    Error,
    PyException,
    "Any error of idsieve. Its message names the file, the place and the cause."
);
create_exception!(idsieve, FileError, Error, "A file could not be opened, read or written.");
create_exception!(idsieve, ModelError, Error, "A model or a stored index cannot be read.");
create_exception!(idsieve, RulesError, Error, "An IDS file cannot be read.");
create_exception!(idsieve, UsageError, Error, "An argument or a configuration is faulty.");

pub fn raise(error: idsieve::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io => FileError::new_err(message),
        ErrorKind::Model => ModelError::new_err(message),
        ErrorKind::Rules => RulesError::new_err(message),
        ErrorKind::Usage => UsageError::new_err(message),
        _ => Error::new_err(message),
    }
}
