//! The fields of a snapshot: the evolved variables, and what users would otherwise derive from them.

use ndarray::{Array3, ArrayViewMut2, Axis, concatenate, s};

use crate::evolve::{Cells, FIRST_TIDAL_RING, Levels, Reading, Solver};
use crate::grid::{Block, Evolved, Holders, Slab};

/// What a snapshot holds besides ψ, the evolved variables and the matter's portrait.
pub const SNAPSHOT_READINGS: [(&str, Reading); 5] = [
    ("rho", Reading::Density),
    ("omega", Reading::Omega),
    ("areal_radius", Reading::ArealRadius),
    ("hamiltonian", Reading::Hamiltonian),
    ("curvature", Reading::Curvature),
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
    let mut readings = solver.readings(&SNAPSHOT_READINGS.map(|(_, reading)| reading), solver.columns(&solver.tile.r));
    fill_tidal_hole(solver, readings.slice_mut(s![-1, .., ..]));
    concatenate![Axis(0), readings, psi, state, solver.portrait()]
}

/// The first rings have no tidal field of their own, which would be a hole in every picture. They get at least the
/// `curvature` of the first ring that has one. Collective.
fn fill_tidal_hole(solver: &Solver, mut curvature: ArrayViewMut2<f64>) {
    if solver.owned.start > 0 {
        return;
    }
    let ring = FIRST_TIDAL_RING..FIRST_TIDAL_RING + 1;
    let wanted = |rank| Block { r: ring.clone(), ..solver.decomposition.tile(rank) };
    let rim = solver.gather(&ring, |columns| solver.readings(&[Reading::Curvature], columns), wanted);
    for column in solver.columns(&(0..FIRST_TIDAL_RING)) {
        curvature.column_mut(column as usize).zip_mut_with(&rim.slice(s![0, .., 0]), |own, &rim| *own = own.max(rim));
    }
}
