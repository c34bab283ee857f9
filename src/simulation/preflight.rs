//! What can be said against a run before its first step.

use std::f64::consts::PI;

use super::fit::{fit_grid, ideal_grid, radial_grid};
use crate::config::Config;
use crate::diagnostics::LEAST_CELLS;
use crate::error::Result;
use crate::evolve::Zoom;
use crate::grid::RadialGrid;
use crate::initial_data::{self, InitialSlice, Survey};
use crate::warning::Warning;

/// The share of the mass beyond the outer face, and the radius of that face in extents, at which it spoils a result.
const LOST_MASS: f64 = 1e-3;
const NEAREST_BOUNDARY: f64 = 2.0;
/// The [`Survey::roughness`] at which cells no longer hold the data.
const TOO_ROUGH: f64 = 2.0;
/// The deformation and the rotation die out inside R_0, so they miss data much smaller than that.
const SMALLEST_DEFORMED: f64 = 0.2;

/// What the data and the grid come to.
pub(super) struct Preflight {
    pub slice: InitialSlice,
    pub survey: Survey,
    /// The grid on which the data are first sampled.
    pub radial: RadialGrid,
    /// Those that put the result in doubt.
    pub faults: Vec<Warning>,
    pub remarks: Vec<Warning>,
}

impl Preflight {
    /// For a fitted configuration.
    pub fn new(config: &Config) -> Result<Self> {
        let data = &config.initial_data;
        let (slice, survey) = (initial_data::solve(data, config.fluid.k)?, Survey::new(data)?);
        let mut radial = radial_grid(&config.grid);
        // The zoom steers by what the cells show, so a core that they miss has to be pointed out to it.
        let core = survey.core_size(3.0 * config.fluid.k / (4.0 * PI * data.eta)) / slice.psi_center.powi(2);
        if config.grid.zoom && core < LEAST_CELLS * radial.first_gap {
            let zoom = Zoom::new(radial, config.zoom_cells(), config.grid.zoom_depth);
            radial = zoom.next_grid(&radial, core).unwrap_or(radial);
        }
        let faults = grid_faults(config, &survey, &radial);

        let mut remarks: Vec<_> = survey.warning().into_iter().chain(slice.warning.clone()).collect();
        if !data.is_spherical() && survey.size < SMALLEST_DEFORMED * data.r_0 {
            let message = format!(
                "the data's size is {:.3e}, but epsilon and omega act on the scale initial_data.r_0 = {}; set that to the \
                 data's own unit of length",
                survey.size, data.r_0
            );
            remarks.push(Warning::new("unit_of_length", message));
        }
        Ok(Self { slice, survey, radial, faults, remarks })
    }
}

/// Solves for the data, and returns every warning that needs no step.
pub fn preflight(config: &Config) -> Result<Vec<Warning>> {
    let config = fit_grid(config, None)?;
    let Preflight { faults, remarks, .. } = Preflight::new(&config)?;
    Ok([config.warnings(), faults, remarks].concat())
}

/// Why `radial` cannot hold the data, each with the keys that would do.
pub(super) fn grid_faults(config: &Config, survey: &Survey, radial: &RadialGrid) -> Vec<Warning> {
    let advice = || match ideal_grid(std::slice::from_ref(survey)) {
        Some(RadialGrid { cells, r_out, stretch, .. }) => format!(
            "grid.n_r = {cells}, grid.r_out = {r_out:.3e} and grid.stretch = {stretch:.6} would do, as would leaving these \
             keys out"
        ),
        None => "give a larger grid.n_r with a smaller grid.stretch, or widen the data's thinnest feature".to_owned(),
    };
    let mut faults = Vec::new();
    let (r_out, extent) = (config.grid.r_out, survey.extent);
    let beyond = survey.share_beyond(r_out);
    if beyond > LOST_MASS {
        let percent = 100.0 * beyond;
        let message = format!("up to {percent:.1}% of the mass lies beyond grid.r_out = {r_out}; {}", advice());
        faults.push(Warning::new("matter_beyond_boundary", message));
    } else if r_out < NEAREST_BOUNDARY * extent {
        let message = format!(
            "the matter reaches R = {extent:.3e}, so near grid.r_out = {r_out} that the boundary can change the result; {}",
            advice()
        );
        faults.push(Warning::new("boundary_too_near", message));
    }
    if survey.roughness(radial.first_gap, radial.stretch - 1.0) > TOO_ROUGH {
        faults.push(Warning::new("data_finer_than_cells", format!("the data are finer than the cells; {}", advice())));
    }
    faults
}
