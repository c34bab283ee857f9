//! Why there is no number.

use std::fmt;

/// Something derived from the data, or why they cannot give it.
pub type Derived<T> = Result<T, Reason>;

#[derive(Clone, Debug)]
pub enum Reason {
    /// Other or more data could give it.
    Lacking(String),
    /// Data of this kind have no such thing.
    Inapplicable(&'static str),
}

impl From<String> for Reason {
    fn from(text: String) -> Self {
        Self::Lacking(text)
    }
}

impl From<&str> for Reason {
    fn from(text: &str) -> Self {
        Self::Lacking(text.to_owned())
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Lacking(text) => text,
            Self::Inapplicable(text) => text,
        })
    }
}
