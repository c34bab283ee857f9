//! What can be said against a run before its first step.

use super::fit::{fit_grid, ideal_grid, radial_grid};
use crate::config::Config;
use crate::diagnostics::LEAST_CELLS;
use crate::error::Result;
use crate::evolve::Zoom;
use crate::grid::RadialGrid;
use crate::initial_data::{InitialSlice, Survey};
use crate::matter;
use crate::warning::Warning;

/// The share of the mass beyond the outer face, and the radius of that face in extents, at which it spoils a result.
const LOST_MASS: f64 = 1e-3;
const NEAREST_BOUNDARY: f64 = 2.0;
/// The [`Survey::roughness`] at which cells no longer hold the data.
const TOO_ROUGH: f64 = 2.0;

/// What the data and the grid come to.
pub(super) struct Preflight {
    pub slice: Box<dyn InitialSlice>,
    pub survey: Survey,
    /// The grid on which the data are first sampled.
    pub radial: RadialGrid,
    /// Those that put the result in doubt.
    pub faults: Vec<Warning>,
}

impl Preflight {
    /// For a fitted configuration.
    pub fn new(config: &Config) -> Result<Self> {
        let model = matter::model(config);
        let survey = model.survey()?;
        let slice = model.solve(&survey)?;
        let mut radial = radial_grid(&config.grid);
        // The zoom steers by what the cells show, so a core that they miss has to be pointed out to it.
        let core = model.core_size(&survey, slice.facts());
        if config.grid.zoom && core < LEAST_CELLS * radial.first_gap {
            let zoom = Zoom::new(radial, config.zoom_cells(), config.grid.zoom_depth);
            radial = zoom.next_grid(&radial, core).unwrap_or(radial);
        }
        let faults = grid_faults(config, &survey, &radial);
        Ok(Self { slice, survey, radial, faults })
    }
}

/// Solves for the data, and returns every warning that needs no step.
pub fn preflight(config: &Config) -> Result<Vec<Warning>> {
    let config = fit_grid(config, None)?;
    let Preflight { faults, slice, .. } = Preflight::new(&config)?;
    Ok([config.warnings(), faults, slice.facts().remarks.clone()].concat())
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
