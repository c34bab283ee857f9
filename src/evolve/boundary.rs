//! The edges of the grid: mirrors at the origin, the axis and the equator, and outgoing waves at r_out. Where a
//! level ends inside the grid its ghosts are merely extrapolated, as the cells next to them are thrown away.

use std::ops::Range;

use super::scheme::Gauge;
use super::simd::{Job, SimdLevel};
use super::sweep::Stage;
use crate::grid::{Block, Extent, GHOSTS, Grid, Nature, Parity, Planes, Quantity, Stack, Symmetry, Variable};
use crate::math::lanes::Lanes;
use crate::math::polynomial::{derivative_weights, weighted_sum};
use crate::surroundings::{Ambient, AmbientStep};

/// The outermost cells, whose centred stencils would need values beyond the grid.
const OUTER_CELLS: usize = GHOSTS as usize;

pub struct Boundaries {
    variables: Vec<(Variable, Parity)>,
    simd: SimdLevel,
    has_origin: bool,
    /// Whether the level ends with this tile, inward of it and outward.
    open: [bool; 2],
    /// For each plane, on a tile that has the axis or the equator.
    axis_signs: Option<Vec<f64>>,
    equator_signs: Option<Vec<f64>>,
    /// Radius and backward-difference weights of the outer cells, on a tile that has them.
    outer: Option<[(f64, [f64; 3]); OUTER_CELLS]>,
    /// The outer cells' new values, kept while the kernels overwrite them.
    radiated: Vec<f64>,
}

/// What is the same everywhere in one step.
pub struct Step {
    pub dt: f64,
    pub gauge: Gauge,
    pub ambient: AmbientStep,
}

impl Step {
    pub fn ambient_in(&self, stage: Stage) -> &[Ambient; 2] {
        &self.ambient.stages[usize::from(stage == Stage::Corrector)]
    }
}

/// Fills the ghost rows at the axis and the equator, which are a quarter of a usual tile.
struct Mirrors<'a> {
    boundaries: &'a Boundaries,
    fields: &'a mut Planes,
    planes: Range<usize>,
}

impl Job for Mirrors<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { boundaries, fields, planes } = self;
        let rows = fields.extent().rows as isize;
        if let Some(signs) = &boundaries.axis_signs {
            fields.mirror_rows(lanes, planes.clone(), [-1, -2], [0, 1], signs);
        }
        if let Some(signs) = &boundaries.equator_signs {
            fields.mirror_rows(lanes, planes, [rows, rows + 1], [rows - 1, rows - 2], signs);
        }
    }
}

/// ∂_t f of an outgoing wave on a tail that falls off as a power of r, in surroundings that change at `rates`.
fn outgoing_rate(
    quantity: Quantity,
    [value, slope, r]: [f64; 3],
    gauge: Gauge,
    [ambient, rates]: &[Ambient; 2],
) -> f64 {
    let light = ambient.inverse_psi2;
    let lapse_speed = (2.0 * gauge.slicing).sqrt() * light;
    // X and α both start as ψ⁻²; this is the condition on ψ, which leaves ψ = 1 + M/2r at rest.
    let conformal = |far: f64| -lapse_speed * (slope - 2.0 * value * (1.0 - (value / far).sqrt()) / r);
    match quantity {
        Quantity::InversePsi2 => conformal(light) + rates.inverse_psi2 * value / light,
        Quantity::Lapse => conformal(1.0),
        Quantity::TraceK => rates.trace_k - lapse_speed * (slope + (value - ambient.trace_k) / r),
        Quantity::Shift | Quantity::Lambda => -gauge.shift_speed * (slope + 2.0 * value / r),
        _ => -light * (slope + value / r),
    }
}

