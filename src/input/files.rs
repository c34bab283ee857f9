//! The keys that name a file of rows.

use toml::Value;

use super::intake::Intake;
use super::profile::{self, Ordinate};
use super::slice;
use super::table::Request;
use crate::error::Result;

/// Only the rows are stored, so that a folder's configuration needs no other file.
pub struct FileKeys {
    pub file: &'static str,
    pub columns: &'static str,
    pub rows: &'static str,
    pub read: Reader,
}

type Reader = fn(&Request, &Given) -> Result<Intake<Vec<f64>>>;

/// What a file's reader may know besides the file.
pub struct Given<'a> {
    /// The value of a key that the user has set, not yet checked.
    pub value: &'a dyn Fn(&str) -> Option<&'a Value>,
    /// What the profiles of all data hold, so that a table meant for other data is known as such.
    pub quantities: &'a [&'a Ordinate],
}

impl FileKeys {
    /// Those of a profile that this function reads.
    pub const fn of_profile(read: Reader) -> Self {
        Self { file: profile::FILE, columns: profile::COLUMNS, rows: profile::ROWS, read }
    }

    /// The same for a table in r and θ.
    pub const fn of_slice(read: Reader) -> Self {
        Self { file: slice::FILE, columns: profile::COLUMNS, rows: slice::ROWS, read }
    }
}

impl Given<'_> {
    /// For data whose profile can be only one thing.
    pub fn read_profile(&self, request: &Request, wanted: &Ordinate) -> Result<Intake<Vec<f64>>> {
        profile::read(&profile::open(request, self.quantities)?, wanted, self.quantities).map(Intake::widened)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        (self.value)(key)?.clone().try_into().ok()
    }
}
