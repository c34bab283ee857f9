//! What a model, and a family of its initial data, must say of themselves.

use std::rc::Rc;

use super::criticality::{Criticality, Paper, Sighting};
use crate::error::Result;
use crate::evolve::Equations;
use crate::evolve::kernels::KernelSet;
use crate::gauge::{GaugeStyle, ONE_PLUS_LOG, Slicing};
use crate::grid::{Evolved, Symmetry};
use crate::initial_data::{Facts, InitialSlice, Statistics, Survey};
use crate::input::fault::Checked;
use crate::law::Limiters;
use crate::surroundings::{Entry, Flat, Surroundings};
use crate::warning::Warning;

/// The run-time half of a kind of matter, with the values of its own keys.
pub trait Model {
    fn kernels(&self) -> &'static KernelSet;

    /// What the kernels ask for, given the initial data's greatest density and [`InitialData::density_unit`].
    fn equations(&self, _peak_density: f64, _unit: f64) -> Equations {
        Equations::default()
    }

    fn conduct(&self) -> &'static Conduct;

    fn criticality(&self) -> Criticality;

    /// The default of `evolution.slicing`.
    fn slicing(&self) -> &'static Slicing {
        &ONE_PLUS_LOG
    }

    /// Whether a constant can be added to its central field, whose echoes then swing about a level that is not zero.
    fn has_field_offset(&self) -> bool {
        true
    }

    /// The default of `grid.zoom_rays`.
    fn zoom_rays(&self) -> f64 {
        0.0
    }

    /// A line on what its tables come to.
    fn describe(&self) -> Option<String> {
        None
    }

    /// Of values that are allowed but deserve a second look.
    fn warning(&self) -> Option<Warning> {
        None
    }

    /// The warning if densities over this range, in [`InitialData::density_unit`], stretch the matter's law beyond what the
    /// user has given of it.
    fn extrapolation(&self, _densities: [f64; 2]) -> Option<Warning> {
        None
    }
}

/// How the rest of a run is to treat a model.
#[derive(Debug)]
pub struct Conduct {
    pub gauge_style: GaugeStyle,
    /// What a nudge multiplies, to make the data a little stronger or weaker.
    pub nudged: &'static [Evolved],
    /// Whether the matter can steepen into shocks, so that a peak density may be a front's.
    pub forms_fronts: bool,
    pub limiters: Limiters,
    /// The variable, or the field of the portrait, whose central value is the column `field_center`.
    pub central_field: Option<&'static str>,
    /// The variable ψ⁶ S_φ, whose integral is the column `angular_momentum`.
    pub spin: Option<&'static str>,
    /// Name, symbol, unit and description of what it adds to a snapshot. A name that ends in `_` stands for the components
    /// of a tensor.
    pub datasets: &'static [[&'static str; 4]],
    /// Its own keys that a report's heading gives.
    pub headline: &'static [&'static str],
}

impl Conduct {
    /// Of a model that has no matter.
    pub const PLAIN: Self = Self {
        gauge_style: GaugeStyle::Normal,
        nudged: &[Evolved::H, Evolved::ABar],
        forms_fronts: false,
        limiters: Limiters { floor: None, cap: None },
        central_field: None,
        spin: None,
        datasets: &[],
        headline: &[],
    };
}

/// A key, and another value that would do as well as its own.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub key: &'static str,
    pub other: f64,
}

/// A family of initial data, with the values of its keys and of its model's.
pub trait InitialData {
    fn model(&self) -> &dyn Model;

    /// The ranges of the keys. The other methods are called only once this has passed.
    fn check(&self) -> Checked;

    /// Of a `grid.r_out` that the user has given.
    fn check_boundary(&self, _r_out: f64) -> Checked {
        Ok(())
    }

    /// For one of its keys that the others leave without a meaning: the data that it belongs to.
    fn disowns(&self, _key: &str) -> Option<&'static str> {
        None
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Spherical
    }

    fn surroundings(&self) -> Result<Rc<dyn Surroundings>> {
        Ok(Rc::new(Flat))
    }

    /// The density that one unit of the model's tables stands for.
    fn density_unit(&self) -> Result<f64> {
        Ok(1.0)
    }

    /// [`Model::extrapolation`] for the [`Surroundings::densities`] of a run.
    fn extrapolation(&self, peak_density: f64, rho_max: f64, t: f64) -> Result<Option<Warning>> {
        let (densities, unit) = (self.surroundings()?.densities(peak_density, rho_max, t), self.density_unit()?);
        Ok(self.model().extrapolation(densities.map(|density| density / unit)))
    }

    /// The sizes of the data, from which the grid is chosen.
    fn survey(&self) -> Result<Survey>;

    /// Whether the default grid, in units of `initial_data.r_0`, was made for these data.
    fn suits_default_grid(&self) -> bool {
        false
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>>;

    /// The coordinate size of the smallest self-gravitating structure.
    fn core_size(&self, survey: &Survey, _: &Facts) -> f64 {
        survey.size
    }

    fn gauge_style(&self) -> GaugeStyle {
        self.model().conduct().gauge_style
    }

    /// A line on what the program has made of the keys.
    fn describe(&self) -> Option<String> {
        None
    }

    /// For a peak in an expanding universe; `None` too where there are no data.
    fn entry(&self) -> Option<Entry> {
        None
    }

    /// Of the random field that such a peak belongs to.
    fn statistics(&self) -> Option<Statistics> {
        None
    }

    /// Whether a hole's mass is to be that of the central peak, as what lies further out ends where a window cuts it off.
    fn has_arbitrary_outskirts(&self) -> bool {
        false
    }

    /// The keys whose values are arbitrary and should not matter. A search checks that they do not.
    fn choices(&self) -> Vec<Choice> {
        Vec::new()
    }

    /// If Baumgarte & Montero (2015) evolved data of this kind.
    fn paper(&self) -> Option<Paper> {
        None
    }

    /// What other codes have found at the origin for just these data.
    fn benchmark(&self) -> &'static [Sighting] {
        &[]
    }

    /// How far round-off blurs the threshold, relatively, if that is more than its last few digits.
    fn round_off(&self) -> f64 {
        0.0
    }
}
