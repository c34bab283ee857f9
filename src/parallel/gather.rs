//! Moving parts of the grid between ranks.

use mpi::Count;
use mpi::datatype::{Partition, PartitionMut};
use mpi::traits::*;
use ndarray::{Array3, ArrayView3, Ix3, SliceInfo, SliceInfoElem, s};

use super::{Comm, Decomposition, Wait};
use crate::grid::Block;

fn displacements(counts: &[Count]) -> Vec<Count> {
    counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect()
}

/// The cells of `part`, which must not be empty, in an array over `whole`.
fn within(whole: &Block, part: &Block) -> SliceInfo<[SliceInfoElem; 3], Ix3, Ix3> {
    let (theta, r) = (part.theta.start - whole.theta.start, part.r.start - whole.r.start);
    s![.., theta..theta + part.theta.len(), r..r + part.r.len()]
}

/// Gives each rank the block `wanted(rank)` of the fields of which it holds its own tile, `mine`.
pub fn fetch(
    comm: &Comm,
    decomposition: &Decomposition,
    mine: ArrayView3<f64>,
    wanted: impl Fn(usize) -> Block,
) -> Array3<f64> {
    let (fields, tile, block) = (mine.dim().0, decomposition.tile(comm.rank()), wanted(comm.rank()));
    let sent: Vec<Block> = (0..comm.size()).map(|rank| wanted(rank).intersection(&tile)).collect();
    let received: Vec<Block> = (0..comm.size()).map(|rank| decomposition.tile(rank).intersection(&block)).collect();
    let mut values = Vec::new();
    for part in sent.iter().filter(|part| part.cells() > 0) {
        mine.slice(within(&tile, part)).rows().into_iter().for_each(|row| values.extend(row));
    }
    if let Some(mpi) = comm.shared() {
        let [send_counts, counts] = [&sent, &received]
            .map(|parts| parts.iter().map(|part| (fields * part.cells()) as Count).collect::<Vec<_>>());
        let outgoing = std::mem::replace(&mut values, vec![0.0; fields * block.cells()]);
        let _wait = Wait::begin();
        mpi.all_to_all_varcount_into(
            &Partition::new(&outgoing[..], &send_counts[..], displacements(&send_counts)),
            &mut PartitionMut::new(&mut values[..], &counts[..], displacements(&counts)),
        );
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
    counts: Vec<Count>,
    starts: Vec<Count>,
}

impl RingGroup {
    pub fn new(comm: &Comm, decomposition: &Decomposition) -> Self {
        let rows: Vec<usize> =
            (0..decomposition.ranks_theta).map(|rank| decomposition.tile(rank).theta.len()).collect();
        let comm = if rows.len() > 1 { comm.split(decomposition.position(comm.rank()).0) } else { Comm::solo() };
        Self { comm, counts: vec![0; rows.len()], starts: vec![0; rows.len()], rows }
    }

    /// Joins each rank's rows of `per_row` values into `all`, in the order of θ.
    pub fn join(&mut self, mine: &[f64], per_row: usize, all: &mut [f64]) {
        let Some(mpi) = self.comm.shared() else {
            return all.copy_from_slice(mine);
        };
        let mut next = 0;
        for ((count, start), rows) in self.counts.iter_mut().zip(&mut self.starts).zip(&self.rows) {
            (*start, *count) = (next, (rows * per_row) as Count);
            next += *count;
        }
        let _wait = Wait::begin();
        mpi.all_gather_varcount_into(mine, &mut PartitionMut::new(all, &self.counts[..], &self.starts[..]));
    }
}
