//! The fields of a snapshot: the evolved variables, and what users would otherwise derive from them.

use ndarray::{Array3, Axis, concatenate, s};

use super::rings::tile_readings;
use crate::evolve::{Reading, Solver};
use crate::grid::Quantity;

/// What a snapshot holds besides ψ and the evolved variables.
pub const SNAPSHOT_READINGS: [(&str, Reading); 4] = [
    ("rho", Reading::Density),
    ("omega", Reading::Omega),
    ("areal_radius", Reading::ArealRadius),
    ("hamiltonian", Reading::Hamiltonian),
];

/// Names and values, indexed by (field, θ, r), on this rank's tile. Collective.
pub fn snapshot_fields(solver: &mut Solver) -> (Vec<&'static str>, Array3<f64>) {
    solver.take_readings();
    solver.take_constraint_readings(Reading::Hamiltonian);
    let evolved = solver.stack.variables().map(|variable| variable.name);
    let names: Vec<_> = SNAPSHOT_READINGS
        .iter()
        .map(|(name, _)| *name)
        .chain(["psi"])
        .chain(evolved)
        .chain(solver.scheme.kernels.portrait_names.iter().copied())
        .collect();
    let state = solver.state().interior();
    let inverse_psi2 = solver.stack.planes(Quantity::InversePsi2, Quantity::InversePsi2);
    let psi = state.slice(s![inverse_psi2, .., ..]).mapv(|x| x.sqrt().recip());
    let readings = tile_readings(solver, &SNAPSHOT_READINGS.map(|(_, reading)| reading));
    (names, concatenate![Axis(0), readings, psi, state, solver.portrait()].as_standard_layout().into_owned())
}
