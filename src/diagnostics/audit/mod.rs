//! A run's check on itself: laws that any solution obeys, each with a tolerance. Nothing here feeds the evolution.

mod laws;
mod lumps;
mod measure;
mod record;

use self::measure::Measures;
pub(super) use self::measure::Rings;
pub use self::record::AuditRecord;
use self::record::{Budget, Departure};
use super::fate::DISPERSED_COMPACTNESS;
use super::inspection::Inspection;
use super::observer::Observer;
use super::record::{Findings, Horizon};
use super::waves::Radiation;
use crate::evolve::Levels;
use crate::law::{Law, Limiters};
use crate::warning::Warning;

/// The density is past its peak once it has fallen to this fraction of it.
const FADED: f64 = 0.25;
const UNJUDGED: &str = "unjudged";
const RUNAWAY: &str = "runaway";

/// What the initial data hold.
#[derive(Clone, Copy, Debug)]
pub struct Totals {
    /// A mass to compare others with.
    pub mass_scale: f64,
    /// The mass that is conserved, and that no hole can exceed, where there is one.
    pub mass_adm: Option<f64>,
    pub angular_momentum: f64,
}

#[derive(Clone, Debug)]
pub struct Audit {
    pub record: AuditRecord,
    totals: Totals,
    limiters: Limiters,
    /// What the first slice's cells must add up to, until they have been counted.
    source_mass: Option<f64>,
}

impl Audit {
    pub fn new(record: AuditRecord, totals: Totals, limiters: Limiters) -> Self {
        Self { record, totals, limiters, source_mass: None }
    }

    /// Before the first slice of a run.
    pub fn expect(&mut self, source_mass: Option<f64>) {
        self.source_mass = source_mass;
        let mass = self.totals.mass_scale;
        if !self.can_judge() {
            let message = format!("the data have the mass {mass}, against which the audit can hold nothing");
            self.note(Warning::new(UNJUDGED, message), true);
        }
    }

    fn can_judge(&self) -> bool {
        self.totals.mass_scale > 0.0 && self.totals.mass_scale.is_finite()
    }

    /// Holds the slice that was last inspected to every law. Collective.
    pub fn observe(
        &mut self,
        observer: &mut Observer,
        levels: &mut Levels,
        inspection: &Inspection,
        findings: &Findings,
        radiation: &Radiation,
    ) {
        if !self.can_judge() {
            return;
        }
        let (rings, horizon) = (observer.rings(levels), findings.horizon.as_ref());
        let (core, t) = (levels.core(), levels.levels()[0].t);
        let r_out = core.grid.radial.r_out;
        let reach = horizon.map_or(f64::MAX, |hole| core.blueprint.method.surroundings.reach(hole.mass));
        let has_bounced = horizon.is_none() && inspection.peak < FADED * findings.rho_max;
        let slice = Measures::of(&rings, r_out, reach, horizon, has_bounced);
        if let Some(mass) = self.source_mass.take() {
            self.hold(&laws::INITIAL_MASS, (slice.source_mass / mass - 1.0).abs(), t);
        }
        self.record.enclosed_mass = slice.mass.inside;
        self.watch_for_split(levels, &rings, inspection.peak, findings);
        self.hold_to_local_laws(levels, &slice, horizon.is_some());
        // Later, the outer boundary's echo crosses the budgets' sphere. What of it matters shows in the local laws.
        if t <= self.record.budgets_end.map_or(r_out, |end| end.min(r_out)) {
            self.keep_budgets(&slice, radiation, t);
        }
    }

    /// A split is forgotten once there is a newer one, or a common horizon, unless a law has failed since.
    fn watch_for_split(&mut self, levels: &Levels, rings: &Rings, peak: f64, findings: &Findings) {
        let (core, t, has_horizon) = (levels.core(), levels.levels()[0].t, findings.horizon.is_some());
        let is_gathering = !has_horizon && core.stack.symmetry.has_angles() && t > 0.0 && peak >= findings.rho_max;
        let found = is_gathering.then(|| lumps::find(core, peak, rings, t)).flatten();
        if has_horizon || found.is_some() {
            self.record.split = self.record.split.take().filter(|_| self.casts_doubt()).or(found);
        }
    }

    fn hold_to_local_laws(&mut self, levels: &Levels, slice: &Measures, has_horizon: bool) {
        let (surroundings, level, record) =
            (&levels.core().blueprint.method.surroundings, levels.levels()[0], &mut self.record);
        let (t, faintest) = (level.t, surroundings.faintest_peak());
        record.peak_compactness = record.peak_compactness.max(slice.compactness).max(faintest);
        record.peak_terms = record.peak_terms.max(slice.terms).max(faintest);
        // Far from making a hole, a front at the centre costs only the peak density, which has its own warning.
        let peak = record.peak_compactness.max(if has_horizon { 0.0 } else { DISPERSED_COMPACTNESS });
        let travel = level.gauge.speed * (t - record.last_t.replace(t).unwrap_or(t));
        if !has_horizon {
            record.blurred += travel * slice.blurring / peak;
        }
        let departures = [
            (Some(&laws::CONSTRAINTS), slice.violation / record.peak_terms),
            (Some(&laws::LOCAL_MASS), surroundings.damping(&surroundings.at(t)) * slice.compactness_defect / peak),
            (Some(&laws::RAYS), record.blurred),
            (self.limiters.cap, slice.capped_compactness / record.peak_compactness),
            (self.limiters.floor, slice.floor_mass / self.totals.mass_scale),
        ];
        for (law, size) in departures {
            law.into_iter().for_each(|law| self.hold(law, size, t));
        }
    }

