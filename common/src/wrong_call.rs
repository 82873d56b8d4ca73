//! Errors for which the caller is to blame, as opposed to the machine, a file or a peer.

use std::fmt;

/// The command exits with status 2 for these, and Python raises `ValueError`.
#[derive(Debug)]
pub struct WrongCall(String);

impl fmt::Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

pub fn wrong_call(cause: impl fmt::Display) -> anyhow::Error {
    WrongCall(format!("{cause:#}")).into()
}
