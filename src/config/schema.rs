//! The whole configuration.

use serde::{Deserialize, Serialize};

use super::numerics::{Automatic, EvolutionConfig, GridConfig, OutputConfig, ParallelConfig};
use super::physics::Physics;
use crate::matter::{Criticality, Dial, InitialData};

/// Everything that determines a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Config {
    #[serde(flatten)]
    pub(crate) physics: Physics,
    pub(crate) grid: GridConfig,
    pub(crate) evolution: EvolutionConfig,
    pub(crate) output: OutputConfig,
    pub(crate) parallel: ParallelConfig,
    /// The keys that were left out and are yet to be chosen.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) automatic: Vec<Automatic>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            physics: Default::default(),
            grid: Default::default(),
            evolution: Default::default(),
            output: Default::default(),
            parallel: Default::default(),
            automatic: Automatic::ALL.to_vec(),
        }
    }
}

impl Config {
    pub(crate) fn data(&self) -> Box<dyn InitialData> {
        self.physics.data()
    }

    pub(crate) fn eta(&self) -> f64 {
        self.physics.number(Dial::ETA.key).expect("every family has an amplitude")
    }

    /// The length in which the data are given.
    pub(crate) fn unit(&self) -> f64 {
        self.physics.number("initial_data.r_0").unwrap_or(1.0)
    }

    /// Whether these are peaks in matter whose law changes with the density. Their holes follow no one power law, as smaller
    /// ones form from denser matter.
    pub(crate) fn has_effective_mass_law(&self) -> bool {
        self.data().statistics().is_some() && self.criticality().constant.is_none()
    }

    pub(crate) fn criticality(&self) -> Criticality {
        let data = self.data();
        Criticality { paper: data.paper(), ..data.model().criticality() }
    }
}
