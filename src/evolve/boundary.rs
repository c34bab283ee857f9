//! The ghosts that no neighbour has: mirrors at the origin, the axis and the equator. Where a level ends they are merely
//! extrapolated, as the cells next to them are thrown away or follow the outgoing-wave condition.

use std::ops::Range;

use super::simd::{Job, SimdLevel};
use crate::grid::{Block, Extent, Grid, Mirrors, Nature, Parity, Planes, Stack};
use crate::math::lanes::Lanes;

#[derive(Clone)]
pub struct Boundaries {
    simd: SimdLevel,
    mirrors: Mirrors,
    /// Whether the level ends with this tile, inward of it and outward.
    open: [bool; 2],
    /// One for each plane that is extrapolated there, and zero for those that are continued as constants.
    slopes: Vec<f64>,
}

struct LaneGhosts<'a> {
    mirrors: &'a Mirrors,
    fields: &'a mut Planes,
    planes: Range<usize>,
}

impl Job for LaneGhosts<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        self.fields.fill_lane_ghosts(lanes, self.planes, self.mirrors);
    }
}

impl Boundaries {
    pub fn new(stack: Stack, grid: &Grid, span: Range<usize>, tile: &Block, simd: SimdLevel) -> Self {
        let has_angles = stack.symmetry.has_angles();
        let signs = |sign: fn(Parity) -> f64| stack.variables().map(|v| sign(v.parity())).collect();
        Self {
            simd,
            mirrors: Mirrors {
                origin: (tile.r.start == 0).then(|| signs(|parity| parity.origin)),
                axis: (has_angles && tile.theta.start == 0).then(|| signs(|parity| parity.axis)),
                equator: (has_angles && tile.theta.end == grid.angular.cells).then(|| signs(|parity| parity.equator)),
            },
            open: [tile.r.start == span.start && span.start > 0, tile.r.end == span.end],
            slopes: stack.variables().map(|variable| f64::from(variable.nature == Nature::Wave)).collect(),
        }
    }

    /// Fills the ghost cells that no neighbour has; those from the neighbours must be in place.
    pub fn fill_ghosts(&self, fields: &mut Planes, planes: Range<usize>) {
        let Extent { rows, columns, ghost_rows, .. } = fields.extent();
        let [above, below] =
            [&self.mirrors.axis, &self.mirrors.equator].map(|m| if m.is_some() { 0 } else { ghost_rows });
        let last = columns as isize - 1;
        for (_, edge) in self.open.into_iter().zip([[1, 0], [last - 1, last]]).filter(|side| side.0) {
            (-above..rows as isize + below).for_each(|row| fields.extrapolate(planes.clone(), row, edge, &self.slopes));
        }
        self.simd.run(LaneGhosts { mirrors: &self.mirrors, fields, planes });
    }
}
