//! A ball of fluid in flat space.

mod flow;
mod gaussians;
mod keys;
mod sliced;
mod source;
mod spherical;
mod table;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use self::keys::{CONTENTS, EPSILON, EPSILON4, Keys, OMEGA};
use self::sliced::Sliced;
use self::source::BallSource;
use super::{eos, theory};
use crate::error::Result;
use crate::gauge::GaugeStyle;
use crate::grid::Symmetry;
use crate::initial_data::{ConformallyFlat, Facts, InitialSlice, Needs, Survey};
use crate::input::fault::{Checked, require};
use crate::input::profile::{Ordinate, Radius};
use crate::input::{FileKeys, slice};
use crate::matter::criticality::Paper;
use crate::matter::dials::{Dial, beside_slice, check_boundary_beyond};
use crate::matter::fluid::keys::Fluid;
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

pub static BALL: Registration = Registration {
    dials: &[Dial::ETA, EPSILON, EPSILON4, Dial::R_C, OMEGA, Dial::MOTION],
    files: &[
        FileKeys::of_profile(|request, given| given.read_profile(request, &DENSITY)),
        FileKeys::of_slice(|request, _| slice::read(request, &CONTENTS)),
        eos::table::FILE,
    ],
    quantities: &[&DENSITY],
    ..Registration::of::<Ball>("fluid", "ball", "a ball of fluid")
};

const DENSITY: Ordinate = Ordinate {
    name: "the density",
    spellings: &["density", "dens", "rho", "e", "energy", "energydensity"],
    radius: Radius::Areal,
    advice: "set matter.model = \"fluid\" and initial_data.family = \"ball\"",
};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Ball {
    initial_data: Keys,
    fluid: Fluid,
}

impl InitialData for Ball {
    fn model(&self) -> &dyn Model {
        &self.fluid
    }

    fn check(&self) -> Checked {
        self.initial_data.check()?;
        self.fluid.check()?;
        let omega = self.initial_data.omega;
        require(OMEGA.key, omega, omega == 0.0 || self.fluid.linear_k().is_some(), "a fluid.eos_table cannot rotate")
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        let data = &self.initial_data;
        if data.is_built_in() { check_boundary_beyond(data.r_c, r_out) } else { Ok(()) }
    }

    fn disowns(&self, key: &str) -> Option<&'static str> {
        let has_slice = self.initial_data.has_slice();
        if key == slice::IS_AREAL && !has_slice {
            return Some(slice::FILE);
        }
        beside_slice(key, has_slice, &[EPSILON.key, EPSILON4.key, OMEGA.key]).or(self.fluid.disowns(key, false))
    }

    fn symmetry(&self) -> Symmetry {
        self.initial_data.symmetry()
    }

    fn survey(&self) -> Result<Survey> {
        if self.initial_data.has_slice() {
            return Ok(Sliced::new(&self.initial_data, &self.fluid).survey());
        }
        Ok(Survey::new(source::profile(&self.initial_data)?, Needs::default()))
    }

    fn suits_default_grid(&self) -> bool {
        source::is_the_papers(&self.initial_data)
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>> {
        if self.initial_data.has_slice() {
            return Ok(Box::new(ConformallyFlat::solve(Sliced::new(&self.initial_data, &self.fluid))?));
        }
        let mut slice = ConformallyFlat::solve(BallSource::new(&self.initial_data, &self.fluid)?)?;
        slice.facts.remarks.extend(source::unit_warning(&self.initial_data, survey));
        Ok(Box::new(slice))
    }

    fn core_size(&self, survey: &Survey, facts: &Facts) -> f64 {
        let reach = 3.0 * self.fluid.typical_ratio() / (4.0 * PI * self.initial_data.eta);
        survey.core_size(reach) / facts.psi_center.powi(2)
    }

    fn gauge_style(&self) -> GaugeStyle {
        GaugeStyle::Straightened
    }

    fn paper(&self) -> Option<Paper> {
        let data = &self.initial_data;
        let is_theirs =
            (data.epsilon4, data.omega, data.motion, data.r_0) == (0.0, 0.0, 0.0, 1.0) && data.is_built_in();
        theory::paper(self.fluid.linear_k().filter(|_| is_theirs)?, data.r_c, data.epsilon)
    }
}
