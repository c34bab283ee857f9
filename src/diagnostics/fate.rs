//! Deciding a run's fate from its history. Every criterion is a ratio, so it holds at any depth.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::inspection::Inspection;
use super::record::{Fate, Findings, Horizon};
use super::vigil::Vigil;
use crate::math::polynomial::{derivative_weights, vertex, weighted_sum};
use crate::surroundings::{Dilution, Forecast, Growth, Hole, Surroundings};
use crate::warning::Warning;

/// A run counts as resolved while its smallest structure spans this many cells.
pub const LEAST_CELLS: f64 = 4.0;

/// The data have dispersed once the curvature has fallen to this fraction of its peak, ...
const DISPERSED_CURVATURE: f64 = 0.02;
/// ... nowhere is 2m/R above this, ...
pub(super) const DISPERSED_COMPACTNESS: f64 = 0.35;
/// ... no matter is left that could collapse, and nothing heavy is still falling in: Ω times the inward speed is below
/// this, and below the second fraction of the greatest 2m/R that there has been.
const DISPERSED_INFALL: f64 = 0.01;
const DISPERSED_RELATIVE_INFALL: f64 = 0.03;
/// The peak density is a front's if the central one rises with a second difference, between inspections, of this fraction
/// of it. Rough data send in weak fronts, so for them any bend of the second fraction will do.
const FRONT_JOLT: [f64; 2] = [0.06, 0.02];

/// No horizon younger than this many times its mass counts as settled.
const LEAST_AGE: f64 = 10.0;
/// No run waits for matter that is further away, or for a trickle that lasts longer, than this many times the hole's mass.
const LONGEST_WAIT: f64 = 300.0;
/// The history keeps a mass each time the horizon's age has grown by this factor.
const HISTORY_SPACING: f64 = 1.05;

/// The moment of an inspection.
#[derive(Clone, Copy)]
pub struct Instant<'a> {
    pub t: f64,
    pub tau: f64,
    /// Since the last inspection. Deep in a collapse the clocks themselves stand still.
    pub dt: f64,
    pub dtau: f64,
    pub surroundings: &'a dyn Surroundings,
}

/// When a hole's mass counts as final.
#[derive(Clone, Copy)]
pub struct Settling {
    /// It has varied by less than this over the latter half of the horizon's life.
    pub tolerance: f64,
    /// Whether it is withheld while matter is awaited that would take too long to come.
    pub needs_outskirts: bool,
    /// Without matter, the peak outside the horizon is the hole's own field, and adds nothing to it.
    pub has_matter: bool,
}

/// What may yet change a fate or a mass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Awaited {
    UnstableMatter { radius: f64 },
    OuterMatter,
    Infall,
}

impl fmt::Display for Awaited {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnstableMatter { radius } => {
                write!(formatter, "matter out to R = {radius:.3e} is heavy enough to collapse, and is not leaving")
            }
            Self::OuterMatter => formatter.write_str("the outermost matter has not had the time to come in"),
            Self::Infall => formatter.write_str("matter is still falling in"),
        }
    }
}

/// The memory that the findings need beyond themselves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tracker {
    /// τ from the last inspection, ρ_max, and its ratio to the density of the surroundings, at the last three.
    recent: Vec<[f64; 3]>,
    dilution: Dilution,
    /// Of the horizon.
    age: Option<f64>,
    growth: Growth,
    /// Until this time the outermost matter may not have begun to fall, so nothing is final.
    quiet_until: f64,
    peak_compactness: f64,
    peak_curvature: f64,
    /// What stood in the way of a final fate at the last inspection.
    awaited: Option<Awaited>,
    /// The last central densities, and the greatest second difference that they have had.
    central: Vec<f64>,
    jolt: f64,
    has_rough_data: bool,
    /// If the data may form a star.
    pub vigil: Option<Vigil>,
}

impl Tracker {
    /// For data whose outermost hump has this radius.
    pub fn new(surroundings: &dyn Surroundings, last_hump: f64, has_rough_data: bool) -> Self {
        let (quiet_until, dilution) = (surroundings.waiting_time(last_hump), surroundings.dilution());
        Self { quiet_until, has_rough_data, dilution, ..Self::default() }
    }

    pub fn has_turned_around(&self) -> bool {
        self.dilution.is_over()
    }

