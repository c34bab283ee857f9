//! A run's check on itself: laws that any solution obeys, each with a tolerance. Nothing here feeds the evolution.

mod laws;
mod lumps;
mod measure;

use serde::{Deserialize, Serialize};

use self::laws::Law;
pub(super) use self::measure::Rings;
use self::measure::{Balance, Slice};
use super::fate::DISPERSED_COMPACTNESS;
use super::inspection::Inspection;
use super::observer::Observer;
use super::record::{Findings, Horizon};
use crate::evolve::Levels;
use crate::warning::Warning;

/// The flux through the budgets' sphere is sampled coarsely, and known to this fraction.
const OUTFLOW_DOUBT: f64 = 0.25;
/// A peak weaker than this, in 2m/R, is held to this: its background leaves round-off in every measure.
const FAINTEST_PEAK: f64 = 1e-3;
/// The density is past its peak once it has fallen to this fraction of it.
const FADED: f64 = 0.25;
/// A hole draws on the background within this many times its mass. The expansion carries off what lies beyond.
const ACCRETION_REACH: f64 = 40.0;
const UNJUDGED: &str = "unjudged";

/// What the initial data hold.
#[derive(Clone, Copy, Debug)]
pub struct Totals {
    /// M_ADM if they are isolated; else a mass to compare others with, and no bound on them.
    pub mass: f64,
    pub angular_momentum: f64,
    pub are_isolated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Departure {
    law: Law,
    size: f64,
    t: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Audit {
    /// The worst of each law so far.
    departures: Vec<Departure>,
    /// What was found outside the laws, and whether it puts the result in doubt.
    notes: Vec<(Warning, bool)>,
    /// Of mass and of angular momentum.
    budgets: Option<[Budget; 2]>,
    /// The greatest that these have been, against which errors are held: late, weak fields decide nothing.
    peak_compactness: f64,
    peak_terms: f64,
    peak_irreducible_mass: f64,
    hole_share: Option<f64>,
    /// What [`Slice::blurring`] has added up to until the last audit, and the time of that.
    blurred: f64,
    last_t: Option<f64>,
    /// Centres off the origin do no harm while every law holds. Once one fails, they are the likely cause.
    split: Option<Warning>,
}

/// A conserved quantity within a sphere.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Budget {
    first: f64,
    outflow: f64,
    t: f64,
    flux: f64,
}

impl Budget {
    fn open(balance: Balance, t: f64) -> Self {
        Self { first: balance.inside, outflow: 0.0, t, flux: balance.flux }
    }

    /// What is unaccounted for by now.
    fn gap(&mut self, balance: Balance, t: f64) -> f64 {
        self.outflow += 0.5 * (self.flux + balance.flux) * (t - self.t);
        (self.t, self.flux) = (t, balance.flux);
        (balance.inside + self.outflow - self.first).abs() - OUTFLOW_DOUBT * self.outflow.abs()
    }
}

impl Audit {
    /// Holds the slice that was last inspected to every law. Collective.
    pub fn observe(
        &mut self,
        observer: &mut Observer,
        levels: &mut Levels,
        inspection: &Inspection,
        findings: &Findings,
        totals: Totals,
    ) {
        let horizon = findings.horizon.as_ref();
        if !(totals.mass > 0.0 && totals.mass.is_finite()) {
            let message = format!("the data have the mass {}, against which the audit can hold nothing", totals.mass);
            return self.note(Warning::new(UNJUDGED, message), true);
        }
        let (t, r_out) = (levels.levels()[0].t, levels.core().grid.radial.r_out);
        let rings = observer.rings(levels);
        let reach = horizon.filter(|_| !totals.are_isolated).map_or(f64::MAX, |hole| ACCRETION_REACH * hole.mass);
        let has_bounced = horizon.is_none() && inspection.rho_max < FADED * findings.rho_max;
        let slice = Slice::of(&rings, r_out, reach, horizon, has_bounced);
        if t == 0.0 {
            self.record(Law::InitialMass, (slice.source_mass / totals.mass - 1.0).abs(), t);
        }
        if horizon.is_some() {
            self.split = self.split.take().filter(|_| self.casts_doubt());
        } else if levels.core().grid.angular.cells > 1
            && t > 0.0
            && inspection.rho_max >= findings.rho_max
            && let Some(warning) = lumps::find(levels.core(), inspection.rho_max, |r| rings.mean_density(r), t)
        {
            self.split = self.split.take().filter(|_| self.casts_doubt()).or(Some(warning));
        }
        let faintest = if totals.are_isolated { 0.0 } else { FAINTEST_PEAK };
        self.peak_compactness = self.peak_compactness.max(slice.compactness).max(faintest);
        self.peak_terms = self.peak_terms.max(slice.terms).max(faintest);
        // Far outside the Hubble radius a sphere grows so fast that its mass magnifies every error of momentum.
        let surroundings = &levels.core().blueprint.scheme.surroundings;
        let inside = surroundings.damping(&surroundings.at(t));
        // Far from making a hole, a front at the centre costs only the peak density, which has its own warning.
        let weakest = if horizon.is_none() { DISPERSED_COMPACTNESS } else { 0.0 };
        self.record(Law::Constraints, slice.violation / self.peak_terms, t);
        self.record(Law::LocalMass, inside * slice.compactness_defect / self.peak_compactness.max(weakest), t);
        let travel = levels.levels()[0].gauge.speed * (t - self.last_t.replace(t).unwrap_or(t));
        if horizon.is_none() {
            self.blurred += travel * slice.blurring / self.peak_compactness.max(weakest);
        }
        self.record(Law::Rays, self.blurred, t);
        self.record(Law::Cap, slice.capped_compactness / self.peak_compactness, t);
        self.record(Law::Floor, slice.floor_mass / totals.mass, t);

        // Later, the outer boundary's echo crosses the budgets' sphere. What of it matters shows in the local laws.
        if t > r_out || !totals.are_isolated {
            return;
        }
        let balances = [slice.mass, slice.angular_momentum];
        let budgets = self.budgets.get_or_insert(balances.map(|balance| Budget::open(balance, t)));
        let [mass, angular_momentum] = [0, 1].map(|n| budgets[n].gap(balances[n], t));
        self.record(Law::Mass, mass / totals.mass, t);
        if totals.angular_momentum != 0.0 {
            self.record(Law::AngularMomentum, angular_momentum / totals.angular_momentum.abs(), t);
        }
    }

