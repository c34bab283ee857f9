//! The HDF5 layout that snapshots and checkpoints share: one (θ, r) dataset per field, written collectively.
//!
//! The root lays the file out alone, and then every rank writes its slab into it. So whatever can fail on one rank
//! only (permissions, a full disk) fails outside any collective call, where it would leave the others waiting. If the
//! root holds all the fields, it writes them as it goes.

use std::path::{Path, PathBuf};

use hdf5::File;
use hdf5::dataset::{AllocTime, FillTime};

use super::atomic::{VERSION_KEY, check_version, publish, temporary_name};
use super::attributes::{get, put, put_text};
use super::datasets::Labelled;
use super::scales::{attach_scales, create_scale};
use crate::config::Config;
use crate::error::{AtPath, Result};
use crate::grid::{Coordinates, Holders, Slab};
use crate::parallel::Comm;
use crate::storage::FORMAT_VERSION;

/// Room for the metadata of a file.
const METADATA_BYTES: usize = 128 << 10;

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
    /// Writes the file atomically. On the root, `extra` adds about `extra_bytes` of its own, and returns
    /// the dataset of those that lies on the rays, if any. Collective.
    pub(super) fn write(
        &self,
        path: &Path,
        comm: &Comm,
        extra_bytes: usize,
        extra: impl FnOnce(&File) -> hdf5::Result<Option<Labelled<'static>>>,
    ) -> Result<()> {
        let temporary: PathBuf = comm.on_root(|| temporary_name(path));
        let is_alone = comm.size() == 1 || self.slab.holders == Holders::Root;
        let lay_out = || {
            let config = self.config.pinned().to_toml();
            let (n_theta, n_r) = self.slab.global_shape;
            let numbers = (self.slab.names.len() * n_theta + 2) * n_r;
            probe_space(&temporary, 8 * numbers + config.len() + extra_bytes + METADATA_BYTES).at_path(path)?;
            self.lay_out(&temporary, &config, is_alone, extra).at_path(path)
        };
        let written = comm.agree(if comm.is_root() { lay_out() } else { Ok(()) });
        #[cfg(feature = "mpi")]
        let written = written
            .and_then(|()| if is_alone { Ok(()) } else { super::collective::fill(&temporary, path, &self.slab, comm) });
        comm.on_root(|| publish(written, &temporary, path))
    }

    fn lay_out(
        &self,
        path: &Path,
        config: &str,
        fills: bool,
        extra: impl FnOnce(&File) -> hdf5::Result<Option<Labelled<'static>>>,
    ) -> hdf5::Result<()> {
        // From format 1.8 on, metadata carry checksums, so that damage gives an error and not a crash.
        let file = File::with_options().with_fapl(|access| access.libver_v18()).create(path)?;
        put(&file, VERSION_KEY, FORMAT_VERSION)?;
        put_text(&file, "code_version", env!("CARGO_PKG_VERSION"))?;
        put_text(&file, "config", config)?;
        put(&file, "eta", self.config.eta())?;
        put(&file, "t", self.moment.t)?;
        put(&file, "tau", self.moment.tau)?;
        put(&file, "step", self.moment.step)?;
        let Coordinates { r, r_faces, theta, theta_faces } = &self.coordinates;
        let scales = [create_scale(&file, "theta", theta)?, create_scale(&file, "r", r)?];
        create_scale(&file, "r_faces", r_faces)?;
        create_scale(&file, "theta_faces", theta_faces)?;
        let (mut fields, own) = (Vec::new(), self.config.data().model().conduct().datasets);
        for (&name, values) in self.slab.names.iter().zip(self.slab.values.outer_iter()) {
            let field = file.new_dataset::<f64>().alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
            let field = field.shape(self.slab.global_shape).create(name)?;
            if fills {
                field.write(&values.as_standard_layout())?;
            }
            fields.push(Labelled::new(name, field, own)?);
        }
        fields.extend(extra(&file)?);
        attach_scales(&file, scales, &fields)?;
        // The file stays open for as long as a dataset does.
        drop(fields);
        file.close()
    }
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
        use std::os::fd::AsRawFd;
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
