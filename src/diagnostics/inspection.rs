//! The few numbers that steer a run. They are maxima, or single values, so the ranks cannot change them.

use std::ops::Range;
use std::time::Instant;

use super::center::{self, FIRST_RINGS};
use super::record::Horizon;
use super::rings::{self, WholeRings};
use crate::evolve::{Levels, Reading, Solver};
use crate::grid::Evolved;

/// The state of a slice. All but the rates and the trapped radius leave out what a known horizon hides.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inspection {
    pub lapse_center: f64,
    pub trace_k_center: f64,
    pub rho_center: f64,
    pub rho_max: f64,
    /// The greatest [`Reading::Curvature`].
    pub curvature: f64,
    /// R_abcd R^abcd at the origin, and its greatest size.
    pub kretschmann_center: f64,
    pub kretschmann_max: f64,
    /// The greatest signal speed, and shift, over the length of their cell.
    pub wave_rate: f64,
    pub advection_rate: f64,
    /// The greatest signal speed, shift and lapse in the core's vicinity.
    pub ambient_speed: f64,
    pub ambient_shift: f64,
    pub ambient_lapse: f64,
    /// The coordinate size of the smallest self-gravitating structure.
    pub scale: f64,
    /// The outermost radius at which a coordinate sphere has Θ ≤ 0 somewhere. A sphere that touches a horizon from
    /// outside does, so no horizon reaches beyond this.
    pub trapped_radius: Option<f64>,
    /// The greatest 2m/R of a ring.
    pub compactness: f64,
    pub infall: f64,
    /// The outermost areal radius at which matter is heavy enough to collapse, and is not leaving.
    pub unstable_radius: Option<f64>,
    /// Whether any value is not finite.
    pub broken: bool,
    /// The greatest of the ranks' requests.
    pub request: u8,
    /// Seconds spent in the reduction.
    pub reduction_seconds: f64,
}

impl Inspection {
    /// With the extremes of a level further out.
    pub(super) fn joined(self, outer: &Self) -> Self {
        Self {
            rho_max: self.rho_max.max(outer.rho_max),
            curvature: self.curvature.max(outer.curvature),
            kretschmann_max: self.kretschmann_max.max(outer.kretschmann_max),
            unstable_radius: outer.unstable_radius.or(self.unstable_radius),
            scale: self.scale.min(outer.scale),
            trapped_radius: outer.trapped_radius.or(self.trapped_radius),
            compactness: self.compactness.max(outer.compactness),
            infall: self.infall.max(outer.infall),
            broken: self.broken || outer.broken,
            ..self
        }
    }
}

/// The greatest of some values; NaN is passed over.
pub(super) fn greatest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// The tidal field at the origin comes from these, as the filter spoils that of the first two.
const TIDAL_RINGS: Range<usize> = 2..5;

const EVERYWHERE: [Reading; 7] = [
    Reading::WaveRate,
    Reading::AdvectionRate,
    Reading::AmbientSpeed,
    Reading::AmbientShift,
    Reading::AmbientLapse,
    Reading::TrappedRadius,
    Reading::Broken,
];
const OUTSIDE_HORIZON: [Reading; 6] = [
    Reading::Density,
    Reading::Curvature,
    Reading::KretschmannSize,
    Reading::InverseScaleSquared,
    Reading::Infall,
    Reading::UnstableRadius,
];

/// The tile's owned columns from the first that lies outside `horizon` on every ray.
pub(super) fn columns_outside(solver: &Solver, horizon: Option<&Horizon>) -> Range<isize> {
    let (owned, hidden) = (solver.columns(&solver.owned), horizon.map_or(0.0, |horizon| greatest(&horizon.radii)));
    (solver.radii().partition_point(|&r| r <= hidden) as isize).clamp(owned.start, owned.end)..owned.end
}

