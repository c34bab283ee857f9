//! The grid and the clocks that suit the data, for the keys that the user has left out.

use std::cell::RefCell;

use super::suitability::{grid_faults, ideal_grid};
use crate::config::{Automatic, Config, GridConfig, Parameter};
use crate::error::{Error, Result};
use crate::evolve::Order;
use crate::grid::RadialGrid;
use crate::initial_data::{Needs, Survey};

/// The paper's data at fourth order. The fluid's error comes from the core, so the cells are finer there, and wider outside.
const LEAN_N_R: usize = 128;
const LEAN_STRETCH: f64 = 1.028;
const LEAN_ZOOM_CELLS: f64 = 17.0;

thread_local! {
    /// The families of a list often get the same keys, which are then said once.
    static LAST_CHOSEN: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// `config` with a value for every automatic key. With `span`, they suit the parameter's whole range.
pub fn fit_grid(config: &Config, span: Option<(Parameter, [f64; 2])>) -> Result<Config> {
    if config.automatic.is_empty() {
        return Ok(config.clone());
    }
    let members = match span {
        Some((vary, ends)) => ends.map(|end| vary.set(config, vary.clamp(end)).data()).into(),
        None => vec![config.data()],
    };
    let mut fitted = in_units(config, config.unit());
    // Who names some keys of the grid may count on the paper's values for the others.
    let keys = [Automatic::NR, Automatic::ROut, Automatic::Stretch];
    let given = keys.iter().filter(|&&key| !config.is_automatic(key)).count();
    if members.iter().all(|member| member.suits_default_grid()) {
        if given == 0 && config.grid.zoom && config.order() == Order::Fourth {
            let zoom_cells = fitted.grid.zoom_cells.or(Some(LEAN_ZOOM_CELLS));
            fitted.grid = GridConfig { n_r: LEAN_N_R, stretch: LEAN_STRETCH, zoom_cells, ..fitted.grid };
        }
    } else {
        let surveys = members.iter().map(|member| member.survey()).collect::<Result<Vec<_>>>()?;
        let needs = surveys[0].needs;
        let extent = surveys.iter().map(|survey| survey.extent).fold(0.0, f64::max);
        if config.is_automatic(Automatic::TEnd) {
            fitted.evolution.t_end = needs.limit * extent;
        }
        if config.is_automatic(Automatic::SnapshotDt) {
            fitted.output.snapshot_dt = needs.snapshots * extent;
        }
        let holds = |survey| grid_faults(&fitted, survey, &radial_grid(&fitted.grid)).is_empty();
        let is_usual = needs.growth == Needs::default().growth && needs.boundary == Needs::default().boundary;
        if given == 0 || (given < keys.len() && !(is_usual && surveys.iter().all(holds))) {
            fitted.grid = chosen_grid(config, &surveys)?;
        }
    }
    fitted.automatic.clear();
    let chosen: Vec<_> = config.automatic.iter().map(|key| fitted.assignment(key.key())).collect();
    if LAST_CHOSEN.replace(chosen.clone()) != chosen {
        log::info!("chosen to suit the data: {}", chosen.join(", "));
    }
    Ok(fitted)
}

fn in_units(config: &Config, unit: f64) -> Config {
    let mut scaled = config.clone();
    for key in &config.automatic {
        match key {
            Automatic::ROut => scaled.grid.r_out *= unit,
            Automatic::TEnd => scaled.evolution.t_end *= unit,
            Automatic::SnapshotDt => scaled.output.snapshot_dt *= unit,
            Automatic::NR | Automatic::Stretch => {}
        }
    }
    scaled
}

pub(super) fn radial_grid(grid: &GridConfig) -> RadialGrid {
    RadialGrid::new(grid.n_r, grid.r_out, grid.stretch)
}

/// The user's grid keys, and for the others what the data need.
fn chosen_grid(config: &Config, surveys: &[Survey]) -> Result<GridConfig> {
    let ideal = ideal_grid(surveys, config.order()).ok_or_else(|| {
        Error::BadInput(
            "the data have a feature too thin for its radius, about a part in a thousand, for an automatic grid; widen \
             it, or give grid.n_r, grid.r_out and grid.stretch"
                .into(),
        )
    })?;
    let mut grid = config.grid.clone();
    if config.is_automatic(Automatic::ROut) {
        grid.r_out = ideal.r_out;
    }
    if config.is_automatic(Automatic::Stretch) {
        grid.stretch = ideal.stretch;
        // A thin shell needs a small stretch, but its core does not need cells in proportion.
        let growth = surveys[0].needs.growth_at(config.order());
        let usual = surveys[0].needs.core * GridConfig::zoom_cells_at(1.0 + growth);
        grid.zoom_cells = grid.zoom_cells.or(Some(usual * (growth / (ideal.stretch - 1.0)).sqrt()));
        let rays = surveys.iter().map(|survey| survey.needs.rays).max();
        grid.n_theta = grid.n_theta.or(rays.filter(|&rays| rays > Config::ASPHERICAL_N_THETA));
    }
    if config.is_automatic(Automatic::NR) {
        let even = RadialGrid::new(1, grid.r_out, grid.stretch);
        grid.n_r = even.with_first_gap(ideal.first_gap * (1.0 + 1e-6)).cells.max(GridConfig::LEAST_N_R);
    }
    Ok(grid)
}
