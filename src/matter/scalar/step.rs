//! A plateau of the field at rest, which falls to zero in one smooth step.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::keys::Scalar;
use super::shaped::Shaped;
use super::{potential_table, source};
use crate::error::Result;
use crate::initial_data::{InitialSlice, Shape, Survey};
use crate::input::fault::{Checked, LENGTHS, within};
use crate::matter::dials::Dial;
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

// The keys.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
struct Keys {
    eta: f64,
    /// The isotropic radius of the step, and its width.
    r_c: f64,
    r_0: f64,
}

impl Default for Keys {
    fn default() -> Self {
        Self { eta: 0.2, r_c: 3.0, r_0: 1.0 }
    }
}

// The profile.
/// Widths beyond the step at which the field is below round-off.
const TAIL: f64 = 19.0;

/// ½ [tanh((r_c + s) / r_0) + tanh((r_c − s) / r_0)].
impl Shape for Keys {
    fn at(&self, s: f64) -> [f64; 3] {
        let [inner, outer] = [1.0, -1.0].map(|side: f64| {
            let tanh = libm::tanh((self.r_c + side * s) / self.r_0);
            let slope = (1.0 - tanh * tanh) / self.r_0;
            [0.5 * tanh, 0.5 * side * slope, -tanh * slope / self.r_0]
        });
        [0, 1, 2].map(|order| inner[order] + outer[order])
    }

    fn landmarks(&self) -> Vec<f64> {
        vec![self.r_c + TAIL * self.r_0]
    }

    fn log_width(&self) -> f64 {
        0.5 * self.r_0 / (self.r_c + 2.0 * self.r_0)
    }

    fn key(&self) -> &'static str {
        Dial::R_C.key
    }
}

// The family.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Step {
    initial_data: Keys,
    scalar: Scalar,
}

impl Step {
    fn sphere(&self) -> Shaped {
        Shaped::at_rest(Rc::new(self.initial_data.clone()), 1.0, &self.scalar)
    }
}

impl InitialData for Step {
    fn model(&self) -> &dyn Model {
        &self.scalar
    }

    fn check(&self) -> Checked {
        let Keys { eta, r_c, r_0 } = self.initial_data;
        self.scalar.check()?;
        Dial::ETA.check(eta)?;
        within("initial_data.r_0", r_0, LENGTHS)?;
        within(Dial::R_C.key, r_c, 0.1 * r_0..=100.0 * r_0)
    }

    fn survey(&self) -> Result<Survey> {
        Ok(source::survey(self.sphere(), &self.scalar))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        source::solve(self.initial_data.eta, self.sphere(), &self.scalar)
    }
}

// The registration.
pub static STEP: Registration = Registration {
    files: &[potential_table::FILE],
    ..Registration::of::<Step>("scalar", "step", "a step of a scalar field")
};
