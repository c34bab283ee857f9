//! Everything that is measured on one family: alone, and then against others.

use super::convergence::Convergence;
use super::echoes;
use super::laws::Laws;
use super::modes::Modes;
use super::profiles::{ScaledProfile, self_similar};
use super::results::Results;
use super::runs::{FamilyRuns, Run};
use super::similarity::{SelfSimilarStage, tau_star_from_peaks};
use super::star::{Kind, Star};
use crate::analysis::estimators::least_squares::Point;
use crate::analysis::estimators::reason::{Derived, Reason};
use crate::math::estimate::Estimate;
use crate::quantity::{Observable, Quantity, Signal};
use crate::storage::{Fate, Row};

/// Decides where the self-similar stage ends when the runs give no γ; on the cautious side of most exponents.
const ASSUMED_GAMMA: f64 = 0.4;

#[derive(Debug)]
pub struct Measured {
    pub family: FamilyRuns,
    pub laws: Laws,
    /// The run that gets nearest to the critical solution, or the only one, with its time series.
    pub deepest: Option<Run>,
    pub rows: Vec<Row>,
    pub stage: Derived<SelfSimilarStage>,
    pub profiles: Vec<ScaledProfile>,
    pub modes: Option<Modes>,
    /// If the collapse is of type I.
    pub star: Option<Star>,
    /// Index of the deepest spherical counterpart.
    pub spherical: Option<usize>,
    pub results: Results,
    /// Of its only run, if that has been repeated on other grids.
    pub convergence: Option<Convergence>,
}

/// R along the rays follows the coordinate θ, and biases deformed data. Runs of format 1 have nothing better.
pub fn plateau_column(family: &FamilyRuns, stage: &SelfSimilarStage) -> fn(&Row) -> f64 {
    let is_invariant = family.config.symmetry().has_angles() && stage.plateau(|row| row.omega_invariant).value > 0.0;
    if is_invariant { |row| row.omega_invariant } else { |row| row.omega_l0 }
}

impl Measured {
    pub fn alone(mut family: FamilyRuns) -> Self {
        let laws = Laws::fit(&mut family);
        let deepest = family.deepest().or(family.runs.first().filter(|_| family.runs.len() == 1)).cloned();
        let rows = deepest.as_ref().map(Run::rows).unwrap_or_default();
        let gamma = laws.law(Observable::Density).map_or(ASSUMED_GAMMA, |law| law.exponent.value);
        let data = family.config.data();
        let find = || match data.model().conduct().central_field {
            _ if !family.echoes() => SelfSimilarStage::find(&rows, gamma),
            Some(_) => echoes::find_stage(&rows, gamma, data.model().has_field_offset()),
            None => Err(Reason::Inapplicable("the echoes of these waves lie off the origin")),
        };
        let is_star = matches!(laws.kind, Ok(Kind::One));
        let star = laws.threshold.as_ref().ok().filter(|_| is_star).map(|&threshold| Star::fit(&family, threshold));
        // One run has no type, and may show a stage all the same.
        let scales = if family.runs.len() > 1 { Kind::scales(&laws.kind) } else { Ok(()) };
        let stage = family.deepest().ok_or("no run has a sound fate".into()).and(scales.clone()).and_then(|_| find());
        let steady =
            if family.echoes() { Err(Reason::Inapplicable("the critical solution echoes")) } else { stage.clone() };
        let both = deepest.as_ref().zip(steady.as_ref().ok());
        let profiles = both.map(|(run, stage)| self_similar(&run.snapshots(), stage)).unwrap_or_default();

        let mut results = Results::default();
        laws.report(&mut results);
        star.iter().for_each(|star| star.report(&family, &mut results));
        let peak = |run: &Run| Some((Observable::Density.of(&run.summary)?, run.summary.tau_at_rho_max));
        let mut peaks: Vec<Point> = family.on_side_of(Fate::Dispersed).filter_map(peak).collect();
        peaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let tau_star =
            stage.as_ref().map(|stage| stage.tau_star).or_else(|_| scales.and_then(|()| tau_star_from_peaks(&peaks)));
        results.put(Quantity::FocalTime, tau_star);
        let period = match &stage {
            Err(reason) if family.echoes() => Err(reason.clone()),
            _ => {
                let period = stage.as_ref().ok().and_then(|stage| stage.echo_period);
                period.ok_or(Reason::Inapplicable("the critical solution does not echo"))
            }
        };
        results.put(Quantity::EchoPeriod, period);
        results.put_from(Quantity::Plateau, &steady, |stage| stage.plateau(plateau_column(&family, stage)));
        if let Ok(stage) = &stage {
            stage.central_density.into_iter().for_each(|density| results.put(Quantity::CentralDensity, Ok(density)));
            results.put(Quantity::Efolds, Ok(Estimate::new(stage.end - stage.start, 0.0)));
        }
        if let Some([before, last]) = profiles.last_chunk() {
            results.put(Quantity::ProfileDrift, Ok(Estimate::new(last.distance_to(before), 0.0)));
        }
        Self {
            family,
            laws,
            deepest,
            rows,
            stage,
            profiles,
            modes: None,
            star,
            spherical: None,
            results,
            convergence: None,
        }
    }