impl Boundaries {
    pub fn new(stack: Stack, grid: &Grid, span: Range<usize>, tile: &Block, simd: SimdLevel) -> Self {
        let outer = std::array::from_fn(|n| {
            let index = (grid.radial.cells - OUTER_CELLS + n) as isize;
            let nodes = [-2, -1, 0].map(|back| grid.radial.center(index + back));
            (nodes[2], derivative_weights(&nodes, nodes[2], 1))
        });
        let has_angles = stack.symmetry != Symmetry::Spherical;
        let variables: Vec<_> = stack.variables().map(|variable| (variable, Parity::of(variable.indices))).collect();
        let signs = |sign: fn(&Parity) -> f64| variables.iter().map(|(_, parity)| sign(parity)).collect();
        Self {
            simd,
            has_origin: tile.r.start == 0,
            open: [tile.r.start == span.start && span.start > 0, tile.r.end == span.end],
            axis_signs: (has_angles && tile.theta.start == 0).then(|| signs(|parity| parity.axis)),
            equator_signs: (has_angles && tile.theta.end == grid.angular.cells).then(|| signs(|parity| parity.equator)),
            outer: (tile.r.end == grid.radial.cells).then_some(outer),
            radiated: Vec::new(),
            variables,
        }
    }

    /// Fills the ghost cells that no neighbour has; those from the neighbours must be in place.
    pub fn fill_ghosts(&self, fields: &mut Planes, planes: Range<usize>) {
        let Extent { rows, columns, ghost_rows, .. } = fields.extent();
        let (rows, last) = (rows as isize, columns as isize - 1);
        for (layer, row) in (0..GHOSTS).flat_map(|layer| (-ghost_rows..rows + ghost_rows).map(move |row| (layer, row)))
        {
            if self.has_origin {
                let mirrored = |plane: usize, value, _| self.variables[plane].1.origin * value;
                fields.derive_cell(planes.clone(), row, [-1 - layer, layer, layer], mirrored);
            }
            for (is_open, cells) in self.open.into_iter().zip([[-1 - layer, 0, 1], [last + 1 + layer, last, last - 1]])
            {
                let extrapolated = |plane: usize, value: f64, before: f64| {
                    let is_wave = self.variables[plane].0.nature == Nature::Wave;
                    value + if is_wave { (layer + 1) as f64 * (value - before) } else { 0.0 }
                };
                if is_open {
                    fields.derive_cell(planes.clone(), row, cells, extrapolated);
                }
            }
        }
        fields.share_between_lanes(planes.clone());
        self.simd.run(Mirrors { boundaries: self, fields, planes });
    }

    /// Advances the outer cells of some `planes` of waves by one stage, for [`Self::impose_radiated`].
    pub fn radiate(&mut self, fields: &[Planes; 2], planes: Range<usize>, stage: Stage, step: &Step) {
        let Some(outer) = &self.outer else { return };
        let (start, now) = (&fields[0], &fields[stage.copies().0]);
        let weight = if stage == Stage::Predictor { 1.0 } else { 0.5 };
        self.radiated.clear();
        for (n, row, column) in outer_cells(now) {
            let (r, weights) = &outer[n];
            let [far, near, here] = [2, 1, 0].map(|back| now.cell(planes.clone(), row, column - back));
            let values = far.zip(near).zip(here).zip(start.cell(planes.clone(), row, column));
            self.radiated.extend(values.zip(&self.variables[planes.clone()]).map(
                |((((far, near), value), start), variable)| {
                    let slope = weighted_sum(&weights[..2], [far - value, near - value]);
                    let rate =
                        outgoing_rate(variable.0.quantity, [value, slope, *r], step.gauge, step.ambient_in(stage));
                    start + weight * (value - start + step.dt * rate)
                },
            ));
        }
    }

    /// Overwrites what the kernels left in the outer cells of the `planes` given to [`Self::radiate`].
    pub fn impose_radiated(&self, fields: &mut Planes, planes: Range<usize>) {
        for ((_, row, column), values) in outer_cells(fields).zip(self.radiated.chunks_exact(planes.len())) {
            fields.set_cell(planes.start, row, column, values);
        }
    }
}

/// Each outer cell's number among those of its row, its row and its column.
fn outer_cells(fields: &Planes) -> impl Iterator<Item = (usize, isize, isize)> + use<> {
    let Extent { rows, columns, .. } = fields.extent();
    (0..OUTER_CELLS)
        .flat_map(move |n| (0..rows as isize).map(move |row| (n, row, (columns - OUTER_CELLS + n) as isize)))
}
