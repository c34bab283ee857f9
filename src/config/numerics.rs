//! The keys that hold for any matter: grid, evolution, output and ranks.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GridConfig {
    /// Interior radial cells at the start.
    pub n_r: usize,
    /// Cells on one hemisphere; see `Config::n_theta`.
    pub n_theta: Option<usize>,
    /// Radius of the outer face.
    pub r_out: f64,
    /// Ratio c of neighbouring cell widths.
    pub stretch: f64,
    /// Whether the radial grid follows the collapse.
    pub zoom: bool,
    /// Cells that the zoom keeps across the smallest structure; see `Config::zoom_cells`.
    pub zoom_cells: Option<f64>,
    /// Cells in θ that it keeps across the narrowest feature; see `Config::zoom_rays`.
    pub zoom_rays: Option<f64>,
    /// E-folds by which the zoom may refine the starting grid.
    pub zoom_depth: f64,
}

impl GridConfig {
    pub const LEAST_N_R: usize = 8;
    /// With this many cells per 1/ln c, the core is resolved about as well as the stretched zone.
    const ZOOM_CELLS_PER_EFOLD: f64 = 0.3;
    const FINEST_DEFAULT_STRETCH: f64 = 1.001;

    /// The default follows the stretch, so that c → √c refines everywhere.
    pub fn zoom_cells_at(stretch: f64) -> f64 {
        Self::ZOOM_CELLS_PER_EFOLD / libm::log(stretch.max(Self::FINEST_DEFAULT_STRETCH))
    }
}

impl Default for GridConfig {
    fn default() -> Self {
        Self {
            n_r: 160,
            n_theta: None,
            r_out: 32.0,
            stretch: 1.02,
            zoom: true,
            zoom_cells: None,
            zoom_rays: None,
            zoom_depth: 25.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EvolutionConfig {
    /// Limit on coordinate time.
    pub t_end: f64,
    /// Limit on steps.
    pub max_steps: u64,
    /// Whether the run ends once its fate is settled.
    pub stop_on_fate: bool,
    /// Whether that waits for a hole's mass.
    pub settle_mass: bool,
    /// Of the time step and the dissipation; see `Config::order`.
    pub order: Option<u32>,
    /// Courant factor.
    pub courant: f64,
    /// Whether the rings near the origin are filtered in angle.
    pub filter: bool,
    /// Strength of the Kreiss-Oliger dissipation.
    pub dissipation: f64,
    /// The gauge, by its name; see `Config::slicing`.
    pub slicing: Option<String>,
    /// Whether the gauge's waves are slowed towards the speed of light; see `Config::slow_shift`.
    pub slow_shift: Option<bool>,
    /// Whether the outer cells take longer steps than the core; see `Config::local_steps`.
    pub local_steps: Option<bool>,
    /// A horizon mass is settled once it changes by less than this fraction as its age doubles.
    pub mass_tolerance: f64,
}

impl EvolutionConfig {
    /// Whether a run goes on past the point at which one with the `other` settings ends on its fate.
    pub(crate) fn waits_longer_than(&self, other: &Self) -> bool {
        other.stop_on_fate && (!self.stop_on_fate || (self.settle_mass && !other.settle_mass))
    }
}

impl Default for EvolutionConfig {
    fn default() -> Self {
        Self {
            t_end: 200.0,
            max_steps: 1_000_000_000,
            stop_on_fate: true,
            settle_mass: true,
            order: None,
            courant: 0.4,
            filter: true,
            dissipation: 0.1,
            slicing: None,
            slow_shift: None,
            local_steps: None,
            mass_tolerance: 0.01,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputConfig {
    /// Steps between rows of the time series.
    pub timeseries_every: u64,
    /// Coordinate time between snapshots; 0 for none.
    pub snapshot_dt: f64,
    /// E-folds of shrinking, ½ ln ρ_max, between snapshots; 0 for none.
    pub snapshot_efolds: f64,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_seconds: f64,
}

impl Default for OutputConfig {
    fn default() -> Self {
        Self { timeseries_every: 16, snapshot_dt: 2.0, snapshot_efolds: 1.0, checkpoint_seconds: 600.0 }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ParallelConfig {
    /// Ranks across θ; chosen automatically when absent.
    pub ranks_theta: Option<usize>,
    /// "avx512", "avx2", "neon" or "scalar"; the widest that the processor has when absent.
    pub simd: Option<String>,
}

/// The keys whose defaults follow the data. Until `simulation::fit_grid` has chosen them they hold the paper's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Automatic {
    NR,
    ROut,
    Stretch,
    TEnd,
    SnapshotDt,
}

impl Automatic {
    pub const ALL: [Self; 5] = [Self::NR, Self::ROut, Self::Stretch, Self::TEnd, Self::SnapshotDt];

    pub fn key(self) -> &'static str {
        match self {
            Self::NR => "grid.n_r",
            Self::ROut => "grid.r_out",
            Self::Stretch => "grid.stretch",
            Self::TEnd => "evolution.t_end",
            Self::SnapshotDt => "output.snapshot_dt",
        }
    }
}