    /// Since the matter began to contract.
    pub fn peak_curvature(&self) -> f64 {
        self.peak_curvature
    }

    /// What qualifies the findings without putting the fate in doubt.
    pub fn caveats(&self, findings: &Findings) -> Vec<Warning> {
        let mut caveats = Vec::new();
        if self.jolt > FRONT_JOLT[usize::from(self.has_rough_data)] * findings.rho_max
            && findings.fate != Fate::BlackHole
        {
            let message = "a shock or a steep front met the centre, so rho_max grows as the grid is refined";
            caveats.push(Warning::new("peak_density_unresolved", message));
        }
        if findings.settled && findings.fate == Fate::BlackHole && findings.mass_bh.is_none() {
            let cause = self.awaited.map(|awaited| format!("{awaited}; ")).unwrap_or_default();
            let message = format!(
                "{cause}the hole is so small that it would take too long to wait, so its final mass is unknown; \
                 evolution.stop_on_fate = false goes on"
            );
            caveats.push(Warning::new("mass_not_final", message));
        }
        caveats
    }

    /// Why the fate, or the hole's mass, is not final.
    pub fn open_question(&self, findings: &Findings) -> String {
        if let Some(Vigil { until, .. }) = self.vigil.as_ref().filter(|_| findings.horizon.is_none()) {
            return format!(
                "the field may be bound, and is to be watched until t = {until:.4e} or later (scalar.watch)"
            );
        }
        match (self.awaited, &findings.horizon) {
            (Some(awaited), _) => awaited.to_string(),
            (None, Some(_)) => "the horizon's mass is still changing".to_owned(),
            (None, None) => "the curvature has not yet faded".to_owned(),
        }
    }

    pub fn note_resolution(findings: &mut Findings, cells_across: f64) {
        findings.fewest_cells = findings.fewest_cells.min(cells_across);
        findings.resolved = findings.fewest_cells >= LEAST_CELLS;
    }

    /// For matter that can form shocks.
    pub fn note_central_density(&mut self, density: f64) {
        if !self.has_turned_around() {
            return;
        }
        self.central.push(density);
        if let [before, middle, after] = self.central[..] {
            let bend = before - 2.0 * middle + after;
            let rise = if after > middle && middle > before { bend } else { 0.0 };
            self.jolt = self.jolt.max(if self.has_rough_data { bend.abs() } else { rise });
            self.central.remove(0);
        }
    }

    /// τ and ρ_max where the contrast has peaked, if that was beside the last inspection, whose density was the `peak` so far.
    /// The density falls by per cents from one inspection to the next.
    fn peak_of_contrast(&self, peak: f64) -> Option<(f64, f64)> {
        let samples =
            self.recent.first_chunk::<3>().filter(|samples| !self.dilution.is_over() && samples[1][1] == peak)?;
        let [levels, contrasts] = [1, 2].map(|part| samples.map(|sample| libm::log(sample[part])));
        let (level, _) = vertex(levels, contrasts).filter(|_| contrasts[1] > contrasts[0])?;
        Some((weighted_sum(&derivative_weights(&levels, level, 0), samples.map(|sample| sample[0])), libm::exp(level)))
    }