    /// Adds to the family at `index` what takes one of its `peers`.
    pub fn compare(peers: &mut [Self], index: usize) {
        let (this, mut results) = (&peers[index], peers[index].results.clone());
        let counterparts =
            || (0..peers.len()).filter(|&other| this.family.has_spherical_counterpart(&peers[other].family));
        let depth = |other: usize| peers[other].stage.as_ref().map_or(f64::NEG_INFINITY, |stage| stage.end);
        let spherical = counterparts().max_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        if spherical.is_some() {
            results.put(Quantity::ThresholdShift, this.shift_from(counterparts().map(|other| &peers[other])));
        }
        let has_profiles = |other: &&Self| other.profiles.len() > 1 && this.family.shares_matter_with(&other.family);
        if let Some(first) = peers[..index].iter().find(has_profiles).filter(|_| this.profiles.len() > 1) {
            results.put(Quantity::ProfileMismatch, Ok(this.mismatch(first)));
        }
        let modes = this.fit_modes(spherical.and_then(|other| peers[other].stage.as_ref().ok()), &mut results);
        let this = &mut peers[index];
        (this.modes, this.spherical, this.results) = (modes, spherical, results);
    }

    /// An echoing solution has only its ℓ = 2 mode, which goes to the `results` alone.
    fn fit_modes(&self, spherical: Option<&SelfSimilarStage>, results: &mut Results) -> Option<Modes> {
        let quadrupole = match &self.stage {
            _ if self.family.is_spherical() => Err(Reason::Inapplicable("the data are spherical")),
            Err(reason) => Err(reason.clone()),
            Ok(stage) if self.family.echoes() => echoes::quadrupole(stage),
            Ok(stage) => return Some(Modes::fit(stage, spherical)).inspect(|modes| modes.report(results)),
        };
        results.put_from(Quantity::Damping(Signal::L2), &quadrupole, |mode| mode[0]);
        results.put_from(Quantity::Frequency(Signal::L2), &quadrupole, |mode| mode[1]);
        None
    }

    /// The time step depends on the angular grid, and moves the threshold by as much as a small deformation does.
    fn shift_from<'a>(&self, spherical: impl Iterator<Item = &'a Self>) -> Derived<Estimate> {
        let alike = spherical.filter(|other| other.family.config.n_theta() == self.family.config.n_theta());
        let mut thresholds = alike.filter_map(|other| other.laws.threshold.as_ref().ok());
        let base = thresholds.next().ok_or("no spherical family with the same grid.n_theta has a threshold")?;
        Ok(self.laws.threshold.clone()?.plus(base.scaled(-1.0)))
    }

    /// How far the last profiles of two families are apart; their own drifts are the error.
    fn mismatch(&self, other: &Self) -> Estimate {
        let drift = |measured: &Self| measured.results.on_grid(Quantity::ProfileDrift).map_or(0.0, |drift| drift.value);
        let distance = self.profiles.last().zip(other.profiles.last()).map_or(f64::NAN, |(a, b)| a.distance_to(b));
        Estimate::new(distance, drift(self).hypot(drift(other)))
    }
}
