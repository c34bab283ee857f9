//! What a run's user must know beside its result.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One entry of the list that the summary, the console, `status` and the report all read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// A short name of its kind, for scripts.
    pub code: String,
    /// What happened, and what would help.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
