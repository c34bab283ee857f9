//! The range of every key.

use super::numerics::{Automatic, GridConfig};
use super::schema::Config;
use crate::gauge::SLICINGS;
use crate::input::did_you_mean;
use crate::input::fault::{Checked, LENGTHS, fraction, not_negative, require, within};
use crate::warning::Warning;

/// Above this Courant factor the scheme may be unstable.
const SAFE_COURANT: f64 = 0.45;
const LEAST_ASPHERICAL_N_THETA: usize = 4;
/// A density squared, which grows by four e-folds in each, must still fit a double.
const MOST_ZOOM_DEPTH: f64 = 140.0;
const SIMD_LEVELS: [&str; 4] = ["avx512", "avx2", "neon", "scalar"];

impl Config {
    pub(super) fn validate(&self) -> Checked {
        self.data().check()?;
        self.validate_grid()?;
        let Self { evolution, output, parallel, .. } = self;

        not_negative("evolution.t_end", evolution.t_end)?;
        evolution
            .order
            .map_or(Ok(()), |order| require("evolution.order", order, [2, 4].contains(&order), "must be 2 or 4"))?;
        within("evolution.courant", evolution.courant, 1e-4..=5.0)?;
        within("evolution.dissipation", evolution.dissipation, 0.0..=1.0)?;
        fraction("evolution.mass_tolerance", evolution.mass_tolerance)?;

        require("output.timeseries_every", output.timeseries_every, output.timeseries_every > 0, "must be positive")?;
        not_negative("output.snapshot_dt", output.snapshot_dt)?;
        not_negative("output.snapshot_efolds", output.snapshot_efolds)?;
        not_negative("output.checkpoint_seconds", output.checkpoint_seconds)?;

        if let Some(ranks) = parallel.ranks_theta {
            require("parallel.ranks_theta", ranks, ranks > 0, "must be positive")?;
        }
        let slicings = Vec::from_iter(SLICINGS.iter().map(|slicing| slicing.name));
        one_of("evolution.slicing", evolution.slicing.as_deref(), &slicings, "slicing")?;
        one_of("parallel.simd", parallel.simd.as_deref(), &SIMD_LEVELS, "level")
    }

    fn validate_grid(&self) -> Checked {
        let (grid, n_theta) = (&self.grid, self.n_theta());
        within("grid.n_r", grid.n_r, GridConfig::LEAST_N_R..=100_000_000)?;
        within("grid.n_theta", n_theta, 1..=100_000)?;
        let rule = format!("aspherical or rotating data need at least {LEAST_ASPHERICAL_N_THETA} cells");
        require(
            "grid.n_theta",
            n_theta,
            !self.data().symmetry().has_angles() || n_theta >= LEAST_ASPHERICAL_N_THETA,
            &rule,
        )?;
        within("grid.r_out", grid.r_out, LENGTHS)?;
        if !self.is_automatic(Automatic::ROut) {
            self.data().check_boundary(grid.r_out)?;
        }
        within("grid.stretch", grid.stretch, 1.0..=1.2)?;
        within("grid.zoom_depth", grid.zoom_depth, 0.0..=MOST_ZOOM_DEPTH)?;
        grid.zoom_rays.map_or(Ok(()), |rays| within("grid.zoom_rays", rays, 0.0..=1e3))?;
        grid.zoom_cells.map_or(Ok(()), |cells| within("grid.zoom_cells", cells, 1.0..=1e5))
    }

    /// What is allowed but deserves a second look.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let courant = self.evolution.courant;
        let mut warnings = Vec::from_iter(self.data().model().warning());
        if courant > SAFE_COURANT {
            let message = format!("evolution.courant = {courant} is above {SAFE_COURANT}; the run may be unstable");
            warnings.push(Warning::new("large_courant", message));
        }
        for (key, is_zero) in [("t_end", self.evolution.t_end == 0.0), ("max_steps", self.evolution.max_steps == 0)] {
            if is_zero {
                let message = format!("evolution.{key} = 0: the run writes its initial data and takes no step");
                warnings.push(Warning::new("no_steps", message));
            }
        }
        warnings
    }
}

fn one_of(key: &'static str, given: Option<&str>, known: &[&str], noun: &str) -> Checked {
    given.map_or(Ok(()), |name| {
        require(key, name, known.contains(&name), &format!("unknown {noun}{}", did_you_mean(name, known)))
    })
}
