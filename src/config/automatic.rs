//! The values of the keys that were left out.

use super::numerics::{Automatic, GridConfig, OutputConfig};
use super::schema::Config;
use crate::evolve::Order;
use crate::gauge::{SLICINGS, Slicing};
use crate::grid::Symmetry;

impl Config {
    pub(crate) const ASPHERICAL_N_THETA: usize = 12;

    /// Cells on one hemisphere: one for spherical data, unless given.
    pub(crate) fn n_theta(&self) -> usize {
        self.grid
            .n_theta
            .unwrap_or_else(|| if self.data().symmetry().has_angles() { Self::ASPHERICAL_N_THETA } else { 1 })
    }

    /// That of the run. Spherical data have less on a grid of several rays.
    pub(crate) fn symmetry(&self) -> Symmetry {
        if self.n_theta() == 1 { Symmetry::Spherical } else { self.data().symmetry().max(Symmetry::Axial) }
    }

    pub(crate) fn has_matter(&self) -> bool {
        self.data().model().kernels().has_matter()
    }

    pub(crate) fn slicing(&self) -> &'static Slicing {
        let named = SLICINGS.iter().find(|slicing| Some(slicing.name) == self.evolution.slicing.as_deref());
        named.copied().unwrap_or_else(|| self.data().model().slicing())
    }

    pub(crate) fn order(&self) -> Order {
        if self.evolution.order == Some(2) { Order::Second } else { Order::Fourth }
    }

    /// This configuration as a folder has stored it. One that names no order is from a release that had only the second.
    pub(crate) fn into_stored(mut self) -> Self {
        self.evolution.order.get_or_insert(2);
        self
    }

    /// Cells across the smallest structure.
    pub(crate) fn zoom_cells(&self) -> f64 {
        self.grid.zoom_cells.unwrap_or(GridConfig::zoom_cells_at(self.grid.stretch))
    }

    /// Cells in θ across the narrowest feature; zero if their number stays.
    pub(crate) fn zoom_rays(&self) -> f64 {
        self.grid.zoom_rays.unwrap_or_else(|| self.data().model().zoom_rays())
    }

    /// The slowed gauge belongs to the zoom: without it the gauge is the paper's, if the data can bear that.
    pub(crate) fn slow_shift(&self) -> bool {
        self.evolution.slow_shift.unwrap_or_else(|| self.grid.zoom || self.data().gauge_style().is_strained())
    }

    /// Whether the user has said when to write them. For a configuration that is not yet fitted.
    pub(crate) fn names_snapshots(&self) -> bool {
        !self.is_automatic(Automatic::SnapshotDt)
            || self.output.snapshot_efolds != OutputConfig::default().snapshot_efolds
    }

    pub(crate) fn local_steps(&self) -> bool {
        self.evolution.local_steps.unwrap_or(self.grid.zoom)
    }

    pub(crate) fn is_automatic(&self, key: Automatic) -> bool {
        self.automatic.contains(&key)
    }

    /// This configuration, with what a folder has `stored` for the order and the grid's keys that were left out. So a folder
    /// keeps them, whatever a later release would choose.
    pub(crate) fn inheriting(&self, stored: &Self) -> Self {
        let mut heir = self.clone();
        heir.grid.zoom_rays = self.grid.zoom_rays.or(stored.grid.zoom_rays);
        heir.evolution.order = self.evolution.order.or(stored.evolution.order);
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
        if in_theta && self.symmetry().has_angles() {
            finer.grid.n_theta = Some((self.n_theta() as f64 * factor).round() as usize);
            finer.grid.zoom_rays = Some(factor * self.zoom_rays());
        }
        finer.grid.n_r = (self.grid.n_r as f64 * factor).round() as usize;
        let factor = finer.grid.n_r as f64 / self.grid.n_r as f64;
        finer.grid.stretch =
            if factor == 2.0 { self.grid.stretch.sqrt() } else { libm::pow(self.grid.stretch, factor.recip()) };
        finer.grid.zoom_cells = Some(factor * self.zoom_cells());
        finer
    }
}
