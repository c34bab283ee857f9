//! Interface of the in-memory evolution.

use std::ops::Range;

use ndarray::Array3;
use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::diagnostics::{Findings, Row};
use crate::error::Result;
use crate::parallel::Comm;

/// Steps between two inspections of the slice.
pub const STEPS_PER_INSPECTION: u64 = 8;

/// Everything but the fields that a run needs in order to continue. The same on every rank; all finite.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub steps: u64,
    pub t: f64,
    pub tau: f64,
    pub dt: f64,
    pub n_r: usize,
    /// Largest density at the last inspection.
    pub rho_max_now: f64,
    pub mass_adm: f64,
    pub psi_center_initial: f64,
    pub angular_momentum_initial: f64,
    pub findings: Findings,
}

/// One rank's part of some named fields. (Will live in `crate::grid`.)
pub struct Slab {
    pub names: Vec<&'static str>,
    /// Cells of the whole grid: (θ, r).
    pub global_shape: (usize, usize),
    pub theta: Range<usize>,
    pub r: Range<usize>,
    /// Indexed by (field, θ, r), interior cells only.
    pub values: Array3<f64>,
}

/// Cell centres and faces of the whole grid. (Will live in `crate::grid`.)
pub struct Coordinates {
    pub r: Vec<f64>,
    pub r_faces: Vec<f64>,
    pub theta: Vec<f64>,
    pub theta_faces: Vec<f64>,
}

/// Grid, decomposition and memory of a run; `Display` prints them for `check` and the log.
pub struct Plan {
    pub bytes_per_rank: u64,
    pub bytes_total: u64,
    /// Size of a checkpoint or snapshot on the starting grid, whichever is larger.
    pub file_bytes: u64,
}

impl Plan {
    /// Allocates nothing of the grid's size and starts no MPI. `BadInput` if the ranks, the grid or the SIMD level do not fit.
    pub fn new(_config: &Config, _ranks: usize) -> Result<Self> { unimplemented!() }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { unimplemented!() }
}

/// Wall seconds spent on this rank.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub compute: f64,
    pub halo: f64,
    pub reductions: f64,
    pub diagnostics: f64,
}

/// A run in memory. Methods that take `&mut self` are collective, and fail alike on every rank.
pub struct Evolution<'a> {
    _comm: &'a Comm,
}

impl<'a> Evolution<'a> {
    /// Solves for the initial data and inspects them.
    pub fn start(_config: &Config, _comm: &'a Comm) -> Result<Self> { unimplemented!() }
    /// Continues from a checkpoint. `read` fills the values of a slab shaped like `restart_slab`'s; its error must be the same on every rank.
    pub fn restore(_config: &Config, _comm: &'a Comm, _progress: Progress, _read: impl FnOnce(&mut Slab) -> Result<()>) -> Result<Self> { unimplemented!() }
    /// Steps to the next multiple of `STEPS_PER_INSPECTION` and inspects (step size, fate, horizon, zoom), but never
    /// beyond `max_steps` or `t_end`. `request` is asked once per inspection on every rank; the greatest answer of all ranks is
    /// returned, riding on the inspection's one reduction (0 if there was no inspection). `Numerical` on NaN.
    pub fn advance(&mut self, _request: impl FnOnce() -> u8) -> Result<u8> { unimplemented!() }
    /// Whether no whole step is left: at `max_steps`, within a step of `t_end`, or fate settled with `stop_on_fate`.
    pub fn is_over(&self) -> bool { unimplemented!() }
    /// Once `is_over`: takes the short step onto `t_end`, if that is the limit, and brings the findings up to date.
    /// Write the last checkpoint BEFORE this, and the last row, snapshot, digest and summary AFTER it; a resume with later
    /// limits drops what was written after the checkpoint, and so equals an unbroken run.
    pub fn finish(&mut self) -> Result<()> { unimplemented!() }
    pub fn progress(&self) -> &Progress { unimplemented!() }
    /// Measures a row of the time series, the same on every rank. Does not alter the evolution.
    pub fn row(&mut self) -> Row { unimplemented!() }
    /// What a checkpoint stores, and what `state_digest` hashes.
    pub fn restart_slab(&self) -> Slab { unimplemented!() }
    /// What a snapshot stores: among others "rho", "omega", "areal_radius", "lapse", "psi". Does not alter the evolution.
    pub fn snapshot_slab(&mut self) -> Slab { unimplemented!() }
    pub fn coordinates(&self) -> Coordinates { unimplemented!() }
    pub fn timings(&self) -> Timings { unimplemented!() }
}