/// Takes fresh readings of one level and reduces them, in one collective call that also carries each rank's `request`.
pub fn inspect(solver: &mut Solver, horizon: Option<&Horizon>, request: u8) -> Inspection {
    solver.take_readings();
    let solver = &*solver;
    let everywhere = solver.greatest(EVERYWHERE, &columns_outside(solver, None));
    let visible = columns_outside(solver, horizon);
    let outside = solver.greatest(OUTSIDE_HORIZON, &visible);
    let whole = WholeRings::gather(solver, &[Reading::Compactness]);
    let means = rings::mean(solver, whole.rays(0)).into_iter().zip(whole.columns);
    let compactness = means.filter(|(_, column)| visible.contains(column)).fold(0.0, |most, (mean, _)| mean.max(most));
    let scalars = [&everywhere[..], &outside, &[compactness, f64::from(request)]].concat();

    let evolved = [Evolved::Lapse, Evolved::TraceK].map(|quantity| {
        let plane = solver.stack.scalar_plane(quantity);
        center::offer(solver, &FIRST_RINGS, |row, column| solver.state().get(plane, row as isize, column))
    });
    let near_center = [
        (Reading::Density, &FIRST_RINGS),
        (Reading::MatterKretschmann, &FIRST_RINGS),
        (Reading::RadialTide, &TIDAL_RINGS),
    ]
    .map(|(reading, rings)| center::offer(solver, rings, |row, column| solver.reading(reading, row, column)));
    let mut values =
        if solver.owned.start == 0 { [scalars, evolved.concat(), near_center.concat()].concat() } else { scalars };
    let started = Instant::now();
    solver.comm.max(&mut values);
    let reduction_seconds = started.elapsed().as_secs_f64();

    let (scalars, centers) = values.split_first_chunk().expect("the scalars come first");
    let [
        wave_rate,
        advection_rate,
        ambient_speed,
        ambient_shift,
        ambient_lapse,
        trapped,
        broken,
        rho_max,
        curvature,
        kretschmann_max,
        inverse_scale_squared,
        infall,
        unstable,
        compactness,
        request,
    ] = *scalars;
    let mut centers = centers;
    let [lapses, traces, densities, of_matter, tides] =
        [&FIRST_RINGS, &FIRST_RINGS, &FIRST_RINGS, &FIRST_RINGS, &TIDAL_RINGS].map(|rings| {
            let values = centers.split_off(..rings.len() * solver.grid.angular.cells);
            values.map(|values| center::on_rays(solver, rings, values)).unwrap_or_default()
        });
    let [lapse_center, rho_center] =
        [lapses, densities].map(|rays| center::mean(solver, rays.into_iter().map(|value| value.max(0.0))));
    // The symmetry leaves the origin one tidal component, E_zz. So E^r_r = E_zz P₂(cos θ) there, and the rest is error.
    let kretschmann_center =
        center::mean(solver, of_matter.into_iter()) + 12.0 * center::quadrupole(solver, tides).powi(2);
    let with_center = |greatest: f64, center: f64| greatest.max(if horizon.is_some() { 0.0 } else { center });
    Inspection {
        lapse_center,
        trace_k_center: center::mean(solver, traces.into_iter()),
        rho_center,
        rho_max: with_center(rho_max, rho_center),
        curvature,
        kretschmann_center,
        kretschmann_max: with_center(kretschmann_max, kretschmann_center.abs()),
        unstable_radius: (unstable > 0.0).then_some(unstable),
        wave_rate,
        advection_rate,
        ambient_speed,
        ambient_shift,
        ambient_lapse,
        scale: inverse_scale_squared.max(f64::MIN_POSITIVE).sqrt().recip(),
        trapped_radius: (trapped > 0.0).then_some(trapped),
        compactness,
        infall,
        broken: broken > 0.0,
        request: request as u8,
        reduction_seconds,
    }
}

/// Names the first value that is not finite, the same on every rank. Collective.
pub fn describe_breakage(levels: &Levels) -> String {
    levels.solvers().iter().find_map(breakage).unwrap_or_else(|| "the fields overflowed".to_owned())
}

fn breakage(solver: &Solver) -> Option<String> {
    let (n_r, n_theta) = (solver.grid.radial.cells, solver.grid.angular.cells);
    let names: Vec<_> = solver.stack.variables().map(|variable| variable.name).chain(["rho"]).collect();
    let mut first = [f64::NEG_INFINITY];
    for (row, j) in solver.tile.theta.clone().enumerate() {
        for column in solver.columns(&solver.owned) {
            let variables = (0..names.len() - 1).map(solver.state().cell(0, row as isize, column));
            let density = solver.reading(Reading::Density, row, column);
            if let Some(field) = variables.chain([density]).position(|value| !value.is_finite()) {
                first[0] =
                    first[0].max(-(((field * n_r + solver.tile.r.start + column as usize) * n_theta + j) as f64));
            }
        }
    }
    solver.comm.max(&mut first);
    let code = first[0].is_finite().then_some(-first[0] as usize)?;
    let (name, i, j) = (names[code / (n_r * n_theta)], code / n_theta % n_r, code % n_theta);
    let (r, theta) = (solver.grid.radial.center(i as isize), solver.grid.angular.center(j));
    Some(format!("field {name} is NaN or infinite at r = {r:.4e}, theta = {theta:.4} (cell {i}, {j})"))
}
