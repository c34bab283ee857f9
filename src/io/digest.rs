//! A hash of distributed fields that does not depend on how they are distributed.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::grid::Slab;
use crate::parallel::Comm;

/// Hashes each value with its field and global position, and adds the hashes, so that nothing is gathered. Collective.
pub fn digest(slab: &Slab, comm: &Comm) -> String {
    let mut sum = 0_u64;
    for (name, field) in slab.names.iter().zip(slab.values.outer_iter()) {
        let seed = xxh3_64(name.as_bytes());
        for ((j, i), value) in field.indexed_iter() {
            let position = (slab.theta.start + j) * slab.global_shape.1 + slab.r.start + i;
            // Adding zero turns −0 into +0: they are the same state.
            let cell = (position as u128) << 64 | u128::from((value + 0.0).to_bits());
            sum = sum.wrapping_add(xxh3_64_with_seed(&cell.to_le_bytes(), seed));
        }
    }
    // In halves, since MPI's sum must not overflow.
    let mut halves = [(sum >> 32) as i64, i64::from(sum as u32)];
    comm.sum(&mut halves);
    format!("{:016x}", ((halves[0] as u64) << 32).wrapping_add(halves[1] as u64))
}