    pub fn observe_horizon(&mut self, horizon: &Horizon, totals: Totals, t: f64) {
        self.peak_irreducible_mass = self.peak_irreducible_mass.max(horizon.irreducible_mass);
        self.hole_share = Some((horizon.mass / totals.mass).min(1.0));
        self.record(Law::HorizonArea, 1.0 - horizon.irreducible_mass / self.peak_irreducible_mass, t);
        if totals.are_isolated {
            self.record(Law::HorizonMass, horizon.mass / totals.mass - 1.0, t);
        }
    }

    fn record(&mut self, law: Law, size: f64, t: f64) {
        if !size.is_finite() {
            let message =
                format!("the audit could not judge the law {} at t = {t:.5e}, as its measure is {size}", law.code());
            return self.note(Warning::new(UNJUDGED, message), true);
        }
        match self.departures.iter_mut().find(|worst| worst.law == law) {
            Some(worst) if size > worst.size => *worst = Departure { law, size, t },
            Some(_) => {}
            None => self.departures.push(Departure { law, size, t }),
        }
    }

    /// Keeps the first warning of each code.
    pub fn note(&mut self, warning: Warning, casts_doubt: bool) {
        if self.notes.iter().all(|(known, _)| known.code != warning.code) {
            self.notes.push((warning, casts_doubt));
        }
    }

    pub fn withdraw(&mut self, code: &str) {
        self.notes.retain(|(warning, _)| warning.code != code);
    }

    pub fn casts_doubt(&self) -> bool {
        self.notes.iter().any(|note| note.1)
            || self.departures.iter().any(|worst| worst.law.casts_doubt(worst.size, self.hole_share))
    }

    /// Why no fate that the run might yet reach would mean anything.
    pub fn hopeless(&self) -> Option<Warning> {
        let unjudged = self.notes.iter().map(|(warning, _)| warning).find(|warning| warning.code == UNJUDGED);
        let breach = self.departures.iter().find(|worst| worst.law.is_hopeless(worst.size));
        unjudged.cloned().or_else(|| breach.and_then(|worst| worst.law.breach(worst.size, worst.t)))
    }

    /// Those that cast doubt come first.
    pub fn warnings(&self) -> Vec<Warning> {
        let breach = |&Departure { law, size, t }| Some((law.breach(size, t)?, law.casts_doubt(size, self.hole_share)));
        let mut all: Vec<_> = self.notes.iter().cloned().chain(self.departures.iter().filter_map(breach)).collect();
        all.sort_by_key(|(_, casts_doubt)| !casts_doubt);
        let cause = self.split.clone().filter(|_| self.casts_doubt());
        cause.into_iter().chain(all.into_iter().map(|(warning, _)| warning)).collect()
    }

    /// The worst departure from each law, as a line of the log.
    pub fn tally(&self) -> String {
        let entries = self.departures.iter().map(|worst| format!("{} {:.1e}", worst.law.code(), worst.size.max(0.0)));
        format!("audit: {}", entries.collect::<Vec<_>>().join(", "))
    }
}
