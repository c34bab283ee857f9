//! The HDF5 layout that snapshots and checkpoints share: one (θ, r) dataset per field, written collectively.
//!
//! The root lays the file out alone, and then every rank writes its slab into it. So whatever can fail on one rank
//! only (permissions, a full disk) fails outside any collective call, where it would leave the others waiting.

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, Dataspace, File, PropertyList, h5check};
use hdf5_sys::h5d::H5Dwrite;
use hdf5_sys::h5p::{H5FD_mpio_xfer_t, H5Pcreate, H5Pset_dxpl_mpio};
use ndarray::{Array2, ArrayView2};

use super::atomic::{VERSION_KEY, check_version, publish, temporary_name};
use super::attributes::{attach_scales, create_scale, get, put, put_text};
use super::summary::FORMAT_VERSION;
use crate::config::Config;
use crate::error::{AtPath, Result};
use crate::grid::{Coordinates, Slab};
use crate::parallel::{Comm, Wait};

/// Room for the metadata of a file.
const METADATA_BYTES: usize = 64 << 10;

/// When a slice was taken.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub t: f64,
    pub tau: f64,
    pub step: u64,
}

/// One rank's fields at one time, with what it takes to make sense of them.
pub struct Slice<'a> {
    pub config: &'a Config,
    pub moment: Moment,
    pub coordinates: Coordinates,
    pub slab: Slab,
}

impl Slice<'_> {
    /// Writes the file atomically. On the root, `extra` adds about `extra_bytes` of its own. Collective.
    pub(super) fn write(
        &self,
        path: &Path,
        comm: &Comm,
        extra_bytes: usize,
        extra: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<()> {
        let temporary: PathBuf = comm.on_root(|| temporary_name(path));
        let lay_out = || {
            let config = self.config.pinned().to_toml();
            let (n_theta, n_r) = self.slab.global_shape;
            let numbers = (self.slab.names.len() * n_theta + 2) * n_r;
            probe_space(&temporary, 8 * numbers + config.len() + extra_bytes + METADATA_BYTES).at_path(path)?;
            self.lay_out(&temporary, &config, extra).at_path(path)
        };
        let written = comm
            .agree(if comm.is_root() { lay_out() } else { Ok(()) })
            .and_then(|()| self.fill(&temporary, path, comm));
        comm.on_root(|| publish(written, &temporary, path))
    }

    fn lay_out(&self, path: &Path, config: &str, extra: impl FnOnce(&File) -> hdf5::Result<()>) -> hdf5::Result<()> {
        // From format 1.8 on, metadata carry checksums, so that damage gives an error and not a crash.
        let file = File::with_options().with_fapl(|access| access.libver_v18()).create(path)?;
        put(&file, VERSION_KEY, FORMAT_VERSION)?;
        put_text(&file, "code_version", env!("CARGO_PKG_VERSION"))?;
        put_text(&file, "config", config)?;
        put(&file, "eta", self.config.initial_data.eta)?;
        put(&file, "t", self.moment.t)?;
        put(&file, "tau", self.moment.tau)?;
        put(&file, "step", self.moment.step)?;
        let Coordinates { r, r_faces, theta, theta_faces } = &self.coordinates;
        for (name, values) in [("r", r), ("r_faces", r_faces), ("theta", theta), ("theta_faces", theta_faces)] {
            create_scale(&file, name, values)?;
        }
        for &name in &self.slab.names {
            let field = file.new_dataset::<f64>().alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
            field.shape(self.slab.global_shape).create(name)?;
        }
        attach_scales(&file, ["theta", "r"], &self.slab.names)?;
        extra(&file)?;
        file.close()
    }

    fn fill(&self, temporary: &Path, path: &Path, comm: &Comm) -> Result<()> {
        let slab = &self.slab;
        let Some((raw_comm, hints)) = comm.for_files() else {
            return write_alone(temporary, slab).at_path(path);
        };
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
        let outcomes: Vec<_> =
            fields.map(|(name, values)| write_together(&file.dataset(name)?, slab, values)).collect();
        let closed = file.close();
        comm.agree(outcomes.into_iter().collect::<hdf5::Result<()>>().and(closed).at_path(path))?;
        // Each node has a cache of its own, which the root's sync does not reach.
        comm.agree(on_this_node.sync_data().at_path(path).and_then(|()| verify(temporary, slab).at_path(path)))
    }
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

fn write_alone(path: &Path, slab: &Slab) -> hdf5::Result<()> {
    let file = File::open_rw(path)?;
    for (name, values) in slab.names.iter().zip(slab.values.outer_iter()) {
        file.dataset(name)?.write(&values.as_standard_layout())?;
    }
    file.close()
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

/// The part of a field that `slab` covers.
pub(super) fn read_part(file: &File, name: &str, slab: &Slab) -> hdf5::Result<Array2<f64>> {
    let dataset = file.dataset(name)?;
    if dataset.shape() != [slab.global_shape.0, slab.global_shape.1] {
        return Err(format!("{name} has shape {:?}, not {:?}", dataset.shape(), slab.global_shape).into());
    }
    dataset.read_slice_2d((slab.theta.clone(), slab.r.clone()))
}

/// Opens a file for reading, unless a later release wrote it.
pub(super) fn open(path: &Path) -> Result<File> {
    let file = File::open(path).at_path(path)?;
    check_version(get(&file, VERSION_KEY).at_path(path)?, path)?;
    Ok(file)
}

/// Asks the file system for the space first: it says plainly what is wrong, and HDF5 copes badly with a full disk.
fn probe_space(path: &Path, bytes: usize) -> std::io::Result<()> {
    let file = std::fs::File::create(path)?;
    #[cfg(target_os = "linux")]
    {
        use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        // SAFETY: a system call on an open descriptor, with no pointers.
        if unsafe { libc::fallocate(file.as_raw_fd(), 0, 0, bytes as libc::off_t) } != 0 {
            let error = std::io::Error::last_os_error();
            if matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge) {
                return Err(error);
            }
        }
    }
    file.set_len(bytes as u64)?;
    // Some file systems flush a file at once when it is truncated and rewritten, so HDF5 gets a new one.
    std::fs::remove_file(path)
}
