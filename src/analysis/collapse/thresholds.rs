//! The threshold for each value of a key, from the folder of a `search --each`.

use std::collections::BTreeSet;
use std::path::Path;

use super::input::Input;
use super::laws::{Laws, MassLaw};
use super::limits;
use super::measured::Measured;
use super::results::Coverage;
use crate::analysis::estimators::least_squares::line;
use crate::config::{Config, Each, Parameter};
use crate::error::{Error, Result};
use crate::io::campaign::{FamilyRecord, Record, ScanRecord, SearchRecord, StudyRecord, summary_if_any};
use crate::math::estimate::Estimate;
use crate::quantity::{Observable, Quantity};
use crate::surroundings::Entry;

/// Relative to the threshold. Nearly all the holes of a spectrum lie further from it than this.
const NEAREST_EFFECTIVE: f64 = 3e-5;

pub struct ThresholdTable {
    pub each: Each,
    pub vary: Parameter,
    /// One for each value.
    pub rows: Vec<ThresholdRow>,
}

#[derive(Default)]
pub struct ThresholdRow {
    pub folder: String,
    pub config: Option<Config>,
    /// `None` while the search has no bracket.
    pub threshold: Option<Estimate>,
    /// What its error covers.
    pub covers: String,
    pub peak: Option<PeakAtThreshold>,
    pub masses: Option<Masses>,
    /// The codes of the warnings of the runs that end the bracket.
    pub codes: BTreeSet<String>,
    /// The search's own warnings, and why it has not ended.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct PeakAtThreshold {
    pub entry: Entry,
    pub compaction: Estimate,
    pub linear: Estimate,
}

/// The law of the holes' masses: for a peak in its compaction and in horizon masses, else in the varied key.
#[derive(Clone, Copy)]
pub struct Masses {
    pub prefactor: Estimate,
    pub gamma: Estimate,
    /// `None` for an effective law, which is a line through the holes from [`NEAREST_EFFECTIVE`] on.
    pub covers: Option<Coverage>,
    /// The greatest relative distance from the law of any hole that it stands for.
    pub departure: f64,
}

impl ThresholdTable {
    pub fn read(folder: &Path) -> Result<Self> {
        let study = if folder.is_dir() { StudyRecord::load(folder)? } else { None };
        let refuse = || Error::BadInput(format!("{} is not the folder of a `search --each`", folder.display()));
        let each = study.and_then(|study| study.each).ok_or_else(refuse)?;
        let (mut vary, mut rows) = (Parameter::default(), Vec::new());
        for name in each.names() {
            let row = match ThresholdRow::read(&folder.join(&name), &mut vary) {
                // A damaged file costs only its own row.
                Err(error @ Error::Io { .. }) => ThresholdRow::noting(format!("stepped over {error}")),
                read => read?,
            };
            rows.push(ThresholdRow { folder: name, ..row });
        }
        Ok(Self { each, vary, rows })
    }
}

impl ThresholdRow {
    fn noting(note: String) -> Self {
        Self { notes: vec![note], ..Self::default() }
    }

    fn read(folder: &Path, vary: &mut Parameter) -> Result<Self> {
        let Some((family, search)) = FamilyRecord::load(folder)?.zip(SearchRecord::load(folder)?) else {
            return Ok(Self::noting("not begun".to_owned()));
        };
        *vary = family.vary;
        let in_bracket = || Some(Estimate::within(search.eta_c?, search.lo.zip(search.hi)?));
        let threshold = search.eta_c_continuum.or_else(in_bracket);
        let peak = threshold.and_then(|at| {
            let linear = vary.at_entry(&family.config, at, |entry| entry.compaction_linear)?;
            let (entry, compaction) = (vary.entry(&family.config, at.value)?, vary.compaction(&family.config, at)?);
            Some(PeakAtThreshold { entry, compaction, linear })
        });
        let ends = search.counted().filter(|trial| [search.lo, search.hi].contains(&Some(trial.eta)));
        let summaries = ends.filter_map(|trial| summary_if_any(&folder.join(&trial.folder)).ok().flatten());
        let codes = summaries.flat_map(|summary| summary.warnings).map(|warning| warning.code).collect();
        let unfinished = (!search.converged).then(|| "not finished".to_owned());
        let mut notes = Vec::from_iter(search.warnings.iter().cloned().chain(search.obstacle.clone().or(unfinished)));
        let has_holes = ScanRecord::load(folder)?.is_some_and(|scan| {
            let is_done =
                |run: &std::path::PathBuf| summary_if_any(run).ok().flatten().is_some_and(|run| !run.interrupted);
            !scan.values.is_empty() && scan.folders(folder).iter().filter(|run| run.exists()).all(is_done)
        });
        let masses = has_holes.then(|| Masses::fit(folder)).transpose()?;
        let masses = masses.and_then(|fit| fit.map_err(|reason| notes.push(format!("no mass law: {reason}"))).ok());
        let (folder, config) = (String::new(), Some(family.config));
        Ok(Self { folder, config, threshold, covers: search.coverage(), peak, masses, codes, notes })
    }
}

impl Masses {
    pub fn coverage(&self) -> String {
        self.covers
            .map_or("the scatter about an effective law, and not the grid".to_owned(), |covers| covers.to_string())
    }

    fn effective(holes: &MassLaw) -> std::result::Result<Self, String> {
        let threshold = holes.threshold.value;
        let distant = holes.points.iter().filter(|(at, _)| at - threshold > NEAREST_EFFECTIVE * threshold);
        let points: Vec<_> = distant.map(|(at, mass)| (libm::log(at - threshold), libm::log(*mass))).collect();
        let [intercept, gamma] =
            line(&points).filter(|_| points.len() > 3).ok_or("fewer than four holes have a mass")?;
        let departure = |(x, y): &(f64, f64)| libm::expm1(y - intercept.value - gamma.value * x).abs();
        let prefactor = intercept.plus(Estimate::new(0.0, holes.doubt)).exp();
        Ok(Self { prefactor, gamma, covers: None, departure: points.iter().map(departure).fold(0.0, f64::max) })
    }

    /// The inner error says why the runs give none.
    fn fit(folder: &Path) -> Result<std::result::Result<Self, String>> {
        let Input { families, other_grids, .. } = Input::load(&[folder.to_owned()])?;
        let mut all: Vec<_> = families.into_iter().take(1).chain(other_grids).map(Measured::alone).collect();
        limits::extrapolate_results(&mut all, 0);
        let Laws { mass_law, fits, .. } = &all[0].laws;
        if let Some(holes) = mass_law.as_ref().filter(|_| all[0].family.config.has_effective_mass_law()) {
            return Ok(Self::effective(holes));
        }
        let (law, quantities) = match mass_law {
            Some(found) => (&found.law, [Quantity::MassLawPrefactor, Quantity::MassLawExponent]),
            None => {
                let (_, law) = fits.iter().find(|(of, _)| *of == Observable::Mass).expect("every family has this fit");
                (law, [Quantity::Prefactor(Observable::Mass), Quantity::Exponent(Observable::Mass)])
            }
        };
        Ok(law.as_ref().map_err(ToString::to_string).and_then(|law| {
            let [Some((prefactor, _)), Some((gamma, covers))] = quantities.map(|of| all[0].results.best(of)) else {
                return Err("the fit is degenerate".to_owned());
            };
            Ok(Self { prefactor, gamma, covers: Some(covers), departure: law.greatest_departure() })
        }))
    }
}
