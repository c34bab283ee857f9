//! A pulse of the field at rest: a Gaussian, or a table.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::at_rest;
use super::model::Scalar;
use crate::error::Result;
use crate::grid::Symmetry;
use crate::initial_data::{Facts, Gaussians, InitialSlice, Shape, Spheroid, Survey, tabulated};
use crate::input::FileKeys;
use crate::input::fault::{Checked, LENGTHS, within};
use crate::input::profile::{self, Ordinate, Radius};
use crate::matter::dials::{Dial, check_boundary_beyond, spheroid_symmetry};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

pub static PULSE: Registration = Registration {
    dials: &[Dial::ETA, Dial::R_C, Dial::ASPECT],
    files: &[FileKeys::of_profile(|request, given| given.read_profile(request, &FIELD))],
    quantities: &[&FIELD],
    ..Registration::of::<Pulse>("scalar", "ball", "a pulse of a scalar field")
};

const FIELD: Ordinate = Ordinate {
    name: "the field phi",
    spellings: &["phi", "varphi", "phi0", "field", "scalar", "scalarfield"],
    radius: Radius::Isotropic,
    advice: "set matter.model = \"scalar\"",
};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Pulse {
    initial_data: Keys,
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Keys {
    eta: f64,
    /// The isotropic radius on which the Gaussian is centred, and its width.
    r_c: f64,
    r_0: f64,
    aspect: f64,
    /// Rows of r and φ over η, which replace the Gaussian.
    table: Vec<[f64; 2]>,
}

impl Default for Keys {
    fn default() -> Self {
        Self { eta: 0.13, r_c: 3.0, r_0: 1.0, aspect: 1.0, table: Vec::new() }
    }
}

impl Keys {
    fn spheroid(&self) -> Result<Spheroid> {
        let shape: Rc<dyn Shape> = match self.table.is_empty() {
            true => Rc::new(Gaussians { center: self.r_c, width: self.r_0 }),
            false => tabulated(&self.table)?,
        };
        Ok(Spheroid { shape, aspect: self.aspect })
    }
}

impl InitialData for Pulse {
    fn model(&self) -> &dyn Model {
        &Scalar
    }

    fn check(&self) -> Checked {
        let data = &self.initial_data;
        Dial::ETA.check(data.eta)?;
        Dial::R_C.check(data.r_c)?;
        within("initial_data.r_0", data.r_0, LENGTHS)?;
        Dial::ASPECT.check(data.aspect)?;
        profile::check(&data.table, true)
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        let data = &self.initial_data;
        if data.table.is_empty() { check_boundary_beyond(data.r_c, r_out) } else { Ok(()) }
    }

    fn symmetry(&self) -> Symmetry {
        spheroid_symmetry(self.initial_data.aspect)
    }

    fn survey(&self) -> Result<Survey> {
        Ok(at_rest::survey(self.initial_data.spheroid()?))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        at_rest::solve(self.initial_data.eta, self.initial_data.spheroid()?)
    }

    fn core_size(&self, survey: &Survey, _: &Facts) -> f64 {
        at_rest::core_size(self.initial_data.eta, survey)
    }
}
