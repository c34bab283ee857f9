//! The error of the grid: a family is repeated on a ladder of other grids, and extrapolated along it.
//!
//! Each of those grids is an ordinary family in a subfolder, and so resumes as any other does.

use super::family::{Family, tidy};
use crate::config::{Config, Setting};
use crate::error::{Error, Result};
use crate::evolve::Order;
use crate::io::campaign::{OTHER_GRIDS, member_folders};
use crate::matter::Choice;
use crate::storage::SCHEME;

/// Errors of two orders can cancel between two grids, which a third shows.
pub const LEAST_GRIDS: usize = 3;
/// The subfolder for the same family with other choices in its data.
const OTHER_CHOICES: &str = "other_choices";

/// How well the continuum value is to be known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorBars {
    Off,
    /// As well as the fewest grids tell.
    Default,
    /// To this relative error.
    Accuracy(f64),
}

impl ErrorBars {
    /// Round-off moves a threshold by some 1e-14, and the extrapolation magnifies that.
    const BEST_ACCURACY: f64 = 1e-12;

    pub fn new(wanted: bool, accuracy: Option<f64>) -> Self {
        accuracy.map_or(if wanted { Self::Default } else { Self::Off }, Self::Accuracy)
    }

    pub(super) fn validate(self) -> Result<()> {
        match self {
            Self::Accuracy(accuracy) if !(Self::BEST_ACCURACY..1.0).contains(&accuracy) => {
                Err(Error::BadInput(format!("accuracy = {accuracy:?}: must be at least 1e-12, and below 1")))
            }
            _ => Ok(()),
        }
    }
}

/// A grid 2^(n/2) times as fine as the user's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung(pub i32);

impl Rung {
    pub const OWN: Self = Self(0);
    pub const CHEAPEST_FIRST: [Self; 4] = [Self(0), Self(1), Self(-1), Self(2)];
    const FINEST_FIRST: [Self; 4] = [Self(0), Self(1), Self(2), Self(-1)];

    /// The first so many of the `rungs` that have not been `tried`.
    pub fn untried(rungs: [Self; 4], tried: &[Self], count: usize) -> Vec<Self> {
        rungs.into_iter().filter(|rung| !tried.contains(rung)).take(count).collect()
    }

    fn nominal_factor(self) -> f64 {
        libm::exp2(0.5 * f64::from(self.0))
    }
}

/// The user's grid, at the foot of the ladder.
#[derive(Clone, Copy)]
pub struct OwnGrid<'a> {
    pub family: &'a Family,
    pub refinement: u32,
    /// The numerical scheme of its runs.
    pub scheme: u32,
}

/// The family on one rung.
pub struct OtherGrid {
    /// Its folder, relative to the user's.
    pub name: String,
    /// How many times finer it is, given whole numbers of cells.
    pub factor: f64,
    pub family: Family,
}

impl OwnGrid<'_> {
    /// The rungs to try, until [`LEAST_GRIDS`] have given a value. Finer grids say more than coarser ones, but with
    /// angular cells the second of them would cost as much as a whole search.
    pub fn rungs(&self) -> [Rung; 4] {
        if self.family.config.symmetry().has_angles() { Rung::CHEAPEST_FIRST } else { Rung::FINEST_FIRST }
    }

    /// What a run on each of the fewest other grids costs, together, in runs on this one.
    pub fn cost_of_others(&self) -> f64 {
        // Finer cells in r and θ, and shorter steps.
        let dimensions = if self.family.config.symmetry().has_angles() { 3 } else { 2 };
        self.rungs()[1..LEAST_GRIDS].iter().map(|rung| rung.nominal_factor().powi(dimensions)).sum()
    }

    /// Whether the user's runs may stand on a ladder with new ones.
    pub fn is_current(&self) -> bool {
        self.scheme == SCHEME
    }

    pub fn other(&self, rung: Rung) -> OtherGrid {
        let own = self.family.grid_config(self.refinement);
        let (nominal, rays) = (rung.nominal_factor(), own.n_theta() as f64);
        // A clean fourth order needs the same factor in r as in θ, which has the fewer cells to round.
        let follows_rays = own.order() == Order::Fourth && own.symmetry().has_angles();
        let mut config = own.refined(if follows_rays { (nominal * rays).round() / rays } else { nominal }, true);
        let factor = config.grid.n_r as f64 / own.grid.n_r as f64;
        config.evolution.max_steps = (own.evolution.max_steps as f64 * factor.max(1.0)).min(1e18) as u64;
        self.beside(format!("{OTHER_GRIDS}/x{}", (100.0 * nominal).round() / 100.0), factor, config)
    }

    /// This grid, with another choice in the data.
    pub fn with_choice(&self, Choice { key, other }: Choice) -> Result<OtherGrid> {
        let config = self.family.grid_config(self.refinement).with(key, other.into())?;
        Ok(self.beside(
            format!("{OTHER_CHOICES}/{}", Setting::tag(&[Setting::new(key, &other.to_string())])),
            1.0,
            config,
        ))
    }

    fn beside(&self, name: String, factor: f64, mut config: Config) -> OtherGrid {
        (config.output.snapshot_dt, config.output.snapshot_efolds) = (0.0, 0.0);
        config.parallel.ranks_theta = None;
        let name = if self.refinement == 0 { name } else { format!("{name}_finer{}", self.refinement) };
        let family = Family::new(self.family.folder.join(&name), self.family.vary, config, self.family.deadline);
        OtherGrid { name, factor, family }
    }
}

impl OtherGrid {
    pub(super) fn tidy(&self) -> Result<()> {
        let runs = if self.family.folder.is_dir() { member_folders(&self.family.folder)? } else { Vec::new() };
        runs.iter().try_for_each(|run| tidy(run, false))
    }
}
