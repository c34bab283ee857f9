//! The parameter that distinguishes the members of a family, and what they have in common.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::keys::name_of;
use super::numerics::EvolutionConfig;
use super::physics::{self, Entries};
use super::schema::Config;
use crate::math::estimate::Estimate;
use crate::matter::Dial;
use crate::surroundings::Entry;

/// A number in `initial_data` that a search or scan can vary. Files store it by its name.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Parameter(&'static Dial);

impl Parameter {
    pub const ETA: Self = Self(&Dial::ETA);

    pub fn all() -> impl Iterator<Item = Self> {
        physics::dials().into_iter().map(Self)
    }

    /// Without its section.
    pub fn key(self) -> &'static str {
        name_of(self.0.key)
    }

    pub fn symbol(self) -> &'static str {
        self.0.symbol
    }

    pub fn of(self, config: &Config) -> f64 {
        config.physics.number(self.0.key).or(self.0.neutral).unwrap_or_default()
    }

    /// `config` with this parameter at `value`, unchecked.
    pub fn set(self, config: &Config, value: f64) -> Config {
        let mut config = config.clone();
        config.physics.set_number(self.0.key, value);
        config
    }

    /// The nearest value for which there may be data.
    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(*self.0.range.start(), *self.0.range.end())
    }

    /// How a peak enters the Hubble radius where this parameter has this `value`, for data that do.
    pub fn entry(self, config: &Config, value: f64) -> Option<Entry> {
        self.set(config, value).data().entry()
    }

    /// One number `of` that, with the error that it has from the `value`'s.
    pub fn at_entry(self, config: &Config, value: Estimate, of: impl Fn(Entry) -> Option<f64>) -> Option<Estimate> {
        let at = |value| of(self.entry(config, value)?);
        let middle = at(value.value)?;
        Some(Estimate::new(middle, (at(self.clamp(value.value - value.error))? - middle).abs()))
    }

    /// The peak of the compaction function.
    pub fn compaction(self, config: &Config, value: Estimate) -> Option<Estimate> {
        self.at_entry(config, value, |entry| Some(entry.compaction))
    }

    /// What fixes the numerical threshold in this parameter: `config` without the parameter, limits and output.
    pub fn family_of(self, config: &Config) -> Config {
        // Any fixed value would do that is not neutral, as one member may have more symmetry than the others.
        let mut family = self.set(config, self.0.neutral.unwrap_or_default() + 1.0);
        family.evolution.slicing = Some(family.slicing().name.into());
        family.evolution.order = Some(family.order().number());
        family.grid.n_theta = Some(family.n_theta());
        family.grid.zoom_rays = Some(family.zoom_rays());
        family.grid.zoom_cells = Some(family.zoom_cells());
        let EvolutionConfig { t_end, max_steps, stop_on_fate, settle_mass, .. } = EvolutionConfig::default();
        let (slow_shift, local_steps) = (Some(family.slow_shift()), Some(family.local_steps()));
        family.evolution = EvolutionConfig {
            t_end,
            max_steps,
            stop_on_fate,
            settle_mass,
            slow_shift,
            local_steps,
            ..family.evolution
        };
        Config { automatic: Vec::new(), output: Default::default(), parallel: Default::default(), ..family }
    }

    /// The first key that puts two configurations in different families.
    pub fn family_difference(self, one: &Config, other: &Config) -> Option<String> {
        let [one, other] = [one, other].map(|config| self.family_of(config).entries());
        let lone = |own: &Entries, others: &Entries| own.iter().find(|entry| !others.contains(entry)).cloned();
        lone(&one, &other).or_else(|| lone(&other, &one)).map(|(key, _)| key)
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.key())
    }
}

impl FromStr for Parameter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let key = text.strip_prefix("initial_data.").unwrap_or(text);
        let known = Self::all().find(|parameter| parameter.key() == key);
        known.ok_or_else(|| format!("only {} can be varied", Vec::from_iter(Self::all().map(Self::key)).join(", ")))
    }
}

impl Default for Parameter {
    fn default() -> Self {
        Self::ETA
    }
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.0.key == other.0.key
    }
}

impl From<Parameter> for String {
    fn from(parameter: Parameter) -> Self {
        parameter.key().into()
    }
}

impl TryFrom<String> for Parameter {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}
