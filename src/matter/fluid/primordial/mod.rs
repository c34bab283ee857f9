//! A peak of curvature far outside the Hubble radius.

mod curvature;
mod growing_mode;
mod keys;
mod kink;
mod peak;
mod table;

use std::cell::OnceCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use self::keys::Keys;
use self::peak::Peak;
use super::eos;
use super::model::Fluid;
use crate::error::{Error, Result};
use crate::grid::Symmetry;
use crate::initial_data::{Gradient, InitialSlice, Needs, Survey};
use crate::input::FileKeys;
use crate::input::fault::Checked;
use crate::matter::dials::{Dial, spheroid_symmetry};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;
use crate::surroundings::Surroundings;

/// What the steps before a peak has grown add up to.
const GATHERED_ROUND_OFF: f64 = 8e-15;

pub static PRIMORDIAL: Registration = Registration {
    dials: &[Dial::ETA, Dial::ASPECT],
    files: &[FileKeys::of_profile(table::read), eos::table::FILE],
    quantities: &[&table::ZETA, &table::K, &table::COMPACTION],
    ..Registration::of::<Primordial>("fluid", "primordial", "a primordial peak")
};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Primordial {
    initial_data: Keys,
    fluid: Fluid,
    #[serde(skip)]
    peak: OnceCell<Result<Peak>>,
}

impl Primordial {
    fn peak(&self) -> Result<&Peak> {
        self.peak.get_or_init(|| Peak::new(&self.initial_data, &self.fluid)).as_ref().map_err(Error::clone)
    }
}

impl InitialData for Primordial {
    fn model(&self) -> &dyn Model {
        &self.fluid
    }

    fn check(&self) -> Checked {
        self.initial_data.check()?;
        self.fluid.check()
    }

    fn disowns(&self, key: &str) -> Option<&'static str> {
        self.fluid.disowns(key, true)
    }

    fn symmetry(&self) -> Symmetry {
        spheroid_symmetry(self.initial_data.aspect)
    }

    fn surroundings(&self) -> Result<Rc<dyn Surroundings>> {
        Ok(self.peak()?.universe.clone())
    }

    fn density_unit(&self) -> Result<f64> {
        Ok(self.peak()?.table_unit)
    }

    fn survey(&self) -> Result<Survey> {
        let given = curvature::given(&self.initial_data)?;
        // A hole accretes for hundreds of t_H, by when sound has come ten times r_m.
        let needs = given.sharpened(Needs { boundary: 12.0, limit: 1000.0, snapshots: 4.0, ..Needs::default() });
        Ok(Survey::new(Box::new(Gradient(given)), needs))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        Ok(Box::new(self.peak()?.growing_mode()))
    }

    fn compaction(&self) -> Option<f64> {
        Some(self.peak().ok()?.universe.entry.compaction)
    }

    fn round_off(&self) -> f64 {
        // A peak starts as this small a part of the background.
        let contrast = self.initial_data.start * self.initial_data.start;
        GATHERED_ROUND_OFF / contrast
    }
}