    /// Follows the peak density, between the inspections too, and tests for dispersal and for a star.
    pub fn note_density(&mut self, findings: &mut Findings, now: Instant, inspection: &Inspection) {
        if self.recent.len() == 3 {
            self.recent.remove(0);
        }
        let is_rising = self.recent.last().is_some_and(|[_, last, _]| inspection.peak > *last);
        self.recent.iter_mut().for_each(|[tau, ..]| *tau -= now.dtau);
        let background = now.surroundings.at(now.t).density();
        let contrast = if self.dilution.is_over() { 0.0 } else { inspection.peak / background };
        self.recent.push([0.0, inspection.peak, contrast]);
        self.age = self.age.map(|age| age + now.dt);
        let mut best = (0.0, inspection.peak);
        if let ([before, middle, after], None) = (&self.recent[..], &findings.horizon)
            && middle[1] > before[1].max(after[1])
            && let Some((tau, log_peak)) =
                vertex([before[0], middle[0], after[0]], [before, middle, after].map(|s| libm::log(s[1])))
        {
            best = (tau, libm::exp(log_peak));
        }
        if self.dilution.is_peak(contrast, is_rising).unwrap_or(best.1 > findings.rho_max) {
            (findings.tau_at_rho_max, findings.rho_max) = (now.tau + best.0, best.1);
        } else if let Some((tau, density)) = self.peak_of_contrast(findings.rho_max) {
            (findings.tau_at_rho_max, findings.rho_max) = (now.tau + tau, density);
        }

        self.peak_compactness = self.peak_compactness.max(inspection.compactness);
        let least_infall = DISPERSED_INFALL.min(DISPERSED_RELATIVE_INFALL * self.peak_compactness);
        self.awaited = match inspection.unstable_radius {
            Some(radius) => Some(Awaited::UnstableMatter { radius }),
            None if now.t < self.quiet_until => Some(Awaited::OuterMatter),
            None => (inspection.infall >= least_infall).then_some(Awaited::Infall),
        };
        // The curvature from before the turnaround is not that of a collapse.
        let earlier = if self.has_turned_around() { self.peak_curvature } else { 0.0 };
        self.peak_curvature = earlier.max(inspection.curvature);
        findings.kretschmann_max = findings.kretschmann_max.max(inspection.kretschmann_max);

        if findings.horizon.is_none()
            && self.vigil.as_mut().is_some_and(|vigil| vigil.note(now.t, inspection.peak, inspection.compactness))
        {
            (findings.fate, findings.settled) = (Fate::Bound, true);
        }
        if findings.horizon.is_none()
            && self.vigil.as_ref().is_none_or(|vigil| vigil.is_empty(inspection.peak))
            && inspection.curvature < DISPERSED_CURVATURE * self.peak_curvature.max(findings.rho_max)
            && inspection.compactness < DISPERSED_COMPACTNESS
            && self.awaited.is_none()
        {
            (findings.fate, findings.settled) = (Fate::Dispersed, true);
        }
    }

    pub fn note_horizon(&mut self, findings: &mut Findings, now: Instant, horizon: Horizon, settling: Settling) {
        if findings.horizon.is_none() {
            (findings.fate, findings.settled) = (Fate::BlackHole, false);
            findings.mass_first_horizon = Some(horizon.mass);
            // Behind a neck the horizon can come first, and what is left outside is no turnaround.
            self.dilution = Dilution::default();
        }
        let age = *self.age.get_or_insert(now.t - *findings.t_first_horizon.get_or_insert(now.t));
        let is_kept = self.growth.masses.last().is_none_or(|[last_age, _]| age > last_age * HISTORY_SPACING);
        if is_kept {
            self.growth.masses.push([age, horizon.mass]);
            findings.mass_first_horizon = self.mass_at_birth().or(findings.mass_first_horizon);
        }
        let density = self.recent.last().filter(|_| settling.has_matter).map_or(0.0, |[_, density, _]| *density);
        let hole = Hole { age, mass: horizon.mass, density };
        let Forecast { mass, doubt, error } = now.surroundings.forecast(&mut self.growth, now.t, hole, is_kept);
        let is_quiet = doubt < settling.tolerance && age > LEAST_AGE * horizon.mass;
        let wait = match self.awaited {
            Some(Awaited::UnstableMatter { radius }) => radius,
            _ => age.max(self.quiet_until - now.t),
        };
        findings.settled |= is_quiet && (self.awaited.is_none() || wait > LONGEST_WAIT * horizon.mass);
        if findings.mass_bh.is_some()
            || (is_quiet && self.awaited.is_none())
            || (findings.settled && !settling.needs_outskirts)
        {
            (findings.mass_bh, findings.mass_bh_error) = (Some(mass), error);
            findings.angular_momentum_bh = Some(horizon.angular_momentum);
        }
        findings.horizon = Some(horizon);
    }

    /// A horizon is born where the slice touches it, and then grows as √age; the first three masses locate that vertex.
    fn mass_at_birth(&self) -> Option<f64> {
        let [first, second, third] = self.growth.masses[..] else { return None };
        let (mass, age) = vertex([first[1], second[1], third[1]], [first[0], second[0], third[0]])?;
        (mass < first[1] && mass > 0.0 && age > -1.5 * second[0]).then_some(mass)
    }

    /// Whether the horizon is still so young that every inspection must look for it.
    pub fn horizon_is_new(&self) -> bool {
        self.growth.masses.len() < 3
    }
}
