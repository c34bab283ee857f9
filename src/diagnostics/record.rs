//! The plain data that diagnostics hand to the outside.

use serde::{Deserialize, Serialize};

pub use crate::storage::{Fate, Row};

/// An apparent horizon.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Horizon {
    /// Christodoulou mass, from area and angular momentum.
    pub mass: f64,
    /// √(area / 16π).
    pub irreducible_mass: f64,
    pub angular_momentum: f64,
    pub polar_circumference: f64,
    pub equatorial_circumference: f64,
    /// Coordinate radius on each ray of the grid, from the axis to the equator.
    pub radii: Vec<f64>,
}

/// What a run has established so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Findings {
    pub fate: Fate,
    /// Whether the fate is final: dispersed, bound, or a black hole whose mass has settled.
    pub settled: bool,
    /// Whether the smallest structure has always spanned enough cells.
    pub resolved: bool,
    /// Fewest cells that the smallest structure has spanned.
    pub fewest_cells: f64,
    /// Largest `Inspection::peak` before any horizon formed: the density, or without matter the curvature.
    pub rho_max: f64,
    pub tau_at_rho_max: f64,
    /// The greatest size of R_abcd R^abcd outside any horizon.
    pub kretschmann_max: f64,
    /// The settled mass and angular momentum of the hole.
    pub mass_bh: Option<f64>,
    pub angular_momentum_bh: Option<f64>,
    /// Of `mass_bh`, where that is extrapolated to the end of the accretion.
    pub mass_bh_error: Option<f64>,
    /// Mass of the horizon when it first appeared, and the coordinate time then.
    pub mass_first_horizon: Option<f64>,
    pub t_first_horizon: Option<f64>,
    /// The latest horizon.
    pub horizon: Option<Horizon>,
}
