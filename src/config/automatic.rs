//! The keys whose defaults follow the data. Until `simulation::fit_grid` has chosen them they hold the paper's values.

use serde::{Deserialize, Serialize};

use super::schema::Config;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Automatic {
    NR,
    ROut,
    Stretch,
    TEnd,
    SnapshotDt,
}

impl Automatic {
    pub const ALL: [Self; 5] = [Self::NR, Self::ROut, Self::Stretch, Self::TEnd, Self::SnapshotDt];

    pub fn key(self) -> &'static str {
        match self {
            Self::NR => "grid.n_r",
            Self::ROut => "grid.r_out",
            Self::Stretch => "grid.stretch",
            Self::TEnd => "evolution.t_end",
            Self::SnapshotDt => "output.snapshot_dt",
        }
    }
}

impl Config {
    pub(crate) fn is_automatic(&self, key: Automatic) -> bool {
        self.automatic.contains(&key)
    }

    /// This configuration, with what a folder has `stored` for the grid's keys that were left out. So a folder keeps its grid,
    /// whatever a later release would choose.
    pub(crate) fn inheriting(&self, stored: &Self) -> Self {
        let mut heir = self.clone();
        for key in std::mem::take(&mut heir.automatic) {
            match key {
                _ if stored.is_automatic(key) => heir.automatic.push(key),
                Automatic::NR => heir.grid.n_r = stored.grid.n_r,
                Automatic::ROut => heir.grid.r_out = stored.grid.r_out,
                Automatic::Stretch => heir.grid.stretch = stored.grid.stretch,
                Automatic::TEnd | Automatic::SnapshotDt => heir.automatic.push(key),
            }
        }
        // These two are chosen along with the stretch.
        if self.is_automatic(Automatic::Stretch) {
            heir.grid.zoom_cells = self.grid.zoom_cells.or(stored.grid.zoom_cells);
            heir.grid.n_theta = self.grid.n_theta.or(stored.grid.n_theta.filter(|&cells| cells > 1));
        }
        heir
    }

    /// This fitted configuration with every cell `factor` times finer in r, and `in_theta` too if it has several there.
    pub(crate) fn refined(&self, factor: f64, in_theta: bool) -> Self {
        let mut finer = self.clone();
        if in_theta && self.n_theta() > 1 {
            finer.grid.n_theta = Some((self.n_theta() as f64 * factor).round() as usize);
        }
        finer.grid.n_r = (self.grid.n_r as f64 * factor).round() as usize;
        let factor = finer.grid.n_r as f64 / self.grid.n_r as f64;
        finer.grid.stretch =
            if factor == 2.0 { self.grid.stretch.sqrt() } else { libm::pow(self.grid.stretch, factor.recip()) };
        finer.grid.zoom_cells = Some(factor * self.zoom_cells());
        finer
    }
}
