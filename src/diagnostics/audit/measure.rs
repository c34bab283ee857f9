//! What the audit measures on a slice, from means over its rings.

use crate::diagnostics::fate::DISPERSED_COMPACTNESS;
use crate::diagnostics::inspection::greatest;
use crate::diagnostics::record::Horizon;
use crate::diagnostics::rings::{self, WholeRings};
use crate::diagnostics::waves::SPHERE;
use crate::evolve::{Reading, Solver};

/// The constraints are averaged over this ratio of radii: a shock violates them in a few cells on any grid.
const WINDOW: f64 = 3.0;
/// A structure within this many cells of the origin is averaged with what lies beyond.
const CORE_CELLS: usize = 8;
/// Matter that moves outward faster than this, and the rings this near it, cannot bear on the collapse. It piles up in
/// a shell at the speed of light, with large errors on any grid.
const ESCAPE_SPEED: f64 = 0.8;
const ESCAPE_CELLS: usize = 4;

const READINGS: [Reading; 16] = [
    Reading::Density,
    Reading::Curvature,
    Reading::Omega,
    Reading::Infall,
    Reading::UnstableRadius,
    Reading::ArealRadius,
    Reading::Compactness,
    Reading::SourceMass,
    Reading::MassDefect,
    Reading::MassFlux,
    Reading::Spin,
    Reading::SpinFlux,
    Reading::Violation,
    Reading::ConstraintTerms,
    Reading::FlooredMass,
    Reading::CappedMass,
];

/// How much of a conserved quantity lies inside the budgets' sphere, and how fast it leaves.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    pub inside: f64,
    pub flux: f64,
}

/// All but `source_mass` leave out what a horizon hides. The local measures leave out what escapes, too.
pub struct Measures {
    /// M_ADM as the sum of its sources, for a conformally flat slice.
    pub source_mass: f64,
    pub mass: Balance,
    pub angular_momentum: Balance,
    /// The greatest 2m/R, and the greatest part of it that the matter does not account for.
    pub compactness: f64,
    pub compactness_defect: f64,
    /// R² times the constraints' residual, and times their terms, each in the window where it is greatest.
    pub violation: f64,
    pub terms: f64,
    /// The scheme smears out the part of the matter that changes from ray to ray, while a signal goes a radian. This is
    /// that part's greatest 2m/R per distance gone.
    pub blurring: f64,
    pub floor_mass: f64,
    /// The greatest 2m/R of the matter at the cap.
    pub capped_compactness: f64,
}

/// The lines of [`Rings`] that follow the readings: the part of Ω that changes from ray to ray, the radii and the widths.
const UNRESOLVED: usize = READINGS.len();
const RADII: usize = UNRESOLVED + 1;
const WIDTHS: usize = RADII + 1;

fn line(reading: Reading) -> usize {
    READINGS.iter().position(|&known| known == reading).expect("the reading is listed")
}

/// For each of the [`READINGS`] its mean on each ring, and three more lines.
pub struct Rings(Vec<Vec<f64>>);

impl Rings {
    /// Of one level, whose readings before the constraints have been taken. Collective.
    pub fn measure(solver: &mut Solver) -> Self {
        solver.take_constraint_readings();
        let whole = WholeRings::gather(solver, &READINGS);
        let mut lines: Vec<_> = (0..READINGS.len()).map(|place| rings::mean(solver, whole.rays(place))).collect();
        lines.push(rings::mean(solver, rings::unresolved(solver, whole.rays(line(Reading::Omega))).view()));
        Self(rings::share(solver, &lines, whole.columns).outer_iter().map(|line| line.to_vec()).collect())
    }

    /// On the ring of this radius.
    pub(super) fn mean(&self, reading: Reading, radius: f64) -> f64 {
        self.0[line(reading)][self.0[RADII].partition_point(|&r| r < radius)]
    }

    pub fn followed_by(mut self, outer: &Self) -> Self {
        self.0.iter_mut().zip(&outer.0).for_each(|(line, more)| line.extend(more));
        self
    }
}

/// The greater of two; unlike `f64::max` it keeps a NaN.
fn worst(one: f64, other: f64) -> f64 {
    if one.is_nan() || other.is_nan() { f64::NAN } else { one.max(other) }
}

struct Profiles<'a> {
    means: &'a [Vec<f64>],
    radii: &'a [f64],
    widths: &'a [f64],
    /// The rings between the horizon and the budgets' sphere.
    visible: std::ops::Range<usize>,
    /// Zero on the rings that add nothing to an integral, else one.
    weights: Vec<f64>,
    /// Whether an error still bears on the result there.
    is_judged: Vec<bool>,
}

