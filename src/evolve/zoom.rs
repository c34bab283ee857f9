//! The grids that follow the collapse, in r and in θ.

use crate::grid::{RadialGrid, Symmetry};

/// A new grid has this many times the cells demanded, so that it lasts a while.
const RESERVE: f64 = 1.3;
/// The grid coarsens once it has this many times the cells demanded.
const EXCESS: f64 = 2.0;
/// A nearly uniform grid would need too many cells to go deep; it stops at this many times its first count.
const MOST_GROWTH: usize = 40;
const FEWEST_CELLS: usize = 64;
const NEARLY_UNIFORM: f64 = 1.001;
/// The coordinate size of a collapse shrinks up to this many times as fast as its proper size, and by at most this many
/// e-folds.
const COORDINATE_EXCESS: f64 = 2.0;
const DEEPEST: f64 = 150.0;

#[derive(Clone, Copy, Debug)]
pub struct Zoom {
    coarsest: RadialGrid,
    finest: RadialGrid,
    cells_across: f64,
}

impl Zoom {
    /// Keeps `cells_across` the smallest structure, on grids from `start` to one that holds `depth` e-folds of collapse.
    pub fn new(start: RadialGrid, cells_across: f64, depth: f64) -> Self {
        let deepest = start.with_first_gap(start.first_gap * libm::exp(-(COORDINATE_EXCESS * depth).min(DEEPEST)));
        let most = if start.stretch < NEARLY_UNIFORM { start.cells * MOST_GROWTH } else { usize::MAX };
        let cells = deepest.cells.clamp(start.cells, most);
        Self { coarsest: start, finest: RadialGrid::new(cells, start.r_out, start.stretch), cells_across }
    }

    pub fn finest(&self) -> &RadialGrid {
        &self.finest
    }

    /// The grid to change to when the smallest structure has the coordinate size `scale`. Its first cell may become
    /// `leeway` times as wide as the starting grid's.
    pub fn next_grid(&self, present: &RadialGrid, scale: f64, leeway: f64) -> Option<RadialGrid> {
        let surplus = scale / (present.first_gap * self.cells_across);
        if (1.0..EXCESS).contains(&surplus) {
            return None;
        }
        let wanted = present.with_first_gap(present.first_gap * surplus / RESERVE);
        let start = &self.coarsest;
        let fewest = if leeway >= EXCESS { start.with_first_gap(leeway * start.first_gap).cells } else { start.cells };
        let fewest = fewest.max(start.cells.min(FEWEST_CELLS));
        let is_worthwhile = RadialGrid::new(fewest, start.r_out, start.stretch).first_gap > RESERVE * present.first_gap;
        let fewest = if fewest == start.cells || is_worthwhile { fewest.min(present.cells) } else { present.cells };
        let cells = wanted.cells.clamp(fewest, self.finest.cells);
        (cells != present.cells).then(|| RadialGrid::new(cells, present.r_out, present.stretch))
    }
}

/// The rays change in steps of this factor, so that grids of several finenesses change alike.
const RAY_STEP: f64 = 1.26;
/// They become fewer once there are this many times those demanded, and then keep the second factor in reserve.
const RAY_EXCESS: f64 = 1.8;
const RAY_RESERVE: f64 = 1.1;
/// Cells in θ that are narrower than this share of the radial ones would resolve nothing more.
const NARROWEST_RAY: f64 = 0.75;
const MOST_RAYS: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct AngularZoom {
    fewest: usize,
    pub most: usize,
    cells_across: f64,
}

impl AngularZoom {
    /// Keeps `cells_across` the narrowest feature, with no fewer rays than at the `start`, for a radial grid of this `stretch`.
    pub fn new(symmetry: Symmetry, start: usize, stretch: f64, cells_across: f64) -> Self {
        let most = (symmetry.span() / (NARROWEST_RAY * libm::log(stretch))).min(MOST_RAYS as f64) as usize;
        Self { fewest: start, most: most.max(start), cells_across }
    }

    /// The rays to change to if the `present` ones show this greatest fourth difference. A feature of unit height is its
    /// power −¼ cells wide.
    pub fn next_rays(&self, present: usize, roughness: f64) -> Option<usize> {
        let demanded = present as f64 * self.cells_across * roughness.max(0.0).sqrt().sqrt();
        if (present as f64 / RAY_EXCESS..=present as f64).contains(&demanded) {
            return None;
        }
        let steps = (libm::log(RAY_RESERVE * demanded / self.fewest as f64) / libm::log(RAY_STEP)).ceil().max(0.0);
        let rays = (self.fewest as f64 * libm::pow(RAY_STEP, steps)).round().min(self.most as f64) as usize;
        (rays != present).then_some(rays)
    }
}
