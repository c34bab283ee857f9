//! What can be said against a run before its first step.

use super::fit::{fit_grid, radial_grid};
use super::suitability::{grid_faults, ideal_grid};
use crate::config::{Config, EvolutionConfig};
use crate::diagnostics::LEAST_CELLS;
use crate::error::{Error, Result};
use crate::evolve::Zoom;
use crate::grid::RadialGrid;
use crate::initial_data::{InitialSlice, Survey};
use crate::matter::InitialData;
use crate::warning::Warning;

/// Steps across the data from which a run takes hours, and from which it would never end.
const MANY_STEPS: f64 = 1e8;
const ENDLESS_STEPS: f64 = 1e10;

/// What the data and the grid come to.
pub(super) struct Preflight {
    pub slice: Box<dyn InitialSlice>,
    pub survey: Survey,
    /// The grid on which the data are first sampled.
    pub radial: RadialGrid,
    /// Those that put the result in doubt.
    pub faults: Vec<Warning>,
    /// The other warnings.
    pub remarks: Vec<Warning>,
}

impl Preflight {
    /// For a fitted configuration.
    pub fn new(config: &Config, data: &dyn InitialData) -> Result<Self> {
        let survey = data.survey()?;
        let mut radial = radial_grid(&config.grid);
        let slowness = slowness(config, &survey, &radial)?;
        let slice = data.solve(&survey)?;
        // The zoom steers by what the cells show, so a core that they miss has to be pointed out to it.
        let core = data.core_size(&survey, slice.facts());
        if config.grid.zoom && core < LEAST_CELLS * radial.first_gap {
            let zoom = Zoom::new(radial, config.zoom_cells(), config.grid.zoom_depth);
            radial = zoom.next_grid(&radial, core, 1.0).unwrap_or(radial);
        }
        let faults = grid_faults(config, &survey, &radial);
        let beyond = data.extrapolation(slice.facts().peak_density, 0.0, 0.0)?;
        let remarks = slice.facts().remarks.iter().cloned().chain(slowness).chain(beyond).collect();
        Ok(Self { slice, survey, radial, faults, remarks })
    }
}

/// Solves for the data, and returns every warning that needs no step.
pub fn preflight(config: &Config) -> Result<Vec<Warning>> {
    let config = fit_grid(config, None)?;
    let Preflight { faults, remarks, .. } = Preflight::new(&config, &*config.data())?;
    Ok([config.warnings(), faults, remarks].concat())
}

/// Objects to a first cell so narrow that the run would take very long, and refuses one with which it would never end.
fn slowness(config: &Config, survey: &Survey, radial: &RadialGrid) -> Result<Option<Warning>> {
    let (grid, evolution) = (&config.grid, &config.evolution);
    let steps = evolution.t_end.min(survey.extent) / (evolution.courant * radial.first_gap);
    // A benchmark has no end in time to reach.
    if steps < MANY_STEPS || evolution.t_end == f64::MAX {
        return Ok(None);
    }
    let usual = ideal_grid(std::slice::from_ref(survey), config.order()).filter(|usual| usual.cells < grid.n_r);
    let advice = usual.map_or("give a smaller grid.stretch".to_owned(), |usual| {
        let stretch = libm::pow(usual.stretch, usual.cells as f64 / grid.n_r as f64);
        format!("to refine everywhere, give grid.stretch = {stretch:.6} with it")
    });
    let message = format!(
        "grid.n_r = {} with grid.stretch = {} makes the first cell {:.1e} wide, so light takes about {steps:.0e} steps to \
         cross the data. More cells at the same stretch only refine the centre; {advice}",
        grid.n_r, grid.stretch, radial.first_gap
    );
    let is_cut_short = evolution.max_steps < EvolutionConfig::default().max_steps;
    if steps > ENDLESS_STEPS && !is_cut_short {
        return Err(Error::BadInput(message));
    }
    Ok(Some(Warning::new("first_cell_tiny", message)))
}
