//! The radial grid that follows the collapse: when to change it, and how the fields move onto the new one.

use super::solver::Solver;
use crate::grid::{Block, Nature, Parity, Quantity, RadialGrid};
use crate::math::polynomial::{derivative_weights, weighted_sum};
use crate::parallel::{Decomposition, fetch};

/// A new grid has this many times the cells demanded, so that it lasts a while.
const RESERVE: f64 = 1.3;
/// The grid coarsens once it has this many times the cells demanded.
const EXCESS: f64 = 2.0;
/// A nearly uniform grid would need too many cells to go deep; it stops at this many times its first count.
const MOST_GROWTH: usize = 40;

const NODES: usize = 6;
/// A positive field counts as rough where its high-order and linear interpolations differ by this fraction.
const ROUGH: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Zoom {
    coarsest: RadialGrid,
    finest: RadialGrid,
    cells_across: f64,
}

impl Zoom {
    /// Keeps `cells_across` the smallest structure, on grids from `start` to `depth` e-folds finer.
    pub fn new(start: RadialGrid, cells_across: f64, depth: f64) -> Self {
        let deepest = start.with_first_gap(start.first_gap * libm::exp(-depth));
        let cells = deepest.cells.clamp(start.cells, start.cells * MOST_GROWTH);
        Self { coarsest: start, finest: RadialGrid::new(cells, start.r_out, start.stretch), cells_across }
    }

    pub fn finest(&self) -> &RadialGrid {
        &self.finest
    }

    /// The grid to change to when the smallest structure has the coordinate size `scale`.
    pub fn next_grid(&self, present: &RadialGrid, scale: f64) -> Option<RadialGrid> {
        let surplus = scale / (present.first_gap * self.cells_across);
        if (1.0..EXCESS).contains(&surplus) {
            return None;
        }
        let wanted = present.with_first_gap(present.first_gap * surplus / RESERVE);
        let cells = wanted.cells.clamp(self.coarsest.cells, self.finest.cells);
        (cells != present.cells).then(|| RadialGrid::new(cells, present.r_out, present.stretch))
    }
}

impl Solver<'_> {
    /// Interpolates the fields onto `new` at sixth order, and splits that grid evenly over the ranks.
    ///
    /// Far from the centre the new points all but coincide with old ones, so the matter there barely changes.
    pub fn regrid(&mut self, new: RadialGrid) {
        let old = self.grid.radial;
        let split = Decomposition { n_r: new.cells, ..self.decomposition };
        let sources = |rank: usize| {
            let Block { theta, r } = split.tile(rank);
            let [first, last] = [r.start, r.end - 1].map(|i| old.around::<NODES>(new.center(i as isize)).first);
            Block { theta, r: first.max(0) as usize..(last + NODES as isize) as usize }
        };
        let source = fetch(self.comm, &self.decomposition, self.state().interior().view(), sources);
        let first_source = sources(self.comm.rank()).r.start;
        self.replace_radial_grid(new);

        let variables: Vec<_> = self.stack.variables().map(|v| (v, Parity::of(v.indices))).collect();
        let mut values = self.blank_state();
        for (column, i) in self.tile.r.clone().enumerate() {
            let r = new.center(i as isize);
            let stencil = old.around::<NODES>(r);
            let weights = derivative_weights(&stencil.nodes, r, 0);
            let below = ((old.index_below(r) - stencil.first) as usize).min(NODES - 2);
            let fraction = ((r - stencil.nodes[below]) / (stencil.nodes[below + 1] - stencil.nodes[below])).min(1.0);
            for row in 0..self.tile.theta.len() {
                let mut rough = false;
                for (plane, (variable, parity)) in variables.iter().enumerate() {
                    let nodes = stencil.values(parity.origin, |i| source[[plane, row, i - first_source]]);
                    let (left, right) = (nodes[below], nodes[below + 1]);
                    let smooth = left + weighted_sum(&weights, nodes.map(|node| node - left));
                    let linear = left + fraction * (right - left);
                    // Shocks and punctures would overshoot.
                    rough = match (variable.nature, variable.quantity) {
                        (Nature::Density, _) | (_, Quantity::InversePsi2 | Quantity::Lapse) => {
                            (smooth - linear).abs() > ROUGH * linear
                        }
                        (Nature::Current, _) => rough,
                        (Nature::Wave, _) => false,
                    };
                    values[[plane, row, column]] = if rough { linear } else { smooth };
                }
            }
        }
        self.set_state(&values);
    }
}
