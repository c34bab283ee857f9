//! One rank's arrays: a plane per variable, r contiguous, with ghost cells and padded to whole vectors.

use std::ops::Range;

use ndarray::{Array1, Array3, ArrayView3, ArrayViewMut3, Ix3, ShapeBuilder, StrideShape, s};

use crate::math::lanes::MOST_LANES;

/// Ghost layers on each side of a tile.
pub const GHOSTS: isize = 2;

/// A rectangle of cells, in the indices of the whole grid.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub theta: Range<usize>,
    pub r: Range<usize>,
}

impl Block {
    pub fn cells(&self) -> usize {
        self.theta.len() * self.r.len()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let common = |a: &Range<usize>, b: &Range<usize>| {
            let start = a.start.max(b.start);
            start..a.end.min(b.end).max(start)
        };
        Self { theta: common(&self.theta, &other.theta), r: common(&self.r, &other.r) }
    }
}

/// One rank's part of some named fields.
pub struct Slab {
    pub names: Vec<&'static str>,
    /// Cells of the whole grid: (θ, r).
    pub global_shape: (usize, usize),
    pub theta: Range<usize>,
    pub r: Range<usize>,
    /// Indexed by (field, θ, r), interior cells only.
    pub values: Array3<f64>,
}

/// Numbers in a cache line, and the lines after which a first-level cache's sets repeat.
const LINE: usize = 8;
const SETS: usize = 64;

/// Planes over one tile. Rows and columns count from the tile's first interior cell, so ghosts are negative.
///
/// A kernel streams through five rows of each of some twenty planes at once. The strides are padded so that these fall
/// into different cache sets; left alone they can all meet in a few, which halves the speed.
pub struct Planes {
    data: Array1<f64>,
    count: usize,
    pub rows: usize,
    pub columns: usize,
    /// No ghost rows are needed when nothing depends on θ.
    pub ghost_rows: isize,
    plane_stride: usize,
    row_stride: usize,
}

impl Planes {
    /// Columns before the first interior one: a whole vector of ghosts, and its stencil.
    pub const MARGIN: usize = 2 * MOST_LANES;

    /// Distances between planes and between rows, for a tile of this size.
    pub fn strides_for(rows: usize, columns: usize, ghost_rows: isize) -> (usize, usize) {
        let row_lines = (Self::MARGIN + columns + GHOSTS as usize + MOST_LANES).div_ceil(LINE) | 1;
        let stencil_rows = 2 * ghost_rows as usize + 1;
        let padding = ((SETS - (rows - 1) % SETS) * row_lines) % SETS;
        (((rows - 1 + stencil_rows) * row_lines + padding) * LINE, row_lines * LINE)
    }

    /// `phase` sets the cache set in which the planes start, in units of planes, so that several stacks avoid each other.
    pub fn new(count: usize, rows: usize, columns: usize, ghost_rows: isize, phase: usize) -> Self {
        let (plane_stride, row_stride) = Self::strides_for(rows, columns, ghost_rows);
        let (length, period) = (count * plane_stride, SETS * LINE);
        // The padding goes through the kernels too; ones keep it clear of slow exceptional values.
        let storage = Array1::<f64>::ones(length + period);
        let skip = (storage.as_ptr().align_offset(period * size_of::<f64>()) + phase * plane_stride) % period;
        Self {
            data: storage.slice_move(s![skip..skip + length]),
            count,
            rows,
            columns,
            ghost_rows,
            plane_stride,
            row_stride,
        }
    }

    pub fn strides(&self) -> (usize, usize) {
        (self.plane_stride, self.row_stride)
    }

    /// The function from (plane, row, column) to the place in [`Self::flat`].
    #[inline]
    pub fn offsets(&self) -> impl Fn(usize, isize, isize) -> usize + Copy + use<> {
        let (plane_stride, row_stride) = self.strides();
        let origin = self.ghost_rows * row_stride as isize + Self::MARGIN as isize;
        move |plane, row, column| plane * plane_stride + (origin + row * row_stride as isize + column) as usize
    }

    #[inline]
    pub fn flat(&self) -> &[f64] {
        self.data.as_slice().expect("it is contiguous")
    }

    #[inline]
    pub fn flat_mut(&mut self) -> &mut [f64] {
        self.data.as_slice_mut().expect("it is contiguous")
    }

    #[inline]
    pub fn line(&self, plane: usize, row: isize, columns: Range<isize>) -> &[f64] {
        &self.flat()[self.offsets()(plane, row, columns.start)..][..columns.len()]
    }

    fn interior_layout(&self) -> (StrideShape<Ix3>, usize) {
        (
            (self.count, self.rows, self.columns).strides((self.plane_stride, self.row_stride, 1)),
            self.offsets()(0, 0, 0),
        )
    }

    /// Indexed by (plane, θ, r).
    pub fn interior(&self) -> ArrayView3<'_, f64> {
        let (shape, start) = self.interior_layout();
        ArrayView3::from_shape(shape, &self.flat()[start..]).expect("the interior lies inside")
    }

    pub fn interior_mut(&mut self) -> ArrayViewMut3<'_, f64> {
        let (shape, start) = self.interior_layout();
        ArrayViewMut3::from_shape(shape, &mut self.flat_mut()[start..]).expect("the interior lies inside")
    }
}
