//! The whole configuration, and the keys of the matter and its data: their meaning, default, owner and range.

use serde::{Deserialize, Serialize};

use super::contents::{eos, profile};
use super::fault::{Checked, LENGTHS, fraction, not_negative, require, within};
use super::numerics::{Automatic, EvolutionConfig, GridConfig, OutputConfig, ParallelConfig};
use crate::warning::Warning;

/// Everything that determines a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub(crate) matter: MatterConfig,
    pub(crate) initial_data: InitialDataConfig,
    pub(crate) fluid: FluidConfig,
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
            matter: Default::default(),
            initial_data: Default::default(),
            fluid: Default::default(),
            grid: Default::default(),
            evolution: Default::default(),
            output: Default::default(),
            parallel: Default::default(),
            automatic: Automatic::ALL.to_vec(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MatterConfig {
    pub model: ModelName,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ModelName {
    #[default]
    Fluid,
    Scalar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DataFamily {
    Ball,
    Primordial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curvature {
    #[serde(rename = "zeta")]
    Zeta,
    K,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InitialDataConfig {
    pub family: DataFamily,
    /// Amplitude η.
    pub eta: f64,
    /// Amplitude ε of the P₂ deformation.
    pub epsilon: f64,
    /// Amplitude of the P₄ deformation.
    pub epsilon4: f64,
    /// Areal radius R_c on which the Gaussian is centred.
    pub r_c: f64,
    /// The width R_0 of the Gaussian, and the radius at which the deformation sets in and the rotation falls off.
    pub r_0: f64,
    /// Rotation rate Ω.
    pub omega: f64,
    /// Polar over equatorial extent.
    pub aspect: f64,
    /// What a primordial profile describes, and the exponent p of the built-in one.
    pub curvature: Curvature,
    pub shape: f64,
    /// 1/(aHR_m) on the initial slice.
    pub start: f64,
    /// Rows of a radius and what η multiplies, which replace the built-in profile.
    pub table: Vec<[f64; 2]>,
}

impl Default for InitialDataConfig {
    fn default() -> Self {
        Self {
            family: DataFamily::Ball,
            eta: 0.13,
            epsilon: 0.5,
            epsilon4: 0.0,
            r_c: 3.0,
            r_0: 1.0,
            omega: 0.0,
            aspect: 1.0,
            curvature: Curvature::Zeta,
            shape: 1.0,
            start: 0.003,
            table: Vec::new(),
        }
    }
}

impl InitialDataConfig {
    pub fn is_spherical(&self) -> bool {
        self.epsilon == 0.0 && self.epsilon4 == 0.0 && self.omega == 0.0 && self.aspect == 1.0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FluidConfig {
    /// P = kρ.
    pub k: f64,
    /// Least energy density, as a fraction of the initial peak.
    pub floor: f64,
    /// Greatest Lorentz factor.
    pub lorentz_cap: f64,
    /// Rows of (ρ, P) that replace k.
    pub eos_rows: Vec<[f64; 2]>,
    /// The density, in the unit of those rows, at which a primordial peak enters the Hubble radius.
    pub eos_entry: Option<f64>,
}

impl Default for FluidConfig {
    fn default() -> Self {
        Self { k: 1.0 / 3.0, floor: 1e-12, lorentz_cap: 50.0, eos_rows: Vec::new(), eos_entry: None }
    }
}

/// Keys that a configuration may hold, at these values, without owning them: they then say nothing false.
pub(super) const NEUTRAL: [(&str, f64); 4] = [
    ("initial_data.epsilon", 0.0),
    ("initial_data.epsilon4", 0.0),
    ("initial_data.omega", 0.0),
    ("initial_data.aspect", 1.0),
];

/// The equations of state for which the whole pipeline has been checked.
const TESTED_K: std::ops::RangeInclusive<f64> = 0.1..=0.6;

impl Config {
    /// Whose key this is, if it is not this configuration's.
    pub(super) fn other_owner(&self, key: &str) -> Option<&'static str> {
        let data = &self.initial_data;
        let (is_fluid, is_ball) = (self.matter.model == ModelName::Fluid, data.family == DataFamily::Ball);
        let is_tabulated = !self.fluid.eos_rows.is_empty();
        let (is_ours, owner) = match key.split_once('.')? {
            ("fluid", _) if !is_fluid => (false, "matter.model = \"fluid\""),
            ("fluid", "k") => (!is_tabulated, "a fluid without fluid.eos_table"),
            ("fluid", "eos_entry") => (is_tabulated && !is_ball, "primordial data with a fluid.eos_table"),
            ("initial_data", "epsilon" | "epsilon4" | "omega") => {
                (is_fluid && is_ball, "a ball of fluid; other data are deformed by initial_data.aspect")
            }
            ("initial_data", "aspect") => {
                (!(is_fluid && is_ball), "scalar and primordial data; a ball of fluid has initial_data.epsilon")
            }
            ("initial_data", "r_c") => (is_ball, "initial_data.family = \"ball\""),
            ("initial_data", "curvature" | "shape" | "start") => (!is_ball, "initial_data.family = \"primordial\""),
            _ => return None,
        };
        (!is_ours).then_some(owner)
    }

    /// Of a fluid with P = kρ.
    pub(crate) fn linear_k(&self) -> Option<f64> {
        self.other_owner("fluid.k").is_none().then_some(self.fluid.k)
    }

    /// Clears the defaults that only other data have a use for.
    pub(super) fn drop_foreign_defaults(&mut self) {
        if self.other_owner("initial_data.epsilon").is_some() {
            self.initial_data.epsilon = 0.0;
        }
        if self.other_owner("initial_data.r_c").is_some() {
            self.initial_data.r_c = 0.0;
        }
    }

    pub(super) fn validate_matter(&self) -> Checked {
        let Self { initial_data: data, fluid, .. } = self;
        let (is_fluid, is_ball) = (self.matter.model == ModelName::Fluid, data.family == DataFamily::Ball);
        require("initial_data.family", "primordial", is_ball || is_fluid, "needs matter.model = \"fluid\"")?;
        let rule = if is_fluid && is_ball { "the density would be negative" } else { "must not be negative" };
        require("initial_data.eta", data.eta, data.eta >= 0.0, rule)?;
        not_negative("initial_data.r_c", data.r_c)?;
        within("initial_data.r_0", data.r_0, LENGTHS)?;
        within("initial_data.aspect", data.aspect, 0.1..=10.0)?;
        let is_zeta = data.curvature == Curvature::Zeta;
        require("initial_data.aspect", data.aspect, is_zeta || data.aspect == 1.0, "needs curvature = \"zeta\"")?;
        within("initial_data.shape", data.shape, if is_zeta { 1.0..=30.0 } else { 0.5..=30.0 })?;
        within("initial_data.start", data.start, 1e-4..=0.3)?;
        validate_deformation(data)?;
        profile::check(&data.table, !(is_fluid && is_ball))?;

        fraction("fluid.k", fluid.k)?;
        within("fluid.floor", fluid.floor, 1e-100..=1e-3)?;
        within("fluid.lorentz_cap", fluid.lorentz_cap, 2.0..=1e6)?;
        eos::check(&fluid.eos_rows)?;
        let Some((first, last)) = fluid.eos_rows.first().zip(fluid.eos_rows.last()) else { return Ok(()) };
        require("initial_data.omega", data.omega, data.omega == 0.0, "a fluid.eos_table cannot rotate")?;
        fluid.eos_entry.map_or(Ok(()), |density| within("fluid.eos_entry", density, first[0]..=last[0]))
    }

    pub(super) fn matter_warning(&self) -> Option<Warning> {
        let (k, (least, most)) = (self.fluid.k, TESTED_K.into_inner());
        let message = format!("fluid.k = {k} is outside the tested range, {least} to {most}; check convergence");
        (!TESTED_K.contains(&k)).then(|| Warning::new("untested_k", message))
    }
}

fn validate_deformation(data: &InitialDataConfig) -> Checked {
    let (key, value) = if least_angular_factor(data.epsilon, 0.0) < 0.0 {
        ("initial_data.epsilon", data.epsilon)
    } else {
        ("initial_data.epsilon4", data.epsilon4)
    };
    let least = least_angular_factor(data.epsilon, data.epsilon4);
    let rule = format!("the density would be negative, as 1 + ε P₂ + ε₄ P₄ falls to {least:.3}");
    require(key, value, least >= 0.0, &rule)
}

/// The minimum over θ of 1 + ε P₂ + ε₄ P₄, the density's angular factor far out: a parabola in x = cos²θ.
fn least_angular_factor(epsilon: f64, epsilon4: f64) -> f64 {
    let factor = |x: f64| 1.0 + epsilon * (3.0 * x - 1.0) / 2.0 + epsilon4 * ((35.0 * x - 30.0) * x + 3.0) / 8.0;
    let vertex = if epsilon4 > 0.0 { (15.0 - 6.0 * epsilon / epsilon4) / 35.0 } else { 0.0 };
    factor(0.0).min(factor(1.0)).min(factor(vertex.clamp(0.0, 1.0)))
}
