//! Parts of the whole grid.

use std::ops::Range;

use ndarray::Array3;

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

/// The ranks that some fields are spread over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holders {
    All,
    Root,
}

/// One rank's part of some named fields.
pub struct Slab {
    pub names: Vec<&'static str>,
    /// Cells of the whole grid: (θ, r).
    pub global_shape: (usize, usize),
    pub theta: Range<usize>,
    pub r: Range<usize>,
    pub holders: Holders,
    /// Indexed by (field, θ, r), interior cells only.
    pub values: Array3<f64>,
}
