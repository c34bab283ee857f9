//! The section `[scalar]`: the potential, and for how long a star is watched.

use serde::{Deserialize, Serialize};

use super::potential::Potential;
use super::potential_table;
use crate::input::fault::{Checked, LENGTHS, require, within};
use crate::matter::criticality::Binding;

const MASS: &str = "scalar.mass";
const QUARTIC: &str = "scalar.quartic";
const WATCH: &str = "scalar.watch";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Scalar {
    /// μ and λ in V = ½ μ² φ² + ¼ λ φ⁴.
    pub mass: f64,
    pub quartic: f64,
    /// Rows of (φ, V) that replace them.
    pub potential_rows: Vec<[f64; 2]>,
    /// The periods 2π/μ after which a star that has not collapsed counts as bound.
    pub watch: f64,
}

impl Default for Scalar {
    fn default() -> Self {
        Self { mass: 0.0, quartic: 0.0, potential_rows: Vec::new(), watch: 50.0 }
    }
}

impl Scalar {
    pub fn has_potential(&self) -> bool {
        self.mass != 0.0 || self.quartic != 0.0 || !self.potential_rows.is_empty()
    }

    pub fn potential(&self) -> Potential {
        Potential::new(self.mass, self.quartic, &self.potential_rows)
    }

    pub fn binding(&self) -> Option<Binding> {
        Some(Binding { mass: self.potential().mass(), periods: self.watch }).filter(|binding| binding.mass > 0.0)
    }

    pub fn check(&self) -> Checked {
        within(MASS, self.mass, 0.0..=LENGTHS.start().recip())?;
        require(
            QUARTIC,
            self.quartic,
            self.quartic >= 0.0 || self.mass > 0.0,
            "may be negative only with a scalar.mass",
        )?;
        for (key, value) in [(MASS, self.mass), (QUARTIC, self.quartic)] {
            require(
                key,
                value,
                value == 0.0 || self.potential_rows.is_empty(),
                "give it or scalar.potential, not both",
            )?;
        }
        within(WATCH, self.watch, 1.0..=1e9)?;
        potential_table::check(&self.potential_rows)
    }
}
