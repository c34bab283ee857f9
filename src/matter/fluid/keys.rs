//! The section `[fluid]`: the equation of state, and where in it a primordial peak enters.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::eos::cosmic::{self, Thermometer};
use super::eos::{self, standard_model};
use crate::input::fault::{Checked, fraction, require, within};
use crate::surroundings::Epoch;

const EOS: &str = "fluid.eos";
const ENTRY_DENSITY: &str = "fluid.eos_entry";
/// In GeV: from where dark matter would begin to count, to the end of inflation at the earliest.
const TEMPERATURES: RangeInclusive<f64> = 1e-6..=1e16;
/// In solar masses, for a fluid with P = kρ.
const MASSES: RangeInclusive<f64> = 1e-40..=1e25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BuiltIn {
    StandardModel,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Fluid {
    /// P = kρ.
    pub k: f64,
    /// Least energy density, as a fraction of the initial peak.
    pub floor: f64,
    /// Greatest Lorentz factor.
    pub lorentz_cap: f64,
    /// A thermal history that replaces k.
    pub eos: Option<BuiltIn>,
    /// Rows of (ρ, P) that replace k, and of (ρ, T) if the temperatures are needed.
    pub eos_rows: Vec<[f64; 2]>,
    pub eos_temperatures: Vec<[f64; 2]>,
    /// When a primordial peak enters the Hubble radius: at this density, in the unit of the rows; or at this temperature in
    /// GeV, or this horizon mass in solar masses. With these two the rows are in GeV.
    pub eos_entry: Option<f64>,
    pub entry_temperature: Option<f64>,
    pub entry_mass: Option<f64>,
}

impl Default for Fluid {
    fn default() -> Self {
        Self {
            k: 1.0 / 3.0,
            floor: 1e-12,
            lorentz_cap: 50.0,
            eos: None,
            eos_rows: Vec::new(),
            eos_temperatures: Vec::new(),
            eos_entry: None,
            entry_temperature: None,
            entry_mass: None,
        }
    }
}

impl Fluid {
    /// ρ and P; none for a fluid with P = kρ.
    pub fn rows(&self) -> &[[f64; 2]] {
        if self.eos.is_some() { &standard_model::HISTORY.states } else { &self.eos_rows }
    }

    /// Of a fluid with P = kρ.
    pub fn linear_k(&self) -> Option<f64> {
        (self.eos.is_none() && self.eos_rows.is_empty()).then_some(self.k)
    }

    /// k, or a table's P/ρ at its greatest density, for estimates.
    pub fn typical_ratio(&self) -> f64 {
        self.rows().last().map_or(self.k, |[density, pressure]| pressure / density)
    }

    /// P/ρ and dP/dρ against ρ, which is in the rows' unit times `unit`.
    pub fn ratio_and_stiffness(&self, unit: f64) -> [Box<dyn Fn(f64) -> f64>; 2] {
        match self.linear_k() {
            Some(k) => [Box::new(move |_| k), Box::new(move |_| k)],
            None => eos::curves(self.rows(), unit).map(|curve| Box::new(move |density| curve.at(density)) as _),
        }
    }

    fn is_in_gev(&self) -> bool {
        self.eos.is_some() || self.entry_temperature.is_some() || self.entry_mass.is_some()
    }

    fn thermometer(&self) -> Option<Thermometer<'_>> {
        let temperatures =
            if self.eos.is_some() { &standard_model::HISTORY.temperatures } else { &self.eos_temperatures };
        (!temperatures.is_empty()).then(|| Thermometer { states: self.rows(), temperatures })
    }

    /// In the unit of the rows.
    pub fn entry_density(&self) -> Option<f64> {
        let at_temperature = || Some(self.thermometer()?.density(self.entry_temperature?));
        self.eos_entry.or(self.entry_mass.map(cosmic::density_at_mass)).or_else(at_temperature)
    }

    pub fn epoch(&self) -> Epoch {
        let Some(density) = self.entry_density().filter(|_| self.is_in_gev()) else { return Epoch::default() };
        Epoch {
            mass_horizon_solar: self.entry_mass.or(Some(cosmic::horizon_mass(density))),
            temperature_entry: self.entry_temperature.or(self.thermometer().map(|known| known.temperature(density))),
            k_entry: self.thermometer().map(|known| known.wavenumber(density)),
        }
    }

    pub fn check(&self) -> Checked {
        fraction("fluid.k", self.k)?;
        within("fluid.floor", self.floor, 1e-100..=1e-3)?;
        within("fluid.lorentz_cap", self.lorentz_cap, 2.0..=1e6)?;
        eos::table::check(&self.eos_rows)?;
        cosmic::check(&self.eos_rows, &self.eos_temperatures)?;
        let is_twice = self.eos.is_some() && !self.eos_rows.is_empty();
        require(EOS, "standard_model", !is_twice, "give it or fluid.eos_table, not both")?;
        self.check_entry()
    }

    fn check_entry(&self) -> Checked {
        let [by_temperature, by_mass] = eos::table::ENTRIES_IN_GEV;
        let entries =
            [(ENTRY_DENSITY, self.eos_entry), (by_temperature, self.entry_temperature), (by_mass, self.entry_mass)];
        let mut given = entries.into_iter().filter_map(|(key, value)| Some((key, value?)));
        let Some((key, value)) = given.next() else {
            let rule = format!("needs {by_mass} in solar masses, or {by_temperature} in GeV, to place the peak");
            return require(EOS, "standard_model", self.eos.is_none(), &rule);
        };
        if let Some((other, _)) = given.next() {
            return require(key, value, false, &format!("give it or {other}, not both"));
        }
        let rule = "needs fluid.eos = \"standard_model\", or a fluid.eos_table with a column of temperatures";
        require(key, value, key != by_temperature || self.thermometer().is_some(), rule)?;
        let densities = match (self.eos.and(self.thermometer()), self.rows()) {
            (Some(history), _) => [*TEMPERATURES.start(), *TEMPERATURES.end()].map(|end| history.density(end)),
            (None, [first, .., last]) => [first[0], last[0]],
            (None, _) => return within(key, value, MASSES),
        };
        let [least, most] = match self.thermometer() {
            Some(history) if key == by_temperature => densities.map(|end| history.temperature(end)),
            _ if key == by_mass => [densities[1], densities[0]].map(cosmic::horizon_mass),
            _ => densities,
        };
        let is_within = (least * (1.0 - 1e-9)..=most * (1.0 + 1e-9)).contains(&value);
        require(
            key,
            value,
            is_within,
            &format!("must be from {least:.4e} to {most:.4e}, which the equation of state covers"),
        )
    }

    /// For data that do or do not `enter` the Hubble radius.
    pub fn disowns(&self, key: &str, enter: bool) -> Option<&'static str> {
        match (key, self.linear_k()) {
            ("fluid.k", None) => Some("a fluid without fluid.eos or fluid.eos_table"),
            (ENTRY_DENSITY, k) if k.is_some() || !enter => Some("primordial data with fluid.eos or a fluid.eos_table"),
            _ if !enter && (key == EOS || eos::table::ENTRIES_IN_GEV.contains(&key)) => {
                Some("a primordial peak (initial_data.family = \"primordial\")")
            }
            (cosmic::TEMPERATURES, _) if self.eos_rows.is_empty() || !self.is_in_gev() => {
                Some("a fluid.eos_table with fluid.entry_temperature or fluid.entry_mass")
            }
            _ => None,
        }
    }
}
