//! One rank's arrays: a plane per variable, r contiguous, with ghost cells and padded to whole vectors.

use std::ops::Range;

use ndarray::{Array1, Array3, ArrayView3, ArrayViewMut3, s};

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

/// Planes over one tile. Rows and columns count from the tile's first interior cell, so ghosts are negative.
pub struct Planes {
    data: Array3<f64>,
    pub rows: usize,
    pub columns: usize,
    /// No ghost rows are needed when nothing depends on θ.
    pub ghost_rows: isize,
}

impl Planes {
    /// Columns before the first interior one: a whole vector of ghosts, and its stencil.
    pub const MARGIN: usize = 2 * MOST_LANES;

    pub fn row_length(columns: usize) -> usize {
        Self::MARGIN + (columns + GHOSTS as usize).next_multiple_of(MOST_LANES) + MOST_LANES
    }

    pub fn new(count: usize, rows: usize, columns: usize, ghost_rows: isize) -> Self {
        let shape = (count, rows + 2 * ghost_rows as usize, Self::row_length(columns));
        let length = shape.0 * shape.1 * shape.2;
        // The padding goes through the kernels too; ones keep it clear of slow exceptional values.
        let storage = Array1::<f64>::ones(length + MOST_LANES);
        let skip = storage.as_ptr().align_offset(MOST_LANES * size_of::<f64>());
        let data = storage.slice_move(s![skip..skip + length]).into_shape_with_order(shape).expect("it is contiguous");
        Self { data, rows, columns, ghost_rows }
    }

    pub fn count(&self) -> usize {
        self.data.dim().0
    }

    /// Distances between planes and between rows.
    pub fn strides(&self) -> (usize, usize) {
        let (_, rows, length) = self.data.dim();
        (rows * length, length)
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

    pub fn interior(&self) -> ArrayView3<'_, f64> {
        let top = self.ghost_rows as usize;
        self.data.slice(s![.., top..top + self.rows, Self::MARGIN..Self::MARGIN + self.columns])
    }

    pub fn interior_mut(&mut self) -> ArrayViewMut3<'_, f64> {
        let top = self.ghost_rows as usize;
        self.data.slice_mut(s![.., top..top + self.rows, Self::MARGIN..Self::MARGIN + self.columns])
    }
}
