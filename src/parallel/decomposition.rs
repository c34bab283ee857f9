//! How the grid is cut into one tile per rank.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::grid::{Block, GHOSTS};

/// A tile must be able to fill its neighbour's ghost cells.
const LEAST_CELLS: usize = GHOSTS as usize;
const WIDEST_VECTOR: usize = 8;
const WIDE_TILE: usize = 6 * WIDEST_VECTOR;

/// Ranks in a rectangle; those that share a range of r are consecutive. Any ranks after them have empty tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decomposition {
    /// The index of the first of the `n_r` cells.
    pub first_r: usize,
    pub n_r: usize,
    pub n_theta: usize,
    pub ranks_r: usize,
    pub ranks_theta: usize,
}

fn share(cells: usize, parts: usize, part: usize) -> Range<usize> {
    cells * part / parts..cells * (part + 1) / parts
}

impl Decomposition {
    /// The cheapest split over `ranks`, with `ranks_theta` across θ if that is given.
    pub fn new(n_r: usize, n_theta: usize, ranks: usize, ranks_theta: Option<usize>) -> Result<Self> {
        Self::cheapest(n_r, n_theta, ranks, ranks_theta).ok_or_else(|| {
            let (most_r, most_theta) = (n_r / LEAST_CELLS, (n_theta / LEAST_CELLS).max(1));
            let fits = |count: &usize| Self::cheapest(n_r, n_theta, *count, ranks_theta).is_some();
            let below = (1..ranks.min(most_r * most_theta + 1)).rev().filter(fits).take(3);
            let above = (ranks + 1..=most_r * most_theta).filter(fits).take(3);
            let mut nearest: Vec<usize> = below.chain(above).collect();
            nearest.sort_unstable();
            let demand = ranks_theta.map_or_else(String::new, |n| format!(" with parallel.ranks_theta = {n}"));
            let nearest = if nearest.is_empty() {
                String::new()
            } else {
                format!("; the nearest counts that fit are {nearest:?}")
            };
            Error::BadInput(format!(
                "{ranks} ranks cannot split grid.n_r = {n_r} by grid.n_theta = {n_theta} cells{demand}: each needs \
                 {LEAST_CELLS} cells a side, so the count must be (1 to {most_r} across r) × (1 to {most_theta} across \
                 θ){nearest}"
            ))
        })
    }

    fn cheapest(n_r: usize, n_theta: usize, ranks: usize, demanded: Option<usize>) -> Option<Self> {
        (1..=(n_theta / LEAST_CELLS).max(1))
            .filter(|&across| ranks.is_multiple_of(across) && demanded.is_none_or(|demanded| demanded == across))
            .map(|ranks_theta| Self { first_r: 0, n_r, n_theta, ranks_r: ranks / ranks_theta, ranks_theta })
            .filter(|split| split.ranks_r * LEAST_CELLS <= n_r)
            .min_by_key(Self::cost)
    }

    /// Roughly the time of a stage on the largest tile, in points. Each cell on its edge costs about one more, for the
    /// ghosts. A cut across θ adds messages, to the corners too, and the gathering of the filtered rings.
    fn cost(&self) -> usize {
        const MESSAGE: usize = 20;
        let (rows, columns) = self.largest_tile();
        let neighbours = self.ranks_r.min(3) * self.ranks_theta.min(3) - 1;
        let gathers = 2 * self.ranks_theta.next_power_of_two().ilog2() as usize;
        (rows + 2) * (columns + 2) + MESSAGE * (neighbours + gathers)
    }

    /// These radial cells, over as many of the ranks as they suffice for.
    pub fn over(&self, cells: Range<usize>) -> Self {
        Self { first_r: cells.start, n_r: cells.len(), ranks_r: self.ranks_r.min(cells.len() / LEAST_CELLS), ..*self }
    }

    pub fn span(&self) -> Range<usize> {
        self.first_r..self.first_r + self.n_r
    }

    /// Rows and columns.
    pub fn largest_tile(&self) -> (usize, usize) {
        let columns = (0..self.ranks_r).map(|part| self.cut(part + 1) - self.cut(part)).max();
        (self.n_theta.div_ceil(self.ranks_theta), columns.unwrap_or_default())
    }

    pub fn ranks(&self) -> usize {
        self.ranks_r * self.ranks_theta
    }

    /// A rank's place along (r, θ).
    pub fn position(&self, rank: usize) -> (usize, usize) {
        (rank / self.ranks_theta, rank % self.ranks_theta)
    }

    /// The cells before one of the ranks across r. Wide tiles get whole vectors, and the origin's gets fewer, as it filters.
    fn cut(&self, part: usize) -> usize {
        let is_wide = self.n_r / self.ranks_r.max(1) >= WIDE_TILE.max(2 * self.n_theta);
        if !is_wide || part == 0 || part >= self.ranks_r {
            return share(self.n_r, self.ranks_r, part).start.min(self.n_r);
        }
        let handicap = if self.first_r == 0 { self.n_theta * 3 / 4 } else { 0 };
        let fair = share(self.n_r + handicap, self.ranks_r, part).start - handicap;
        (fair + WIDEST_VECTOR / 2) / WIDEST_VECTOR * WIDEST_VECTOR
    }

    pub fn tile(&self, rank: usize) -> Block {
        let (along_r, along_theta) = self.position(rank);
        let [start, end] = [along_r, along_r + 1].map(|part| self.first_r + self.cut(part));
        Block { theta: share(self.n_theta, self.ranks_theta, along_theta), r: start..end }
    }

    pub fn neighbour(&self, rank: usize, step_r: isize, step_theta: isize) -> Option<usize> {
        let (along_r, along_theta) = self.position(rank);
        let along_r = along_r.checked_add_signed(step_r).filter(|&n| n.max(along_r) < self.ranks_r)?;
        let along_theta = along_theta.checked_add_signed(step_theta).filter(|&n| n < self.ranks_theta)?;
        Some(along_r * self.ranks_theta + along_theta)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_cover_any_grid_once_or_no_split_exists() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..500 {
            let (n_r, n_theta, ranks) = (rng.usize(8..120), rng.usize(1..20), rng.usize(1..130));
            let possible =
                (1..=ranks).any(|t| ranks % t == 0 && (t == 1 || n_theta / t >= 2) && n_r / (ranks / t) >= 2);
            let Ok(split) = Decomposition::new(n_r, n_theta, ranks, None) else {
                assert!(!possible, "{n_r} × {n_theta} on {ranks}");
                continue;
            };
            let mut owners = vec![0; n_r * n_theta];
            for rank in 0..ranks {
                let tile = split.tile(rank);
                assert!(tile.r.len() >= 2 && tile.theta.len() >= n_theta.min(2));
                tile.theta.clone().for_each(|j| tile.r.clone().for_each(|i| owners[j * n_r + i] += 1));
                if let Some(outer) = split.neighbour(rank, 1, 0) {
                    assert_eq!((split.tile(outer).r.start, split.tile(outer).theta), (tile.r.end, tile.theta));
                }
            }
            assert!(owners.iter().all(|&count| count == 1));
        }
    }

    #[test]
    fn a_count_that_does_not_fit_names_those_that_do() {
        let message = Decomposition::new(16, 4, 11, None).unwrap_err().to_string();
        assert!(message.contains("[7, 8, 10, 12, 14, 16]"), "{message}");
    }
}
