//! The parameter that distinguishes the members of a family, and what they have in common.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::numerics::EvolutionConfig;
use super::schema::{Config, InitialDataConfig};

/// A number in `initial_data` that a search or scan can vary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parameter {
    #[default]
    Eta,
    Epsilon,
    Epsilon4,
    RC,
    Omega,
    Aspect,
}

impl Parameter {
    pub const ALL: [Self; 6] = [Self::Eta, Self::Epsilon, Self::Epsilon4, Self::RC, Self::Omega, Self::Aspect];

    pub fn key(self) -> &'static str {
        match self {
            Self::Eta => "eta",
            Self::Epsilon => "epsilon",
            Self::Epsilon4 => "epsilon4",
            Self::RC => "r_c",
            Self::Omega => "omega",
            Self::Aspect => "aspect",
        }
    }

    pub fn of(self, config: &Config) -> f64 {
        *self.slot(&mut config.initial_data.clone())
    }

    /// `config` with this parameter at `value`, unchecked.
    pub fn set(self, config: &Config, value: f64) -> Config {
        let mut config = config.clone();
        *self.slot(&mut config.initial_data) = value;
        config
    }

    fn slot(self, data: &mut InitialDataConfig) -> &mut f64 {
        match self {
            Self::Eta => &mut data.eta,
            Self::Epsilon => &mut data.epsilon,
            Self::Epsilon4 => &mut data.epsilon4,
            Self::RC => &mut data.r_c,
            Self::Omega => &mut data.omega,
            Self::Aspect => &mut data.aspect,
        }
    }

    /// What fixes the numerical threshold in this parameter: `config` without the parameter, limits and output.
    pub fn family_of(self, config: &Config) -> Config {
        let mut family = self.set(config, if self == Self::Aspect { 2.0 } else { 1.0 });
        family.grid.n_theta = Some(family.n_theta());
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
        let [one, other] = [one, other].map(|config| serde_json::json!(self.family_of(config)));
        one.as_object()?.iter().find_map(|(section, keys)| {
            let (key, _) = keys.as_object()?.iter().find(|(key, value)| other[section][key] != **value)?;
            Some(format!("{section}.{key}"))
        })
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
        let known = Self::ALL.into_iter().find(|parameter| parameter.key() == key);
        known.ok_or_else(|| format!("only {} can be varied", Self::ALL.map(Self::key).join(", ")))
    }
}
