//! The levels laid end to end and split evenly over the ranks, as files hold them.

use std::ops::Range;

use ndarray::{Array3, s};

use super::levels::Levels;
use super::solver::Solver;
use crate::grid::{Block, Coordinates, Holders, Slab};
use crate::parallel::{Decomposition, fetch};

#[derive(Clone, Copy, PartialEq)]
pub enum Cells {
    /// Each radius once.
    Owned,
    /// With the buffers, so that the radius falls back where a level begins.
    Stored,
}

impl Cells {
    fn of(self, solver: &Solver) -> Range<usize> {
        if self == Self::Owned { solver.owned.clone() } else { solver.decomposition.span() }
    }
}

/// The part of `block` within `from`, with its columns moved so that `from` begins at `to`.
fn moved(block: Block, from: &Range<usize>, to: usize) -> Block {
    let [start, end] = [block.r.start, block.r.end].map(|cell| cell.clamp(from.start, from.end) - from.start + to);
    Block { theta: block.theta, r: start..end }
}

impl Levels<'_> {
    pub fn count(&self, cells: Cells) -> usize {
        self.solvers.iter().map(|solver| cells.of(solver).len()).sum()
    }

    fn even_split(&self, cells: Cells, holders: Holders) -> Decomposition {
        let split = self.core().blueprint.decomposition.over(0..self.count(cells));
        if holders == Holders::Root { Decomposition { ranks_r: 1, ranks_theta: 1, ..split } } else { split }
    }

    /// Where each level lies in the joined array.
    fn places(&self, cells: Cells) -> Vec<Range<usize>> {
        let lengths = self.solvers.iter().map(|solver| cells.of(solver).len());
        lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)).collect()
    }

    pub fn blank_slab(&self, cells: Cells, holders: Holders, names: Vec<&'static str>) -> Slab {
        let split = self.even_split(cells, holders);
        let Block { theta, r } = split.tile(self.core().comm.rank());
        let values = Array3::zeros((names.len(), theta.len(), r.len()));
        Slab { names, global_shape: (split.n_theta, split.n_r), theta, r, holders, values }
    }

    /// `read` gives the fields in some columns of a level's tile. Collective.
    pub fn slab(
        &self,
        cells: Cells,
        holders: Holders,
        names: Vec<&'static str>,
        read: impl Fn(usize, Range<isize>) -> Array3<f64>,
    ) -> Slab {
        let (split, mut slab) = (self.even_split(cells, holders), self.blank_slab(cells, holders, names));
        let mut filled = 0;
        for (level, (solver, place)) in self.solvers.iter().zip(self.places(cells)).enumerate() {
            let own = cells.of(solver);
            let part =
                solver.gather(&own, |columns| read(level, columns), |rank| moved(split.tile(rank), &place, own.start));
            slab.values.slice_mut(s![.., .., filled..filled + part.dim().2]).assign(&part);
            filled += part.dim().2;
        }
        slab
    }

    /// All that the next step depends on: the variables, then the carried L2. Collective.
    pub fn restart_slab(&self) -> Slab {
        let stack = self.core().stack;
        self.slab(Cells::Stored, Holders::All, stack.restart_names(), |level, columns| {
            self.solvers[level].read(stack.restart_count(), columns)
        })
    }

    /// The reverse of [`Self::restart_slab`].
    pub fn restore(&mut self, slab: &Slab) {
        let (split, places) = (self.even_split(Cells::Stored, slab.holders), self.places(Cells::Stored));
        for (solver, place) in self.solvers.iter_mut().zip(places) {
            let wanted = |rank| moved(solver.decomposition.tile(rank), &solver.decomposition.span(), place.start);
            let values = fetch(solver.comm, |rank| split.tile(rank), slab.values.view(), wanted);
            solver.write(solver.tile.r.clone(), values.view());
            solver.resume();
        }
    }

    pub fn coordinates(&self, cells: Cells) -> Coordinates {
        let (mut coordinates, angular) = (Coordinates::default(), &self.core().grid.angular);
        for solver in &self.solvers {
            let (radial, own) = (&solver.grid.radial, cells.of(solver));
            let face = |i| if i == solver.owned.start { solver.edges[0] } else { radial.face(i as isize) };
            coordinates.r.extend(own.clone().map(|i| radial.center(i as isize)));
            coordinates.r_faces.extend(own.map(face));
        }
        coordinates.r_faces.push(self.core().grid.radial.r_out);
        coordinates.theta.extend(angular.centers());
        coordinates.theta_faces.extend((0..=angular.cells).map(|j| j as f64 * angular.spacing()));
        coordinates
    }
}
