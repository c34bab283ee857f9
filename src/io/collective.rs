//! Several ranks writing their slabs into one file, through parallel HDF5.

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, Dataspace, File, PropertyList, h5check};
use hdf5_sys::h5d::H5Dwrite;
use hdf5_sys::h5p::{H5FD_mpio_xfer_t, H5Pcreate, H5Pset_dxpl_mpio};
use ndarray::ArrayView2;

use super::datasets::read_part;
use crate::error::{AtPath, Result};
use crate::grid::Slab;
use crate::parallel::{Comm, Wait};

/// Fills the datasets of `temporary`, which is to become `path`. Collective, for more than one rank.
pub(super) fn fill(temporary: &Path, path: &Path, slab: &Slab, comm: &Comm) -> Result<()> {
    let (raw_comm, hints) = comm.for_files().expect("several ranks have a communicator");
    // A folder on one node's own disk would fail the collective open on some ranks only.
    let unseen = |cause| format!("rank {} cannot open it ({cause}); do all nodes share this folder?", comm.rank());
    let on_this_node =
        comm.agree(std::fs::File::options().write(true).open(temporary).map_err(unseen).at_path(path))?;
    let (name, _folder) = comm.agree(name_for_mpi(temporary).at_path(path))?;
    let _wait = Wait::begin();
    let file = File::with_options().with_fapl(|access| access.mpio(raw_comm, Some(hints.raw()))).open_rw(name);
    let file = comm.agree(file.at_path(path))?;
    // Every rank makes every collective call, whatever became of the one before.
    let fields = slab.names.iter().zip(slab.values.outer_iter());
    let outcomes: Vec<_> = fields.map(|(name, values)| write_together(&file.dataset(name)?, slab, values)).collect();
    let closed = file.close();
    comm.agree(outcomes.into_iter().collect::<hdf5::Result<()>>().and(closed).at_path(path))?;
    // Each node has a cache of its own, which the root's sync does not reach.
    comm.agree(on_this_node.sync_data().at_path(path).and_then(|()| verify(temporary, slab).at_path(path)))
}

/// A name for `path` without a colon, before which MPI-IO would look for a driver's name, and the handle on its folder
/// that keeps the name valid.
fn name_for_mpi(path: &Path) -> std::io::Result<(PathBuf, Option<std::fs::File>)> {
    match path.parent().zip(path.file_name()) {
        Some((folder, name)) if cfg!(target_os = "linux") && folder.to_string_lossy().contains(':') => {
            let folder = std::fs::File::open(folder)?;
            Ok((Path::new("/proc/self/fd").join(folder.as_raw_fd().to_string()).join(name), Some(folder)))
        }
        _ => Ok((path.to_owned(), None)),
    }
}

fn write_together(dataset: &Dataset, slab: &Slab, values: ArrayView2<f64>) -> hdf5::Result<()> {
    let values = values.as_standard_layout();
    let in_memory = Dataspace::try_new(values.dim())?;
    let in_file = dataset.space()?.select((slab.theta.clone(), slab.r.clone()))?;
    // SAFETY: the bindings offer no collective transfer. The library is locked, the new id is owned by one handle,
    // and `values` is contiguous with the extent of `in_memory`.
    hdf5::sync::sync(|| unsafe {
        let transfer: PropertyList = hdf5::from_id(h5check(H5Pcreate(*hdf5::globals::H5P_DATASET_XFER))?)?;
        h5check(H5Pset_dxpl_mpio(transfer.id(), H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE))?;
        let (double, buffer) = (*hdf5::globals::H5T_NATIVE_DOUBLE, values.as_ptr().cast());
        h5check(H5Dwrite(dataset.id(), double, in_memory.id(), in_file.id(), transfer.id(), buffer)).map(drop)
    })
}

/// Reads this rank's slab back, since MPI-IO does not report every write that failed.
fn verify(path: &Path, slab: &Slab) -> hdf5::Result<()> {
    let file = File::open(path)?;
    for (name, values) in slab.names.iter().zip(slab.values.outer_iter()) {
        if !read_part(&file, name, slab)?.iter().zip(values).all(|(read, written)| read.to_bits() == written.to_bits())
        {
            return Err(format!("{name} did not reach the disk; is it full, or the quota used up?").into());
        }
    }
    Ok(())
}
