//! The range of every key.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use super::automatic::Automatic;
use super::keys::TABLE;
use super::schema::{Config, GridConfig, InitialDataConfig};
use super::suggest::did_you_mean;
use crate::warning::Warning;

/// The equations of state for which the whole pipeline has been checked.
const TESTED_K: RangeInclusive<f64> = 0.1..=0.6;
/// Above this Courant factor the scheme may be unstable.
const SAFE_COURANT: f64 = 0.6;
const LEAST_ASPHERICAL_N_THETA: usize = 4;
const TABLE_ROWS: RangeInclusive<usize> = 2..=20_000;
/// A table's density may be negative by this fraction of its peak, which is round-off even in single precision.
const ROUND_OFF: f64 = 1e-6;
/// Lengths whose fourth powers, thirty e-folds down, still fit a double with room to spare.
const LENGTHS: RangeInclusive<f64> = 1e-20..=1e30;
const SIMD_LEVELS: [&str; 4] = ["avx512", "avx2", "neon", "scalar"];

/// A value that cannot be run.
pub(super) struct Fault {
    pub key: &'static str,
    pub message: String,
}

type Checked = Result<(), Fault>;

fn require(key: &'static str, value: impl Debug, holds: bool, rule: &str) -> Checked {
    if holds { Ok(()) } else { Err(Fault { key, message: format!("{key} = {value:?}: {rule}") }) }
}

fn within<T: PartialOrd + Debug>(key: &'static str, value: T, range: RangeInclusive<T>) -> Checked {
    require(key, &value, range.contains(&value), &format!("must be from {:?} to {:?}", range.start(), range.end()))
}

fn not_negative(key: &'static str, value: f64) -> Checked {
    require(key, value, value >= 0.0, "must not be negative")
}

fn fraction(key: &'static str, value: f64) -> Checked {
    require(key, value, value > 0.0 && value < 1.0, "must lie between 0 and 1")
}

impl Config {
    pub(super) fn validate(&self) -> Checked {
        validate_initial_data(&self.initial_data)?;
        self.validate_grid()?;
        let Self { fluid, evolution, output, parallel, .. } = self;

        fraction("fluid.k", fluid.k)?;
        within("fluid.floor", fluid.floor, 1e-100..=1e-3)?;
        within("fluid.lorentz_cap", fluid.lorentz_cap, 2.0..=1e6)?;

        not_negative("evolution.t_end", evolution.t_end)?;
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
        parallel.simd.as_deref().map_or(Ok(()), |level| {
            let rule = format!("unknown level{}", did_you_mean(level, &SIMD_LEVELS));
            require("parallel.simd", level, SIMD_LEVELS.contains(&level), &rule)
        })
    }

    fn validate_grid(&self) -> Checked {
        let (grid, n_theta) = (&self.grid, self.n_theta());
        within("grid.n_r", grid.n_r, GridConfig::LEAST_N_R..=100_000_000)?;
        within("grid.n_theta", n_theta, 1..=100_000)?;
        let rule = format!("aspherical or rotating data need at least {LEAST_ASPHERICAL_N_THETA} cells");
        require(
            "grid.n_theta",
            n_theta,
            self.initial_data.is_spherical() || n_theta >= LEAST_ASPHERICAL_N_THETA,
            &rule,
        )?;
        within("grid.r_out", grid.r_out, LENGTHS)?;
        let r_c = self.initial_data.r_c;
        let rule = format!("must lie beyond the matter, at initial_data.r_c = {r_c:?}");
        let is_free = self.is_automatic(Automatic::ROut) || !self.initial_data.table.is_empty();
        require("grid.r_out", grid.r_out, is_free || grid.r_out > r_c, &rule)?;
        within("grid.stretch", grid.stretch, 1.0..=1.2)?;
        within("grid.zoom_depth", grid.zoom_depth, 0.0..=30.0)?;
        grid.zoom_cells.map_or(Ok(()), |cells| within("grid.zoom_cells", cells, 1.0..=1e5))
    }

    /// What is allowed but deserves a second look.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let (k, courant) = (self.fluid.k, self.evolution.courant);
        let mut warnings = Vec::new();
        if !TESTED_K.contains(&k) {
            let (least, most) = TESTED_K.into_inner();
            let message = format!("fluid.k = {k} is outside the tested range, {least} to {most}; check convergence");
            warnings.push(Warning::new("untested_k", message));
        }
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

fn validate_initial_data(data: &InitialDataConfig) -> Checked {
    require("initial_data.eta", data.eta, data.eta >= 0.0, "the density would be negative")?;
    not_negative("initial_data.r_c", data.r_c)?;
    within("initial_data.r_0", data.r_0, LENGTHS)?;
    let (key, value) = if least_angular_factor(data.epsilon, 0.0) < 0.0 {
        ("initial_data.epsilon", data.epsilon)
    } else {
        ("initial_data.epsilon4", data.epsilon4)
    };
    let least = least_angular_factor(data.epsilon, data.epsilon4);
    let rule = format!("the density would be negative, as 1 + ε P₂ + ε₄ P₄ falls to {least:.3}");
    require(key, value, least >= 0.0, &rule)?;
    match table_fault(&data.table) {
        Some((row, cause)) => Err(Fault { key: TABLE, message: format!("{TABLE}, row {}: {cause}", row + 1) }),
        None => Ok(()),
    }
}

/// The minimum over θ of 1 + ε P₂ + ε₄ P₄, the density's angular factor far out: a parabola in x = cos²θ.
fn least_angular_factor(epsilon: f64, epsilon4: f64) -> f64 {
    let factor = |x: f64| 1.0 + epsilon * (3.0 * x - 1.0) / 2.0 + epsilon4 * ((35.0 * x - 30.0) * x + 3.0) / 8.0;
    let vertex = if epsilon4 > 0.0 { (15.0 - 6.0 * epsilon / epsilon4) / 35.0 } else { 0.0 };
    factor(0.0).min(factor(1.0)).min(factor(vertex.clamp(0.0, 1.0)))
}

/// The first row of a density table that is wrong, and why. An empty table stands for the Gaussians.
pub(super) fn table_fault(rows: &[[f64; 2]]) -> Option<(usize, String)> {
    let last = rows.len().checked_sub(1)?;
    let peak = rows.iter().map(|row| row[1]).fold(0.0, f64::max);
    for (index, &[radius, density]) in rows.iter().enumerate() {
        let cause = if !(radius.is_finite() && density.is_finite()) {
            "the numbers must be finite"
        } else if radius < 0.0 || density < -ROUND_OFF * peak {
            "neither R nor the density may be negative"
        } else if index > 0 && radius <= rows[index - 1][0] {
            "R must grow from row to row"
        } else {
            continue;
        };
        return Some((index, format!("R = {radius}, density = {density}: {cause}")));
    }
    if !TABLE_ROWS.contains(&rows.len()) {
        let (least, most) = TABLE_ROWS.into_inner();
        return Some((last, format!("the table has {} rows; it needs {least} to {most}", rows.len())));
    }
    if !LENGTHS.contains(&rows[last][0]) {
        let (least, most) = LENGTHS.into_inner();
        return Some((last, format!("the last R must be from {least:e} to {most:e}; use another unit of length")));
    }
    (peak == 0.0).then(|| (last, "the density is zero in every row".into()))
}
