//! The keys that name a file of rows, and which reader each has for which data.

use super::contents::profile::Quantity;
use super::contents::reading::Reading;
use super::contents::{ball_profile, eos, field_profile, peak_profile, profile};
use super::schema::{Config, Curvature, DataFamily, ModelName};
use super::table::Request;
use crate::error::Result;

/// Only the rows are stored, so that a folder's configuration needs no other file.
pub(super) struct FileKeys {
    pub file: &'static str,
    pub columns: &'static str,
    pub rows: &'static str,
    pub read: fn(&Request, &Given) -> Result<Reading>,
}

/// The rest of the configuration, not yet validated.
pub(super) struct Given<'a> {
    pub config: &'a Config,
    /// Whether the user has set a key.
    pub has: &'a dyn Fn(&str) -> bool,
}

pub(super) const FILES: [FileKeys; 2] = [
    FileKeys { file: profile::FILE, columns: profile::COLUMNS, rows: profile::ROWS, read: read_profile },
    FileKeys { file: eos::FILE, columns: eos::COLUMNS, rows: eos::ROWS, read: read_eos },
];

const QUANTITIES: [&Quantity; 5] =
    [&ball_profile::DENSITY, &field_profile::FIELD, &peak_profile::ZETA, &peak_profile::K, &peak_profile::COMPACTION];

fn read_profile(request: &Request, given: &Given) -> Result<Reading> {
    let (table, data) = (profile::open(request, &QUANTITIES)?, &given.config.initial_data);
    match (given.config.matter.model, data.family) {
        (_, DataFamily::Primordial) => {
            let curvature = if data.curvature == Curvature::K { "K" } else { "zeta" };
            peak_profile::read(&table, (given.has)(peak_profile::CURVATURE).then_some(curvature), &QUANTITIES)
        }
        (ModelName::Fluid, _) => profile::read(&table, &ball_profile::DENSITY, &QUANTITIES),
        (ModelName::Scalar, _) => profile::read(&table, &field_profile::FIELD, &QUANTITIES),
    }
}

fn read_eos(request: &Request, given: &Given) -> Result<Reading> {
    eos::read(request, given.config.fluid.eos_entry)
}
