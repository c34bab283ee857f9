//! The few numbers that steer a run. They are maxima, or single values, so the ranks cannot change them.

use std::f64::consts::PI;
use std::ops::Range;
use std::time::Instant;

use super::center::{self, FIRST_RINGS};
use super::record::Horizon;
use super::rings::{self, WholeRings};
use super::waves::Crossing;
use crate::evolve::{Levels, Reading, Solver};
use crate::grid::Evolved;

/// The state of a slice. All but the rates and the trapped radius leave out what a known horizon hides.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inspection {
    pub lapse_center: f64,
    pub trace_k_center: f64,
    pub rho_center: f64,
    pub rho_max: f64,
    /// The greatest [`Reading::Curvature`], and E^z_z of the Weyl tensor at the origin.
    pub curvature: f64,
    pub tide_center: f64,
    /// What measures the collapse: the greatest density, or without matter the greatest curvature.
    pub peak: f64,
    /// The greatest [`Reading::AngularRoughness`].
    pub angular_roughness: f64,
    /// From the level that has the waves' sphere, with the radius at which that level ends.
    pub waves: Option<(f64, Crossing)>,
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
            peak: self.peak.max(outer.peak),
            angular_roughness: self.angular_roughness.max(outer.angular_roughness),
            waves: self.waves.or(outer.waves),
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

/// [`Reading::Curvature`] at the origin, where the tide is E^z_z.
pub(super) fn central_curvature(excess_density: f64, tide: f64) -> f64 {
    libm::hypot(excess_density.max(0.0), 1.5f64.sqrt() * tide / (8.0 * PI))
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
    columns_beyond(solver, horizon.map_or(0.0, |horizon| greatest(&horizon.radii)))
}

fn columns_beyond(solver: &Solver, hidden: f64) -> Range<isize> {
    let owned = solver.columns(&solver.owned);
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
    // A horizon's waist is in sight, however far its tips reach.
    let waist = horizon.map_or(0.0, |horizon| horizon.radii.iter().copied().fold(f64::MAX, f64::min));
    let [roughness] = solver.greatest([Reading::AngularRoughness], &columns_beyond(solver, waist));
    let scalars = [&everywhere[..], &outside, &[compactness, roughness, f64::from(request)]].concat();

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
        angular_roughness,
        request,
    ] = *scalars;
    let mut centers = centers;
    let [lapses, traces, densities, of_matter, tides] =
        [&FIRST_RINGS, &FIRST_RINGS, &FIRST_RINGS, &FIRST_RINGS, &TIDAL_RINGS].map(|rings| {
            let values = centers.split_off(..rings.len() * solver.grid.angular.cells);
            values.map(|values| center::on_rays(solver, rings, values)).unwrap_or_default()
        });
    let least_lapse = if solver.blueprint.method.slicing.least_lapse.is_some() { 0.0 } else { f64::MIN };
    let [lapse_center, rho_center] = [(lapses, least_lapse), (densities, 0.0)]
        .map(|(rays, least)| center::mean(solver, rays.into_iter().map(|value| value.max(least))));
    // The symmetry leaves the origin one tidal component, E_zz. So E^r_r = E_zz P₂(cos θ) there, and the rest is error.
    let tide_center = center::quadrupole(solver, tides);
    let kretschmann_center = center::mean(solver, of_matter.into_iter()) + 12.0 * tide_center.powi(2);
    let with_center = |greatest: f64, center: f64| greatest.max(if horizon.is_some() { 0.0 } else { center });
    let (rho_max, curvature) =
        (with_center(rho_max, rho_center), with_center(curvature, central_curvature(0.0, tide_center)));
    Inspection {
        lapse_center,
        trace_k_center: center::mean(solver, traces.into_iter()),
        rho_center,
        rho_max,
        curvature,
        tide_center,
        peak: if solver.stack.has_matter() { rho_max } else { curvature },
        angular_roughness,
        waves: Crossing::measure(solver).map(|crossing| (solver.edges[1], crossing)),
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
