//! A pulse of the field: a Gaussian, a table in r, or one in r and θ.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::keys::Scalar;
use super::shaped::Shaped;
use super::sliced::{CONTENTS, Sliced};
use super::{potential_table, source};
use crate::error::Result;
use crate::grid::Symmetry;
use crate::initial_data::{Facts, Gaussians, Hump, InitialSlice, Shape, Survey, tabulated};
use crate::input::FileKeys;
use crate::input::fault::{Checked, LENGTHS, within};
use crate::input::profile::{self, Ordinate, Radius};
use crate::input::slice::{self, Lattice, Row};
use crate::matter::dials::{Dial, beside_slice, check_boundary_beyond, spheroid_symmetry};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

pub static PULSE: Registration = Registration {
    dials: &[Dial::ETA, Dial::R_C, Dial::ASPECT, Dial::MOTION],
    files: &[
        FileKeys::of_profile(|request, given| given.read_profile(request, &FIELD)),
        FileKeys::of_slice(|request, _| slice::read(request, &CONTENTS)),
        potential_table::FILE,
    ],
    quantities: &[&FIELD],
    ..Registration::of::<Pulse>("scalar", "ball", "a pulse of a scalar field")
};

const FIELD: Ordinate = Ordinate {
    name: "the field phi",
    spellings: CONTENTS.spellings[0],
    radius: Radius::Isotropic,
    advice: "set matter.model = \"scalar\"",
};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Pulse {
    initial_data: Keys,
    scalar: Scalar,
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Keys {
    eta: f64,
    /// The isotropic radius on which the Gaussian is centred, and its width.
    r_c: f64,
    r_0: f64,
    aspect: f64,
    /// From −1 for a pulse that falls inward to 1 for one that leaves.
    motion: f64,
    /// Rows of r and φ over η, which replace the Gaussian.
    table: Vec<[f64; 2]>,
    /// Rows of r, θ, and φ and Π over η, which replace all that shapes the pulse.
    slice_rows: Vec<Row>,
}

impl Default for Keys {
    fn default() -> Self {
        Self { eta: 0.13, r_c: 3.0, r_0: 1.0, aspect: 1.0, motion: 0.0, table: Vec::new(), slice_rows: Vec::new() }
    }
}

impl Pulse {
    fn shaped(&self) -> Result<Shaped> {
        let data = &self.initial_data;
        let shape: Rc<dyn Shape> = match data.table.is_empty() {
            true => Rc::new(Gaussians { center: data.r_c, width: data.r_0 }),
            false => tabulated(&data.table)?,
        };
        let hump = Hump::of(&data.table, data.r_c, data.r_0);
        Ok(Shaped::at_rest(shape, data.aspect, &self.scalar).moving(data.motion, hump))
    }

    fn sliced(&self) -> Option<Sliced> {
        self.has_slice().then(|| Sliced::new(&self.initial_data.slice_rows, &self.scalar))
    }

    fn has_slice(&self) -> bool {
        !self.initial_data.slice_rows.is_empty()
    }
}

impl InitialData for Pulse {
    fn model(&self) -> &dyn Model {
        &self.scalar
    }

    fn check(&self) -> Checked {
        let data = &self.initial_data;
        Dial::ETA.check(data.eta)?;
        Dial::R_C.check(data.r_c)?;
        within("initial_data.r_0", data.r_0, LENGTHS)?;
        Dial::ASPECT.check(data.aspect)?;
        Dial::MOTION.check(data.motion)?;
        profile::check(&data.table, true)?;
        slice::check(&data.slice_rows, &CONTENTS)?;
        self.scalar.check()
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        let data = &self.initial_data;
        if data.table.is_empty() && !self.has_slice() { check_boundary_beyond(data.r_c, r_out) } else { Ok(()) }
    }

    fn disowns(&self, key: &str) -> Option<&'static str> {
        beside_slice(key, self.has_slice(), &[Dial::ASPECT.key])
    }

    fn symmetry(&self) -> Symmetry {
        let data = &self.initial_data;
        if self.has_slice() && !Lattice::is_spherical(&data.slice_rows) {
            Symmetry::Axial
        } else {
            spheroid_symmetry(data.aspect)
        }
    }

    fn survey(&self) -> Result<Survey> {
        Ok(match self.sliced() {
            Some(sliced) => source::survey(sliced, &self.scalar),
            None => source::survey(self.shaped()?, &self.scalar),
        })
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        match self.sliced() {
            Some(sliced) => source::solve(self.initial_data.eta, sliced, &self.scalar),
            None => source::solve(self.initial_data.eta, self.shaped()?, &self.scalar),
        }
    }

    fn core_size(&self, survey: &Survey, _: &Facts) -> f64 {
        source::core_size(self.initial_data.eta, survey)
    }
}