impl Profiles<'_> {
    fn of(&self, reading: Reading) -> &[f64] {
        &self.means[line(reading)]
    }

    fn without_escaping(&self, reach: f64) -> Self {
        let mut weights: Vec<_> = self.of(Reading::ArealRadius).iter().map(|&areal| f64::from(areal < reach)).collect();
        for (i, (infall, omega)) in self.of(Reading::Infall).iter().zip(self.of(Reading::Omega)).enumerate() {
            if -infall > ESCAPE_SPEED * omega {
                weights[i.saturating_sub(ESCAPE_CELLS)..self.radii.len().min(i + ESCAPE_CELLS + 1)].fill(0.0);
            }
        }
        Self { weights, visible: self.visible.clone(), is_judged: self.is_judged.clone(), ..*self }
    }

    /// After a bounce a thin, fast shell leaves, whose errors are large on any grid and decide nothing. What counts then
    /// is only where a hole might yet form, errors included.
    fn judge_only_where_strong(&mut self) {
        for (i, defect) in self.visible.clone().zip(self.integral(Reading::MassDefect)) {
            let most = self.of(Reading::Compactness)[i] + 2.0 * defect.abs() / self.of(Reading::ArealRadius)[i];
            self.is_judged[i] =
                most.is_nan() || most >= DISPERSED_COMPACTNESS || self.of(Reading::UnstableRadius)[i] > 0.0;
        }
    }

    /// The running integral in r over the visible rings.
    fn integral(&self, reading: Reading) -> Vec<f64> {
        self.integral_of(self.of(reading))
    }

    fn integral_of(&self, values: &[f64]) -> Vec<f64> {
        let mut total = 0.0;
        let running = self.visible.clone().map(|i| {
            total += values[i] * self.widths[i] * self.weights[i];
            total
        });
        running.collect()
    }

    fn greatest_compactness(&self, masses: &[f64]) -> f64 {
        let areal = self.of(Reading::ArealRadius);
        self.visible
            .clone()
            .zip(masses)
            .filter(|&(i, _)| self.is_judged[i])
            .map(|(i, mass)| 2.0 * mass.abs() / areal[i])
            .fold(0.0, worst)
    }

    fn greatest_window(&self, reading: Reading) -> f64 {
        let (values, core) = (self.of(reading), self.radii[CORE_CELLS.min(self.radii.len() - 1)]);
        let term = |i: usize| values[i] * self.widths[i] * self.weights[i] / (self.radii[i] + core);
        let (mut first, mut sum, mut most) = (self.visible.start, 0.0, 0.0f64);
        for i in self.visible.clone() {
            sum += term(i);
            while self.radii[i] + core > WINDOW * (self.radii[first] + core) {
                sum -= term(first);
                first += 1;
            }
            most = if self.is_judged[i] { worst(most, sum) } else { most };
        }
        most
    }
}

impl Measures {
    /// The local measures end at the areal radius `reach`.
    pub fn of(Rings(means): &Rings, r_out: f64, reach: f64, horizon: Option<&Horizon>, has_bounced: bool) -> Self {
        let (radii, widths, sphere) = (&means[RADII], &means[WIDTHS], SPHERE * r_out);
        let end = radii.partition_point(|&r| r < sphere).clamp(1, radii.len() - 1);
        let hidden = horizon.map_or(0.0, |horizon| greatest(&horizon.radii));
        let visible = radii.partition_point(|&r| r <= hidden).min(end)..end;
        let rings = Profiles {
            means,
            radii,
            widths,
            visible,
            weights: vec![1.0; radii.len()],
            is_judged: vec![true; radii.len()],
        };
        let mut local = rings.without_escaping(reach);
        if has_bounced {
            local.judge_only_where_strong();
        }

        let last = |running: &[f64]| running.last().copied().unwrap_or_default();
        let beyond = (sphere - rings.radii[end - 1]) / (rings.radii[end] - rings.radii[end - 1]);
        let on_sphere = |reading| rings.of(reading)[end - 1] * (1.0 - beyond) + rings.of(reading)[end] * beyond;
        let on_sphere_times = |first, second| {
            let product = |i: usize| rings.of(first)[i] * rings.of(second)[i];
            product(end - 1) * (1.0 - beyond) + product(end) * beyond
        };
        let unresolved: Vec<_> = (0..radii.len())
            .map(|i| means[UNRESOLVED][i] * rings.of(Reading::ArealRadius)[i] / radii[i].powi(2))
            .collect();
        let defects = rings.integral(Reading::MassDefect);
        let spin = last(&rings.integral(Reading::Spin)) + horizon.map_or(0.0, |horizon| horizon.angular_momentum);
        Self {
            source_mass: rings.of(Reading::SourceMass).iter().zip(widths).map(|(mass, width)| mass * width).sum(),
            mass: Balance {
                inside: 0.5 * on_sphere_times(Reading::Compactness, Reading::ArealRadius) - last(&defects),
                flux: on_sphere(Reading::MassFlux),
            },
            angular_momentum: Balance { inside: spin, flux: on_sphere(Reading::SpinFlux) },
            compactness: rings.visible.clone().map(|i| rings.of(Reading::Compactness)[i]).fold(0.0, worst),
            compactness_defect: local.greatest_compactness(&local.integral(Reading::MassDefect)),
            violation: local.greatest_window(Reading::Violation),
            terms: rings.greatest_window(Reading::ConstraintTerms),
            blurring: local.greatest_compactness(&local.integral_of(&unresolved)),
            floor_mass: last(&rings.integral(Reading::FlooredMass)),
            capped_compactness: local.greatest_compactness(&local.integral(Reading::CappedMass)),
        }
    }
}
