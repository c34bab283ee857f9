//! The few numbers that steer a run. They are maxima, or single values, so the ranks cannot change them.

use std::ops::Range;
use std::time::Instant;

use ndarray::s;

use super::record::Horizon;
use crate::evolve::{Reading, Solver};
use crate::grid::{GHOSTS, Quantity};
use crate::math::polynomial::weighted_sum;

/// The state of a slice. All but the rates and the trapped radius leave out what a known horizon hides.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inspection {
    pub lapse_center: f64,
    pub rho_center: f64,
    pub rho_max: f64,
    /// The greatest signal speed, and shift, over the length of their cell.
    pub wave_rate: f64,
    pub advection_rate: f64,
    /// The greatest signal speed, and shift, in the core's surroundings.
    pub ambient_speed: f64,
    pub ambient_shift: f64,
    /// How much the density changes over the first cells, as a fraction of the centre's.
    pub cusp: f64,
    /// The coordinate size of the smallest self-gravitating structure.
    pub scale: f64,
    /// The outermost radius at which a coordinate sphere has Θ ≤ 0 somewhere. A sphere that touches a horizon from
    /// outside does, so no horizon reaches beyond this.
    pub trapped_radius: Option<f64>,
    pub compactness: f64,
    pub infall: f64,
    /// Whether any value is not finite.
    pub broken: bool,
    /// The greatest of the ranks' requests.
    pub request: u8,
    /// Seconds spent in the reduction.
    pub reduction_seconds: f64,
}

