//! The fields of a snapshot: the evolved variables, and what users would otherwise derive from them.

use ndarray::{Array3, ArrayView1, s};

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
    solver.take_constraint_readings();
    let symmetry = solver.scheme.symmetry;
    let evolved = symmetry.variables().map(|variable| variable.name);
    let names: Vec<_> = SNAPSHOT_READINGS.iter().map(|(name, _)| *name).chain(["psi"]).chain(evolved).collect();
    let state = solver.state().interior();
    let (_, rows, columns) = state.dim();

    let mut values = Array3::zeros((names.len(), rows, columns));
    for (field, (_, reading)) in SNAPSHOT_READINGS.into_iter().enumerate() {
        for row in 0..rows {
            let line = solver.reading(reading, row, 0..columns as isize);
            values.slice_mut(s![field, row, ..]).assign(&ArrayView1::from(line));
        }
    }
    let (psi, inverse_psi2) =
        (SNAPSHOT_READINGS.len(), symmetry.planes(Quantity::InversePsi2, Quantity::InversePsi2).start);
    values.slice_mut(s![psi, .., ..]).assign(&state.slice(s![inverse_psi2, .., ..]).mapv(|x| x.sqrt().recip()));
    values.slice_mut(s![psi + 1.., .., ..]).assign(&state);
    (names, values)
}
