//! The edges of the grid: mirrors at the origin, the axis and the equator, and outgoing waves at r_out.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use super::sweep::Stage;
use crate::grid::{Block, GHOSTS, Grid, Parity, Planes, Quantity, Symmetry};
use crate::math::polynomial::{derivative_weights, weighted_sum};

/// The outermost cells, whose centred stencils would need values beyond the grid.
const OUTER_CELLS: usize = GHOSTS as usize;

pub struct Boundaries {
    variables: Vec<(Quantity, Parity)>,
    has_origin: bool,
    has_axis: bool,
    has_equator: bool,
    /// Radius and backward-difference weights of the outer cells, on a tile that has them.
    outer: Option<[(f64, [f64; 3]); OUTER_CELLS]>,
    /// The outer cells' new values, kept while the kernels overwrite them.
    radiated: Vec<f64>,
}

fn is_fluid(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Energy | Quantity::Momentum)
}

/// ∂_t f of an outgoing wave on a tail that falls off as a power of r.
fn outgoing_rate(quantity: Quantity, value: f64, slope: f64, r: f64, shift_speed: f64) -> f64 {
    match quantity {
        // Both start as ψ⁻²; this is the condition on ψ, which leaves ψ = 1 + M/2r at rest.
        Quantity::InversePsi2 | Quantity::Lapse => -SQRT_2 * (slope - 2.0 * value * (1.0 - value.sqrt()) / r),
        Quantity::TraceK => -SQRT_2 * (slope + value / r),
        Quantity::Shift | Quantity::Lambda => -shift_speed * (slope + 2.0 * value / r),
        _ => -(slope + value / r),
    }
}

impl Boundaries {
    pub fn new(symmetry: Symmetry, grid: &Grid, tile: &Block) -> Self {
        let outer = std::array::from_fn(|n| {
            let index = (grid.radial.cells - OUTER_CELLS + n) as isize;
            let nodes = [-2, -1, 0].map(|back| grid.radial.center(index + back));
            (nodes[2], derivative_weights(&nodes, nodes[2], 1))
        });
        let has_angles = symmetry != Symmetry::Spherical;
        Self {
            variables: symmetry.variables().map(|variable| (variable.quantity, Parity::of(variable.indices))).collect(),
            has_origin: tile.r.start == 0,
            has_axis: has_angles && tile.theta.start == 0,
            has_equator: has_angles && tile.theta.end == grid.angular.cells,
            outer: (tile.r.end == grid.radial.cells).then_some(outer),
            radiated: Vec::new(),
        }
    }

    /// Fills the ghost cells that no neighbour has; those from the neighbours must be in place.
    pub fn fill_ghosts(&self, fields: &mut Planes, planes: Range<usize>) {
        let (rows, columns, ghost_rows) = (fields.rows as isize, fields.columns as isize, fields.ghost_rows);
        let offset = fields.offsets();
        let data = fields.flat_mut();
        for plane in planes {
            let (quantity, parity) = self.variables[plane];
            for row in -ghost_rows..rows + ghost_rows {
                if self.has_origin {
                    let line = &mut data[offset(plane, row, -GHOSTS)..][..4];
                    (line[0], line[1]) = (parity.origin * line[3], parity.origin * line[2]);
                }
                if self.outer.is_some() {
                    let line = &mut data[offset(plane, row, columns - GHOSTS)..][..4];
                    let step = if is_fluid(quantity) { 0.0 } else { line[1] - line[0] };
                    (line[2], line[3]) = (line[1] + step, line[1] + 2.0 * step);
                }
            }
            let mut mirror = |ghost: isize, source: isize, sign: f64| {
                let lines =
                    [ghost, source].map(|row| offset(plane, row, -GHOSTS)..offset(plane, row, columns + GHOSTS));
                let [ghost, source] = data.get_disjoint_mut(lines).expect("the rows differ");
                ghost.iter_mut().zip(source).for_each(|(ghost, source)| *ghost = sign * *source);
            };
            for layer in 0..GHOSTS {
                if self.has_axis {
                    mirror(-1 - layer, layer, parity.axis);
                }
                if self.has_equator {
                    mirror(rows + layer, rows - 1 - layer, parity.equator);
                }
            }
        }
    }

    /// Advances the outer cells of the spacetime's `planes` by one stage, for [`Self::impose_radiated`].
    pub fn radiate(&mut self, fields: &[Planes; 2], planes: Range<usize>, stage: Stage, dt: f64, shift_speed: f64) {
        let Some(outer) = &self.outer else { return };
        let (start, now) = (&fields[0], &fields[stage.copies().0]);
        let weight = if stage == Stage::Predictor { 1.0 } else { 0.5 };
        let columns = now.columns as isize;
        let last = columns - 2 * OUTER_CELLS as isize..columns;
        self.radiated.clear();
        for plane in planes {
            let quantity = self.variables[plane].0;
            for row in 0..now.rows as isize {
                let (start, now) = (start.line(plane, row, last.clone()), now.line(plane, row, last.clone()));
                for (n, (r, weights)) in outer.iter().enumerate() {
                    let (start, value) = (start[n + 2], now[n + 2]);
                    let slope = weighted_sum(&weights[..2], [now[n] - value, now[n + 1] - value]);
                    let rate = outgoing_rate(quantity, value, slope, *r, shift_speed);
                    self.radiated.push(start + weight * (value - start + dt * rate));
                }
            }
        }
    }

    /// Overwrites what the kernels left in the outer cells of the `planes` given to [`Self::radiate`].
    pub fn impose_radiated(&self, fields: &mut Planes, planes: Range<usize>) {
        let (rows, first) = (fields.rows, (fields.columns - OUTER_CELLS) as isize);
        let offset = fields.offsets();
        let data = fields.flat_mut();
        for (line, values) in self.radiated.chunks_exact(OUTER_CELLS).enumerate() {
            let start = offset(planes.start + line / rows, (line % rows) as isize, first);
            data[start..start + OUTER_CELLS].copy_from_slice(values);
        }
    }
}
