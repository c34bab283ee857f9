//! Everything that is measured on one family.

use serde_json::{Value, json};

use super::echoes;
use super::estimate::{Derived, Estimate, Quantities};
use super::input::{Family, Run, last_component};
use super::laws::{Laws, Observable};
use super::least_squares::Point;
use super::limits::continuum_of;
use super::modes::Modes;
use super::profiles::{Profile, read_snapshots, self_similar};
use super::similarity::{Stage, tau_star_from_peaks};
use crate::config::Parameter;
use crate::diagnostics::{Fate, Row};
use crate::io::{Snapshot, read_timeseries};

/// Decides where the self-similar stage ends when the runs give no γ; on the cautious side for radiation.
const ASSUMED_GAMMA: f64 = 0.4;

#[derive(Debug)]
pub struct Measured {
    pub family: Family,
    pub laws: Laws,
    /// The run that gets nearest to the critical solution, or the only one, with its time series.
    pub deepest: Option<Run>,
    pub rows: Vec<Row>,
    pub stage: Derived<Stage>,
    pub profiles: Vec<Profile>,
    pub modes: Option<Modes>,
    /// Index of the deepest spherical counterpart.
    pub spherical: Option<usize>,
    pub quantities: Quantities,
}

/// A damaged or absent file costs its figures, not the report.
pub fn rows_of(run: &Run) -> Vec<Row> {
    read_timeseries(&run.folder).inspect_err(|error| log::warn!("{error}")).unwrap_or_default()
}

pub fn snapshots_of(run: &Run) -> Vec<Snapshot> {
    read_snapshots(&run.folder).inspect_err(|error| log::warn!("{error}")).unwrap_or_default()
}

/// R along the rays follows the coordinate θ, and biases deformed data. Runs of format 1 have nothing better.
fn plateau_column(family: &Family, stage: &Stage) -> fn(&Row) -> f64 {
    let is_invariant = family.config.n_theta() > 1 && stage.plateau(|row| row.omega_invariant).value > 0.0;
    if is_invariant { |row| row.omega_invariant } else { |row| row.omega_l0 }
}

/// Measures each family alone, then against the others. Those on `other_grids` only serve the continuum limits.
pub fn measure(families: Vec<Family>, other_grids: Vec<Family>) -> Vec<Measured> {
    let shown = families.len();
    let mut all: Vec<_> = families.into_iter().chain(other_grids).map(Measured::alone).collect();
    for index in 0..all.len() {
        let (this, mut quantities) = (&all[index], all[index].quantities.clone());
        let peers = if index < shown { shown } else { all.len() };
        let counterparts = || (0..peers).filter(|&other| this.family.has_spherical_counterpart(&all[other].family));
        let depth = |other: usize| all[other].stage.as_ref().map_or(f64::NEG_INFINITY, |stage| stage.end);
        let spherical = counterparts().max_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        if spherical.is_some() {
            quantities.put("eta_c_shift", this.shift_from(counterparts().map(|other| &all[other])));
        }
        let has_profiles =
            |other: &&Measured| other.family.config.fluid == this.family.config.fluid && other.profiles.len() > 1;
        if let Some(first) = all[..index].iter().find(has_profiles).filter(|_| this.profiles.len() > 1) {
            quantities.put("omega_profile_mismatch", Ok(this.mismatch(first)));
        }
        let modes = match &this.stage {
            _ if this.is_spherical() => Err("the data are spherical".to_owned()),
            Ok(stage) if this.family.echoes() => {
                let mode = echoes::quadrupole(stage);
                quantities.put_from("damping", &mode, |mode| mode[0]);
                quantities.put_from("frequency", &mode, |mode| mode[1]);
                (all[index].spherical, all[index].quantities) = (spherical, quantities);
                continue;
            }
            Ok(stage) => Ok(Modes::fit(stage, spherical.and_then(|index| all[index].stage.as_ref().ok()))),
            Err(reason) => Err(reason.clone()),
        };
        match &modes {
            Ok(modes) => modes.report(&mut quantities),
            Err(reason) => {
                ["damping", "frequency"].into_iter().for_each(|key| quantities.put(key, Err(reason.clone())))
            }
        }
        let this = &mut all[index];
        (this.modes, this.spherical, this.quantities) = (modes.ok(), spherical, quantities);
    }
    for index in 0..shown {
        all[index].quantities.limits = continuum_of(&all[index], &all);
    }
    all.truncate(shown);
    all
}

