//! `timeseries.csv`. A column that an earlier format lacks has a default.

use serde::{Deserialize, Serialize};

/// One row of the time series. Ω is 4πR²ρ.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub t: f64,
    /// Proper time at the centre.
    pub tau: f64,
    pub lapse_center: f64,
    pub rho_center: f64,
    /// Largest rest-frame density on this slice, outside any horizon.
    pub rho_max: f64,
    pub omega_max_axis: f64,
    pub omega_max_equator: f64,
    pub hamiltonian_l2: f64,
    pub momentum_l2: f64,
    /// 0 without a horizon, like the three after it.
    pub horizon_mass: f64,
    pub horizon_angular_momentum: f64,
    pub horizon_polar_circumference: f64,
    pub horizon_equatorial_circumference: f64,
    /// Legendre amplitudes ℓ = 0, 2, 4 of Ω's maximum along each ray.
    pub omega_l0: f64,
    pub omega_l2: f64,
    pub omega_l4: f64,
    /// Largest 2m/R.
    pub compactness_max: f64,
    /// Total angular momentum of the matter on the grid.
    pub angular_momentum: f64,
    /// Cells across the smallest structure.
    pub cells_across: f64,
    /// Cells at the density floor and at the Lorentz cap.
    pub floored_cells: u64,
    pub capped_cells: u64,
    pub step: u64,
    pub dt: f64,
    pub n_r: usize,
    /// The greatest Ω of a surface of constant density; 0 where none closes around the centre.
    #[serde(default)]
    pub omega_invariant: f64,
    /// Proper time at the centre since the row before. Its sums keep the digits that `tau` loses deep in a collapse.
    #[serde(default)]
    pub dtau: f64,
    /// The value at the centre of matter that is a field.
    #[serde(default)]
    pub field_center: f64,
    /// The shear of the slice's normals at the centre, along the axis.
    #[serde(default)]
    pub shear_center: f64,
    /// The density of the surroundings.
    #[serde(default)]
    pub rho_background: f64,
    /// R_abcd R^abcd at the origin, and its greatest size outside any horizon. NaN in rows from before they were measured.
    #[serde(default = "unmeasured")]
    pub kretschmann_center: f64,
    #[serde(default = "unmeasured")]
    pub kretschmann_max: f64,
    /// The curvature 𝒞 at the origin and its greatest value outside any horizon, and E^z_z of the Weyl tensor at the origin.
    #[serde(default = "unmeasured")]
    pub curvature_center: f64,
    #[serde(default = "unmeasured")]
    pub curvature_max: f64,
    #[serde(default = "unmeasured")]
    pub tide_center: f64,
    /// 0 in rows from before it could change.
    #[serde(default)]
    pub n_theta: usize,
    /// When the gravitational waves were last measured, and the areal radius R of their sphere.
    #[serde(default = "unmeasured")]
    pub wave_time: f64,
    #[serde(default = "unmeasured")]
    pub wave_radius: f64,
    /// R times the multipoles of Ψ₄ then: the real part for even ℓ, and the imaginary part for odd ℓ.
    #[serde(default = "unmeasured")]
    pub psi4_l2: f64,
    #[serde(default = "unmeasured")]
    pub psi4_l3: f64,
    #[serde(default = "unmeasured")]
    pub psi4_l4: f64,
    #[serde(default = "unmeasured")]
    pub psi4_l5: f64,
    #[serde(default = "unmeasured")]
    pub psi4_l6: f64,
    /// What those waves have carried through the sphere so far.
    #[serde(default = "unmeasured")]
    pub radiated_energy: f64,
}

impl Row {
    fn is_vacuum(&self) -> bool {
        self.rho_max == 0.0 && self.curvature_max > 0.0
    }

    /// What measures the collapse on the slice: the greatest density, or without matter the greatest curvature.
    pub fn peak(&self) -> f64 {
        if self.is_vacuum() { self.curvature_max } else { self.rho_max }
    }

    /// The same at the origin.
    pub fn central(&self) -> f64 {
        if self.is_vacuum() { self.curvature_center } else { self.rho_center }
    }
}

fn unmeasured() -> f64 {
    f64::NAN
}