    fn keep_budgets(&mut self, slice: &Measures, radiation: &Radiation, t: f64) {
        let Totals { mass_adm: Some(mass), angular_momentum, .. } = self.totals else { return };
        let balances = [slice.mass, slice.angular_momentum];
        let budgets = self.record.budgets.get_or_insert(balances.map(|balance| Budget::open(balance, t)));
        let radiated = radiation.settled_energy(mass);
        let gaps = [0, 1].map(|n| budgets[n].gap(balances[n], [radiated.unwrap_or_default(), 0.0][n], t));
        if radiated.is_some() {
            self.hold(&laws::MASS, gaps[0] / mass, t);
        }
        if angular_momentum != 0.0 {
            self.hold(&laws::ANGULAR_MOMENTUM, gaps[1] / angular_momentum.abs(), t);
        }
    }

    pub fn observe_horizon(&mut self, horizon: &Horizon, t: f64) {
        let peak = self.record.peak_irreducible_mass.max(horizon.irreducible_mass);
        self.record.peak_irreducible_mass = peak;
        self.record.hole_share = Some((horizon.mass / self.totals.mass_scale).min(1.0));
        self.hold(&laws::HORIZON_AREA, 1.0 - horizon.irreducible_mass / peak, t);
        if let Some(mass) = self.totals.mass_adm {
            self.hold(&laws::HORIZON_MASS, horizon.mass / mass - 1.0, t);
        }
    }

    /// After the audit of a slice whose curvature has leapt. If a law has failed too, the leap is the error's own.
    pub fn observe_leap(&mut self, t: f64) {
        if self.has_failed_a_law() {
            let message = format!(
                "at t = {t:.5e} the errors began to run away, as they do where the lapse forms a shock; a finer grid may \
                 help, and so may an amplitude further from the threshold"
            );
            self.note(Warning::new(RUNAWAY, message), true);
        }
    }

    fn hold(&mut self, law: &Law, size: f64, t: f64) {
        if !size.is_finite() {
            let message =
                format!("the audit could not judge the law {} at t = {t:.5e}, as its measure is {size}", law.code);
            return self.note(Warning::new(UNJUDGED, message), true);
        }
        match self.record.departures.iter_mut().find(|worst| worst.law == law.code) {
            Some(worst) if size > worst.size => (worst.size, worst.t) = (size, t),
            Some(_) => {}
            None => self.record.departures.push(Departure { law: law.code.into(), size, t }),
        }
    }

    /// Each law with its worst departure, and the time of that.
    fn departures(&self) -> impl Iterator<Item = (&'static Law, f64, f64)> {
        let known = || laws::ALL.into_iter().chain(self.limiters.floor).chain(self.limiters.cap);
        let with_law = move |worst: &Departure| Some((known().find(|law| law.code == worst.law)?, worst.size, worst.t));
        self.record.departures.iter().filter_map(with_law)
    }

    /// The worst so far.
    pub fn constraint_violation(&self) -> Option<f64> {
        self.departures().find(|(law, ..)| law.code == laws::CONSTRAINTS.code).map(|(_, size, _)| size)
    }

    /// Keeps the first warning of each code.
    pub fn note(&mut self, warning: Warning, casts_doubt: bool) {
        if self.record.notes.iter().all(|(known, _)| known.code != warning.code) {
            self.record.notes.push((warning, casts_doubt));
        }
    }

    pub fn withdraw(&mut self, code: &str) {
        self.record.notes.retain(|(warning, _)| warning.code != code);
    }

    pub fn casts_doubt(&self) -> bool {
        self.record.notes.iter().any(|note| note.1) || self.has_failed_a_law()
    }

    fn has_failed_a_law(&self) -> bool {
        self.departures().any(|(law, size, _)| laws::casts_doubt(law, size, self.record.hole_share))
    }

    /// Where the matter has gathered off the origin, if it has.
    pub fn split(&self) -> Option<&Warning> {
        self.record.split.as_ref()
    }

    /// Why no fate that the run might yet reach would mean anything.
    pub fn hopeless(&self) -> Option<Warning> {
        let mut notes = self.record.notes.iter().map(|(warning, _)| warning);
        let noted = notes.find(|warning| [UNJUDGED, RUNAWAY].contains(&warning.code.as_str()));
        self.split().filter(|_| self.has_failed_a_law()).or(noted).cloned().or_else(|| {
            let worst = self.record.departures.iter().find(|worst| laws::is_hopeless(&worst.law, worst.size))?;
            laws::CONSTRAINTS.breach(worst.size, worst.t)
        })
    }

    /// Those that cast doubt come first.
    pub fn warnings(&self) -> Vec<Warning> {
        let breach = |(law, size, t): (&Law, _, _)| {
            Some((law.breach(size, t)?, laws::casts_doubt(law, size, self.record.hole_share)))
        };
        let mut all: Vec<_> = self.record.notes.iter().cloned().chain(self.departures().filter_map(breach)).collect();
        all.sort_by_key(|(_, casts_doubt)| !casts_doubt);
        let cause = self.record.split.clone().filter(|_| self.casts_doubt());
        cause.into_iter().chain(all.into_iter().map(|(warning, _)| warning)).collect()
    }

    /// The worst departure from each law, as a line of the log.
    pub fn tally(&self) -> String {
        let entries = self.departures().map(|(law, size, _)| format!("{} {:.1e}", law.code, size.max(0.0)));
        format!("audit: {}", entries.collect::<Vec<_>>().join(", "))
    }
}
