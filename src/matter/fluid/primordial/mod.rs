//! A peak of curvature far outside the Hubble radius.

mod areal;
mod compaction;
mod curvature;
mod growing_mode;
mod keys;
mod kink;
mod mean_peak;
mod memory;
mod peak;
mod profile;
mod spectrum_table;
mod table;

use std::cell::OnceCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use self::keys::Keys;
use self::mean_peak::MeanPeak;
use self::peak::Peak;
use self::profile::Profile;
use super::eos;
use crate::error::{Error, Result};
use crate::grid::Symmetry;
use crate::initial_data::{Gradient, InitialSlice, Needs, Statistics, Survey};
use crate::input::FileKeys;
use crate::input::fault::Checked;
use crate::matter::dials::{Dial, spheroid_symmetry};
use crate::matter::fluid::keys::Fluid;
use crate::matter::model::{Choice, InitialData, Model};
use crate::matter::registration::Registration;
use crate::surroundings::{Entry, Surroundings};

/// What the steps before a peak has grown add up to.
const GATHERED_ROUND_OFF: f64 = 8e-15;
/// The window and the cutoff are shown not to matter by moving them out by this factor.
const MOVED: f64 = 1.5;

pub static PRIMORDIAL: Registration = Registration {
    dials: &[Dial::ETA, Dial::ASPECT, keys::F_NL, keys::TAIL],
    files: &[
        FileKeys::of_profile(|request, given| Ok(table::read(request, given)?.widened())),
        spectrum_table::FILE,
        eos::table::FILE,
    ],
    quantities: &[&table::ZETA, &table::K, &table::COMPACTION, &table::NEARLY_COMPACTION],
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
        self.initial_data.disowns(key).or(self.fluid.disowns(key, true))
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
        let given = curvature::typical(&self.initial_data, &Profile::new(&self.initial_data)?);
        // A hole accretes for hundreds of t_H, by when sound has come ten times r_m.
        let needs = given.sharpened(Needs { boundary: 12.0, limit: 1000.0, snapshots: 4.0, ..Needs::default() });
        // The space behind a neck collapses to a spindle or a pancake before its horizon appears.
        let has_neck = self.symmetry().has_angles() && self.entry().is_some_and(|entry| entry.has_neck());
        let needs = Needs { rays: if has_neck { 2 * needs.rays } else { needs.rays }, ..needs };
        Ok(Survey::new(Box::new(Gradient(given)), needs))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        Ok(Box::new(self.peak()?.growing_mode()))
    }

    fn describe(&self) -> Option<String> {
        let peak = MeanPeak::of(&self.initial_data)?;
        let smoothing = peak.smoothing.map_or("it needs no smoothing".to_owned(), |[k, lost]| {
            format!(
                "it is smoothed by fading the power out at k = {k:.3e} ({}), which drops {lost:.1e} of the variance",
                keys::CUTOFF
            )
        });
        let window = format!("its slope is faded out at r = {:.3e} ({})", peak.window_radius, keys::WINDOW);
        Some(format!("the profile is the spectrum's mean peak: {window}, and {smoothing}"))
    }

    fn entry(&self) -> Option<Entry> {
        Some(self.peak().ok()?.universe.entry)
    }

    fn statistics(&self) -> Option<Statistics> {
        Some(Statistics { spectrum: self.initial_data.spectrum(), local: self.initial_data.local() })
    }

    fn has_arbitrary_outskirts(&self) -> bool {
        self.initial_data.has_spectrum()
    }

    fn choices(&self) -> Vec<Choice> {
        let Some(peak) = MeanPeak::of(&self.initial_data) else { return Vec::new() };
        let moved = |key, value: f64, most: f64| Choice {
            key,
            other: if MOVED * value > most { value / MOVED } else { MOVED * value },
        };
        let cutoff = peak.smoothing.map(|_| moved(keys::CUTOFF, self.initial_data.cutoff, *keys::CUTOFFS.end()));
        [moved(keys::WINDOW, peak.window, *keys::WINDOWS.end())].into_iter().chain(cutoff).collect()
    }

    fn round_off(&self) -> f64 {
        // A peak starts as this small a part of the background.
        GATHERED_ROUND_OFF / self.peak().map_or(self.initial_data.start, |peak| peak.earliness).powi(2)
    }
}