/// The greatest of some values; NaN is passed over.
pub(super) fn greatest(values: &[f64]) -> f64 {
    // Several running maxima let the compiler use vectors.
    let mut best = [f64::NEG_INFINITY; 8];
    let mut keep = |chunk: &[f64]| best.iter_mut().zip(chunk).for_each(|(b, &v)| *b = if v > *b { v } else { *b });
    let (chunks, rest) = values.as_chunks::<8>();
    chunks.iter().for_each(|chunk| keep(chunk));
    keep(rest);
    best.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// The tile's columns from the first that lies outside `horizon` on every ray.
pub(super) fn columns_outside(solver: &Solver, horizon: Option<&Horizon>) -> Range<isize> {
    let radii = solver.radii();
    let hidden = horizon.map_or(0.0, |horizon| greatest(&horizon.radii));
    radii.partition_point(|&r| r <= hidden) as isize..radii.len() as isize
}

/// Takes fresh readings and reduces them, in one collective call that also carries each rank's `request`.
pub fn inspect(solver: &mut Solver, horizon: Option<&Horizon>, request: u8) -> Inspection {
    solver.take_readings();
    let solver = &*solver;
    let (all, outside) = (columns_outside(solver, None), columns_outside(solver, horizon));
    let rows = 0..solver.tile.theta.len();
    let most = |reading, columns: &Range<isize>| {
        rows.clone()
            .map(|row| greatest(solver.reading(reading, row, columns.clone())))
            .fold(f64::NEG_INFINITY, f64::max)
    };
    let trapped = rows.clone().filter_map(|row| {
        let column = solver.reading(Reading::Expansion, row, all.clone()).iter().rposition(|&theta| theta <= 0.0)?;
        Some(solver.radii()[column])
    });
    let scalars = [
        most(Reading::Density, &outside),
        most(Reading::WaveRate, &all),
        most(Reading::AdvectionRate, &all),
        most(Reading::AmbientSpeed, &all),
        most(Reading::AmbientShift, &all),
        if solver.tile.r.start == 0 { rows.clone().map(|row| cusp(solver, row)).fold(0.0, f64::max) } else { 0.0 },
        most(Reading::InverseScaleSquared, &outside),
        trapped.fold(0.0, f64::max),
        most(Reading::Compactness, &outside),
        most(Reading::Infall, &outside),
        most(Reading::Broken, &all),
        f64::from(request),
    ];

    // The maximum also gathers the central values of each ray: only their owner offers more than −∞.
    let n_theta = solver.grid.angular.cells;
    let mut values = [&scalars[..], &vec![f64::NEG_INFINITY; 2 * n_theta]].concat();
    if solver.tile.r.start == 0 {
        let lapse = solver.stack.scalar_plane(Quantity::Lapse);
        for (row, j) in solver.tile.theta.clone().enumerate() {
            let lapses = [0, 1].map(|column| solver.state().get(lapse, row as isize, column));
            let lines = [&lapses[..], solver.reading(Reading::Density, row, 0..GHOSTS)];
            for (n, line) in lines.into_iter().enumerate() {
                values[scalars.len() + n * n_theta + j] = at_origin(solver, line).max(0.0);
            }
        }
    }
    let started = Instant::now();
    solver.comm.max(&mut values);
    let reduction_seconds = started.elapsed().as_secs_f64();

    let (scalars, centers) = values.split_first_chunk().expect("the scalars come first");
    let [
        rho_max,
        wave_rate,
        advection_rate,
        ambient_speed,
        ambient_shift,
        cusp,
        inverse_scale_squared,
        trapped,
        compactness,
        infall,
        broken,
        request,
    ] = *scalars;
    let [lapse_center, rho_center] =
        [0, n_theta].map(|first| weighted_sum(&solver.grid.angular.weights, centers[first..].iter().copied()));
    Inspection {
        lapse_center,
        rho_center,
        rho_max: if horizon.is_some() { rho_max.max(0.0) } else { rho_max.max(rho_center) },
        wave_rate,
        advection_rate,
        ambient_speed,
        ambient_shift,
        cusp,
        scale: inverse_scale_squared.max(f64::MIN_POSITIVE).sqrt().recip(),
        trapped_radius: (trapped > 0.0).then_some(trapped),
        compactness,
        infall,
        broken: broken > 0.0,
        request: request as u8,
        reduction_seconds,
    }
}

fn cusp(solver: &Solver, row: usize) -> f64 {
    let densities = solver.reading(Reading::Density, row, 0..4);
    densities.iter().map(|density| (density / densities[0] - 1.0).abs()).fold(0.0, f64::max).min(1.0)
}

/// An even function at r = 0, to fourth order from its first two cells.
fn at_origin(solver: &Solver, values: &[f64]) -> f64 {
    let [inner, outer] = [0, 1].map(|column| solver.radii()[column].powi(2));
    values[0] - (values[1] - values[0]) * inner / (outer - inner)
}

/// Names the first value that is not finite, the same on every rank. Collective.
pub fn describe_breakage(solver: &Solver) -> String {
    let (n_r, n_theta) = (solver.grid.radial.cells, solver.grid.angular.cells);
    let names: Vec<_> = solver.stack.variables().map(|variable| variable.name).chain(["rho"]).collect();
    let mut first = [f64::NEG_INFINITY];
    let (columns, state) = (0..solver.tile.r.len() as isize, solver.state().interior());
    for (row, j) in solver.tile.theta.clone().enumerate() {
        let fields =
            (0..names.len() - 1).map(|plane| state.slice(s![plane, row, ..]).to_slice().expect("r is contiguous"));
        for (field, line) in fields.chain([solver.reading(Reading::Density, row, columns.clone())]).enumerate() {
            if let Some(column) = line.iter().position(|value| !value.is_finite()) {
                first[0] = first[0].max(-(((field * n_r + solver.tile.r.start + column) * n_theta + j) as f64));
            }
        }
    }
    solver.comm.max(&mut first);
    if first[0] == f64::NEG_INFINITY {
        return "the fields overflowed".to_owned();
    }
    let code = -first[0] as usize;
    let (name, i, j) = (names[code / (n_r * n_theta)], code / n_theta % n_r, code % n_theta);
    let (r, theta) = (solver.grid.radial.center(i as isize), solver.grid.angular.center(j));
    format!("field {name} is NaN or infinite at r = {r:.4e}, theta = {theta:.4} (cell {i}, {j})")
}
