//! What MPI-IO is told, so that it asks no more of a file system than to write a file.

use std::ffi::CStr;
use std::mem::MaybeUninit;

use mpi::ffi;
use mpi::traits::AsRaw;

use super::ranks::Ranks;

/// For libraries that take a setting only from the environment. The user's own values win.
pub const FILE_SETTINGS: [(&str, &str); 3] = [
    // HDF5 needs no shared file pointer, and each of Open MPI's makes files for every rank. It insists on having one
    // component, but opens a file without any if that one bids below zero, which this one does given the hint below.
    ("OMPI_MCA_sharedfp", "individual"),
    ("OMPI_MCA_sharedfp_individual_priority", "-1"),
    // Data sieving rewrites the gaps between a rank's rows, under a file lock.
    ("OMPI_MCA_fbtl_posix_write_datasieving", "0"),
];

const HINTS: [(&CStr, &CStr); 2] = [(c"romio_ds_write", c"disable"), (c"OMPIO_SHAREDFP_RELAXED_ORDERING", c"true")];

/// What parallel HDF5 needs to open a file.
pub type FileAccess = (ffi::MPI_Comm, FileHints);

impl Ranks {
    pub fn for_files(&self) -> FileAccess {
        (self.mpi.as_raw(), FileHints::new())
    }
}

/// The hints for opening a file. An MPI ignores those that it does not know.
pub struct FileHints(ffi::MPI_Info);

impl FileHints {
    /// MPI must be running.
    fn new() -> Self {
        let mut info = MaybeUninit::uninit();
        // SAFETY: the bindings lack MPI_Info. The first call fills the handle or aborts, and the strings end in null.
        unsafe {
            ffi::MPI_Info_create(info.as_mut_ptr());
            for (key, value) in HINTS {
                ffi::MPI_Info_set(info.assume_init(), key.as_ptr(), value.as_ptr());
            }
            Self(info.assume_init())
        }
    }

    pub fn raw(&self) -> ffi::MPI_Info {
        self.0
    }
}

impl Drop for FileHints {
    fn drop(&mut self) {
        // SAFETY: the handle is ours alone; HDF5 keeps a copy of its own.
        unsafe { ffi::MPI_Info_free(&mut self.0) };
    }
}
