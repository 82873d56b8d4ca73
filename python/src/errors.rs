//! The command's errors as Python's exceptions.

use ntown_common::WrongCall;
use pyo3::exceptions::{PyConnectionError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The command's options, and the arguments that stand for them. Longer phrases come first.
const ARGUMENTS: [(&str, &str); 16] = [
    ("--x and --y, and --z for a third", "columns=(x, y) or columns=(x, y, z)"),
    ("--x and --y, or with --columns", "columns=(x, y)"),
    ("--x and --y", "columns=(x, y)"),
    (", or give its address with --coordinator", ", or check the address"),
    ("rename them with --columns", "rename them"),
    ("--x", "columns"),
    ("--y", "columns"),
    ("--z", "columns"),
    ("--allow-repeats", "allow_repeats=True"),
    ("--data-dir", "data_dir"),
    ("--names", "names"),
    ("--round ", "round="),
    ("--threads", "threads"),
    ("--token-file", "token_file"),
    ("--tls-ca", "tls_ca"),
    ("--wrap", "wrap"),
];

pub(crate) fn in_python_words(text: &str) -> String {
    ARGUMENTS.iter().fold(text.into(), |text, (option, argument)| text.replace(option, argument))
}

fn message(error: &anyhow::Error) -> String {
    in_python_words(&format!("{error:#}"))
}

/// For an error in what the caller has given.
pub(crate) fn wrong(error: impl Into<anyhow::Error>) -> PyErr {
    PyValueError::new_err(message(&error.into()))
}

/// For an error of the work itself.
pub(crate) fn failed(error: anyhow::Error) -> PyErr {
    match error.is::<WrongCall>() {
        true => wrong(error),
        false => PyRuntimeError::new_err(message(&error)),
    }
}

pub(crate) fn not_connected(error: anyhow::Error) -> PyErr {
    PyConnectionError::new_err(message(&error))
}

/// The system's own errors keep their kind, such as `FileNotFoundError`.
pub(crate) fn unusable_file(error: anyhow::Error) -> PyErr {
    match error.downcast_ref::<std::io::Error>() {
        Some(cause) => std::io::Error::new(cause.kind(), message(&error)).into(),
        None => wrong(error),
    }
}
