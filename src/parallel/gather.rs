//! Moving parts of the grid between ranks.

use ndarray::{Array3, ArrayView3, Ix3, SliceInfo, SliceInfoElem, s};

use super::backend::Shares;
use super::{Comm, Decomposition};
use crate::grid::Block;

/// The cells of `part`, which must not be empty, in an array over `whole`.
fn within(whole: &Block, part: &Block) -> SliceInfo<[SliceInfoElem; 3], Ix3, Ix3> {
    let (theta, r) = (part.theta.start - whole.theta.start, part.r.start - whole.r.start);
    s![.., theta..theta + part.theta.len(), r..r + part.r.len()]
}

/// Gives each rank the block `wanted(rank)` of the fields of which it holds the block `held(rank)`, as `mine`.
pub fn fetch(
    comm: &Comm,
    held: impl Fn(usize) -> Block,
    mine: ArrayView3<f64>,
    wanted: impl Fn(usize) -> Block,
) -> Array3<f64> {
    let (fields, tile, block) = (mine.dim().0, held(comm.rank()), wanted(comm.rank()));
    let sent: Vec<Block> = (0..comm.size()).map(|rank| wanted(rank).intersection(&tile)).collect();
    let received: Vec<Block> = (0..comm.size()).map(|rank| held(rank).intersection(&block)).collect();
    let mut values = Vec::new();
    for part in sent.iter().filter(|part| part.cells() > 0) {
        mine.slice(within(&tile, part)).rows().into_iter().for_each(|row| values.extend(row));
    }
    if let Some(ranks) = comm.shared() {
        let shares = |parts: &[Block]| Shares::new(parts.iter().map(|part| fields * part.cells()));
        let outgoing = std::mem::replace(&mut values, vec![0.0; fields * block.cells()]);
        ranks.all_to_all((&outgoing, &shares(&sent)), (&mut values, &shares(&received)));
    }
    let mut result = Array3::zeros((fields, block.theta.len(), block.r.len()));
    let mut rest = &values[..];
    for part in received.iter().filter(|part| part.cells() > 0) {
        let arrived = rest.split_off(..fields * part.cells()).expect("the counts add up");
        let shape = (fields, part.theta.len(), part.r.len());
        result
            .slice_mut(within(&block, part))
            .assign(&ArrayView3::from_shape(shape, arrived).expect("the sizes agree"));
    }
    result
}

/// The ranks that share a range of r, and so hold whole rings between them.
pub struct RingGroup {
    comm: Comm,
    rows: Vec<usize>,
    shares: Shares,
}

impl RingGroup {
    pub fn new(comm: &Comm, decomposition: &Decomposition) -> Self {
        let rows: Vec<usize> =
            (0..decomposition.ranks_theta).map(|rank| decomposition.tile(rank).theta.len()).collect();
        let comm = if rows.len() > 1 { comm.split(decomposition.position(comm.rank()).0) } else { Comm::solo() };
        Self { comm, shares: Shares::new(rows.iter().copied()), rows }
    }

    /// Joins each rank's rows of `per_row` values into `all`, in the order of θ.
    pub fn join(&mut self, mine: &[f64], per_row: usize, all: &mut [f64]) {
        let Some(ranks) = self.comm.shared() else {
            return all.copy_from_slice(mine);
        };
        self.shares.set(self.rows.iter().map(|rows| rows * per_row));
        ranks.all_gather(mine, all, &self.shares);
    }
}
