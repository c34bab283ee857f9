//! The logarithmic radial grid: each gap between centres is c times the one before, and the origin bisects the first.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RadialGrid {
    pub cells: usize,
    pub r_out: f64,
    pub stretch: f64,
    /// The gap across the origin, Δ₂ of Baumgarte & Montero.
    pub first_gap: f64,
}

/// An interpolation from `N` neighbouring cells, which may be mirror images (negative indices).
pub struct Interpolant<const N: usize> {
    pub first: isize,
    pub nodes: [f64; N],
}

impl RadialGrid {
    pub fn new(cells: usize, r_out: f64, stretch: f64) -> Self {
        let unit = Self { cells, r_out, stretch, first_gap: 1.0 };
        Self { first_gap: r_out / unit.face(cells as isize), ..unit }
    }

    /// The grid with the same outer face and stretch whose first gap is just below `first_gap`.
    pub fn with_first_gap(&self, first_gap: f64) -> Self {
        let cells = self.terms_for(self.r_out / (first_gap * (1.0 + self.stretch) / 2.0));
        Self::new(cells.ceil() as usize, self.r_out, self.stretch)
    }

    /// 1 + c + … + c^(n−1), for any real n.
    fn series(&self, n: f64) -> f64 {
        if self.stretch == 1.0 { n } else { libm::expm1(n * libm::log(self.stretch)) / (self.stretch - 1.0) }
    }

    /// The inverse of [`Self::series`].
    fn terms_for(&self, sum: f64) -> f64 {
        if self.stretch == 1.0 { sum } else { libm::log1p(sum * (self.stretch - 1.0)) / libm::log(self.stretch) }
    }

    /// The radius as a smooth function of the index; the first mirror cell still lies on it.
    pub fn radius_at(&self, index: f64) -> f64 {
        self.first_gap * (self.series(index + 1.0) - 0.5)
    }

    /// The index of the last centre that is not beyond `r`; −1 inside the first.
    pub fn index_below(&self, r: f64) -> isize {
        self.terms_for(r / self.first_gap + 0.5).floor() as isize - 1
    }

    /// The number of cells whose centres lie within `r`.
    pub fn cells_within(&self, r: f64) -> usize {
        if r >= self.r_out { self.cells } else { (self.index_below(r) + 1) as usize }
    }

    /// The centre of a cell. Negative indices are the mirror images across the origin.
    pub fn center(&self, index: isize) -> f64 {
        if index < 0 { -self.center(-1 - index) } else { self.radius_at(index as f64) }
    }

    /// The face below a cell, midway between the centres.
    pub fn face(&self, index: isize) -> f64 {
        self.first_gap * self.series(index as f64) * (1.0 + self.stretch) / 2.0
    }

    /// dr/di at a cell's centre.
    pub fn width(&self, index: isize) -> f64 {
        let log_per_gain = if self.stretch == 1.0 { 1.0 } else { libm::log(self.stretch) / (self.stretch - 1.0) };
        self.first_gap * libm::pow(self.stretch, index.max(0) as f64 + 1.0) * log_per_gain
    }

    /// The `N` cells around `r`, none beyond the outer face.
    pub fn around<const N: usize>(&self, r: f64) -> Interpolant<N> {
        let first = self.first_around(self.index_below(r), N);
        Interpolant { first, nodes: std::array::from_fn(|n| self.center(first + n as isize)) }
    }

    /// The first of so many cells around the gap above the cell `below`.
    pub fn first_around(&self, below: isize, count: usize) -> isize {
        (below + 1 - count as isize / 2).min(self.cells as isize - count as isize)
    }
}

impl<const N: usize> Interpolant<N> {
    /// The values at the nodes, from those in interior cells and the sign across the origin.
    pub fn values(&self, origin_parity: f64, interior: impl Fn(usize) -> f64) -> [f64; N] {
        std::array::from_fn(|n| match self.first + n as isize {
            index if index < 0 => origin_parity * interior((-1 - index) as usize),
            index => interior(index as usize),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::polynomial::derivative_weights;

    #[test]
    fn stencils_equal_the_table_of_baumgarte_and_montero() {
        for c in [1.0, 1.02, 1.1f64] {
            let (p, q, s) = (1.0 + c, 1.0 + c * c, 1.0 + c + c * c);
            let first = [
                c.powi(6) / (p * q * s),
                -c * c * p / s,
                2.0 * (c - 1.0) / c,
                p / (c * c * s),
                -1.0 / (c * c * p * q * s),
            ];
            let second = [
                2.0 * c.powi(5) * (c * c - 2.0) / (p * p * q * s),
                2.0 * c * (2.0 - c) * p / s,
                2.0 * (1.0 - c - 5.0 * c * c - c.powi(3) + c.powi(4)) / (c * c * p * p),
                2.0 * (2.0 * c - 1.0) * p / (c.powi(3) * s),
                2.0 * (1.0 - 2.0 * c * c) / (c.powi(3) * p * p * q * s),
            ];
            let grid = RadialGrid::new(100, 32.0, c);
            for index in [1, 2, 50, 99] {
                let gap = grid.center(index) - grid.center(index - 1);
                let nodes = [-2, -1, 0, 1, 2].map(|n| grid.center(index + n));
                for (order, table) in [(1, first), (2, second)] {
                    for (weight, expected) in derivative_weights(&nodes, nodes[2], order).into_iter().zip(table) {
                        assert!((weight * gap.powi(order as i32) - expected).abs() < 1e-11, "c = {c}, cell {index}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_grid_ends_at_r_out_and_finds_its_cells() {
        let grid = RadialGrid::new(396, 32.0, 1.02);
        assert!((grid.face(396) - 32.0).abs() < 1e-13);
        assert!((grid.first_gap - 2.49e-4).abs() < 1e-6);
        for index in 0..396 {
            assert_eq!(grid.index_below(grid.face(index)), index - 1);
        }
        assert_eq!(grid.with_first_gap(grid.first_gap * 1.001).cells, 396);
    }
}
