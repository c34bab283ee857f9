//! What can go wrong, sorted by the exit code it ends in.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// Any failure of the library. It is plain data so that one rank can send it to the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user's input cannot be run; the message names the key or file.
    #[error("{0}")]
    BadInput(String),
    /// A file or folder could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// The evolution broke down; the message names field, place and time.
    #[error("{0}")]
    Numerical(String),
    /// Any other fault.
    #[error("{0}")]
    Fault(String),
}

/// The library's result type.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The process exit code for this error.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Io { .. } | Self::Fault(_) => 1,
            Self::BadInput(_) => 2,
            Self::Numerical(_) => 3,
        }
    }
}

/// Attaches the path to a failed file operation.
pub(crate) trait AtPath<T> {
    fn at_path(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> AtPath<T> for std::result::Result<T, E> {
    fn at_path(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { path: path.to_owned(), cause: cause.to_string() })
    }
}
