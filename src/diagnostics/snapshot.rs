//! The fields of a snapshot: the evolved variables, and what users would otherwise derive from them.

use ndarray::{Array3, Axis, concatenate, s};

use crate::evolve::{Cells, Levels, Reading, Solver};
use crate::grid::{Evolved, Holders, Slab};

/// What a snapshot holds besides ψ, the evolved variables and the matter's portrait.
pub const SNAPSHOT_READINGS: [(&str, Reading); 4] = [
    ("rho", Reading::Density),
    ("omega", Reading::Omega),
    ("areal_radius", Reading::ArealRadius),
    ("hamiltonian", Reading::Hamiltonian),
];

/// The whole slice at the core's time. The outer levels catch up in a copy, so that the run is not altered. Collective.
pub fn snapshot(levels: &Levels, holders: Holders) -> Slab {
    let mut levels = levels.clone();
    levels.catch_up(usize::MAX);
    let fields: Vec<_> = (0..levels.levels().len()).map(|level| fields(levels.for_readings(level, 1.0))).collect();
    let kernels = levels.core().blueprint.method.kernels;
    let evolved = kernels.stack.variables().map(|variable| variable.name);
    let names = SNAPSHOT_READINGS.iter().map(|(name, _)| *name).chain(["psi"]).chain(evolved);
    let names = names.chain(kernels.portrait_names.iter().copied()).collect();
    levels.slab(Cells::Owned, holders, names, |level, columns| fields[level].slice(s![.., .., columns]).to_owned())
}

/// Indexed by (field, θ, r), on this rank's tile.
fn fields(solver: &mut Solver) -> Array3<f64> {
    solver.take_readings();
    solver.take_constraint_readings();
    let state = solver.state().interior();
    let inverse_psi2 = solver.stack.planes(Evolved::InversePsi2, Evolved::InversePsi2);
    let psi = state.slice(s![inverse_psi2, .., ..]).mapv(|x| x.sqrt().recip());
    let readings = solver.readings(&SNAPSHOT_READINGS.map(|(_, reading)| reading), solver.columns(&solver.tile.r));
    concatenate![Axis(0), readings, psi, state, solver.portrait()]
}