impl Measured {
    fn alone(mut family: Family) -> Self {
        let laws = Laws::fit(&mut family);
        let deepest = family.deepest().or(family.runs.first().filter(|_| family.runs.len() == 1)).cloned();
        let rows = deepest.as_ref().map(rows_of).unwrap_or_default();
        let gamma = laws.law(Observable::Density).map_or(ASSUMED_GAMMA, |law| law.exponent.value);
        let find = if family.echoes() { echoes::find_stage } else { Stage::find };
        let stage = family.deepest().ok_or("no run has a sound fate".to_owned()).and_then(|_| find(&rows, gamma));
        let steady = if family.echoes() { Err("the critical solution echoes".to_owned()) } else { stage.clone() };
        let both = deepest.as_ref().zip(steady.as_ref().ok());
        let profiles = both.map(|(run, stage)| self_similar(&snapshots_of(run), stage)).unwrap_or_default();

        let mut quantities = Quantities::default();
        laws.report(&mut quantities);
        let peak = |run: &Run| Some((Observable::Density.of(&run.summary)?, run.summary.tau_at_rho_max));
        let mut peaks: Vec<Point> = family.with_fate(Fate::Dispersed).filter_map(peak).collect();
        peaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        quantities.put("tau_star", stage.as_ref().map(|stage| stage.tau_star).or_else(|_| tau_star_from_peaks(&peaks)));
        let period = |stage: &Stage| stage.echo_period.ok_or("the critical solution does not echo".to_owned());
        quantities.put("echo_period", stage.as_ref().map_err(String::clone).and_then(period));
        quantities.put_from("omega_plateau", &steady, |stage| stage.plateau(plateau_column(&family, stage)));
        if let Ok(stage) = &stage {
            stage.central_density.into_iter().for_each(|density| quantities.put("central_density", Ok(density)));
            quantities.put("self_similar_efolds", Ok(Estimate::new(stage.end - stage.start, 0.0)));
        }
        if let Some([before, last]) = profiles.last_chunk() {
            quantities.put("omega_profile_drift", Ok(Estimate::new(last.distance_to(before), 0.0)));
        }
        Self { family, laws, deepest, rows, stage, profiles, modes: None, spherical: None, quantities }
    }

    pub fn plateau_column(&self, stage: &Stage) -> fn(&Row) -> f64 {
        plateau_column(&self.family, stage)
    }

    pub fn is_spherical(&self) -> bool {
        self.family.config.initial_data.is_spherical()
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
        let drift = |measured: &Self| measured.quantities.get("omega_profile_drift").map_or(0.0, |drift| drift.value);
        let distance = self.profiles.last().zip(other.profiles.last()).map_or(f64::NAN, |(a, b)| a.distance_to(b));
        Estimate::new(distance, drift(self).hypot(drift(other)))
    }

    /// The parameter as figures write it.
    pub fn symbol(&self) -> &'static str {
        match self.family.vary {
            Parameter::Eta => "η",
            Parameter::Epsilon => "ε",
            Parameter::Epsilon4 => "ε₄",
            Parameter::RC => "R",
            Parameter::Omega => "Ω_{rot}",
            Parameter::Aspect => "aspect",
        }
    }

    pub fn to_json(&self, all: &[Self]) -> Value {
        let Family { name, label, vary, config, scheme, runs, warnings, .. } = &self.family;
        let mut data = json!(config.initial_data);
        data[vary.key()] = Value::Null;
        let left_out = runs.iter().filter_map(|run| {
            let reason = self.laws.exclusion(run)?;
            Some(json!({ "folder": last_component(&run.folder), "eta": run.value, "reason": reason }))
        });
        let windows =
            self.laws.fits.iter().filter_map(|(of, law)| Some((of.key().to_owned(), json!(law.as_ref().ok()?.window))));
        let mut windows: serde_json::Map<_, _> = windows.collect();
        windows
            .extend(self.stage.as_ref().ok().map(|stage| ("self_similar".to_owned(), json!([stage.start, stage.end]))));

        let mut object = serde_json::Map::from_iter([("name".to_owned(), json!(name))]);
        object.extend(self.quantities.to_json_with_limits());
        let context = [
            ("label", json!(label)),
            ("vary", json!(vary)),
            ("initial_data", data),
            ("matter", json!(config.matter.model)),
            ("k", json!(config.linear_k())),
            ("scheme", json!(scheme)),
            ("grid", json!(config.grid)),
            ("spherical_family", json!(self.spherical.map(|index| &all[index].family.name))),
            ("run_count", json!(runs.len())),
            ("wall_seconds", json!(runs.iter().map(|run| run.summary.wall_seconds).sum::<f64>())),
            ("windows", Value::Object(windows)),
            ("left_out", left_out.collect()),
            ("warnings", json!([warnings.clone(), self.family.run_warnings()].concat())),
        ];
        object.extend(context.map(|(key, value)| (key.to_owned(), value)));
        Value::Object(object)
    }
}
