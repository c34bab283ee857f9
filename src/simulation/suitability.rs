//! Which radial grids hold some data: the cheapest that does, and what is wrong with one that does not.

use crate::config::Config;
use crate::evolve::Order;
use crate::grid::RadialGrid;
use crate::initial_data::Survey;
use crate::warning::Warning;

/// Stretches are tried from the greatest downwards in this many steps to a halving, and this often halved.
const STEPS_PER_HALVING: i32 = 4;
const MOST_HALVINGS: i32 = 7;
/// The zone of even cells is tried from half the data's size down to this many halvings of it.
const SMALLEST_CORE: i32 = 30;
/// Rough data steepen into shocks, which need about this c − 1. So only smooth data get a greater one.
const SHOCK_GROWTH: f64 = 0.01;
/// The share of the mass beyond the outer face, and the radius of that face in extents, at which it spoils a result.
const LOST_MASS: f64 = 1e-3;
const NEAREST_BOUNDARY: f64 = 2.0;
/// The [`Survey::roughness`] at which cells no longer hold the data.
const TOO_ROUGH: f64 = 2.0;

/// The cheapest grid that follows all the data, if there is one within reason.
pub(super) fn ideal_grid(surveys: &[Survey], order: Order) -> Option<RadialGrid> {
    let needs = surveys[0].needs;
    let r_out = needs.boundary * surveys.iter().map(|survey| survey.extent).fold(0.0, f64::max);
    let size = surveys.iter().map(|survey| survey.size).fold(f64::MAX, f64::min);
    let growth = |step: i32| needs.growth_at(order) * libm::exp2(-f64::from(step) / f64::from(STEPS_PER_HALVING));
    let mut best: Option<(f64, RadialGrid)> = None;
    for halvings in 1..=SMALLEST_CORE {
        let core = size * libm::exp2(-f64::from(halvings));
        for growth in (0..=STEPS_PER_HALVING * MOST_HALVINGS).map(growth) {
            let grid = RadialGrid::new(1, r_out, 1.0 + growth).with_first_gap(growth * core);
            let cost = grid.cells as f64 / grid.first_gap;
            if best.is_some_and(|(least, _)| cost >= least) {
                break;
            }
            let leniency = (SHOCK_GROWTH / growth).min(1.0).powi(2);
            if surveys
                .iter()
                .all(|survey| survey.roughness(grid.first_gap, growth) <= survey.needs.roughness * leniency)
            {
                best = Some((cost, grid));
            }
        }
    }
    best.map(|(_, grid)| grid)
}

/// Why `radial` cannot hold the data, each with the keys that would do.
pub(super) fn grid_faults(config: &Config, survey: &Survey, radial: &RadialGrid) -> Vec<Warning> {
    let advice = || match ideal_grid(std::slice::from_ref(survey), config.order()) {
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
