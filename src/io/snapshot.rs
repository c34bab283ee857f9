//! Snapshots: the fields for people to look at.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::File;
use ndarray::Array2;

use super::attributes::get;
use super::field_file::{self, Slice};
use super::xdmf::{mesh_bytes, write_mesh};
use crate::error::{AtPath, Result};
use crate::parallel::Comm;

/// A whole snapshot in memory.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub t: f64,
    pub tau: f64,
    pub step: u64,
    pub r: Vec<f64>,
    pub theta: Vec<f64>,
    /// Indexed by (θ, r).
    pub fields: BTreeMap<String, Array2<f64>>,
}

/// Collective.
pub fn write_snapshot(path: &Path, slice: &Slice, comm: &Comm) -> Result<()> {
    slice.write(path, comm, mesh_bytes(slice.slab.global_shape), |file| write_mesh(file, &slice.coordinates))
}

/// Reads a snapshot on this process alone.
pub fn read_snapshot(path: &Path) -> Result<Snapshot> {
    read_all(&field_file::open(path)?).at_path(path)
}

fn read_all(file: &File) -> hdf5::Result<Snapshot> {
    let coordinate = |name: &str| file.dataset(name)?.read_raw();
    let mut fields = BTreeMap::new();
    for dataset in file.datasets()?.into_iter().filter(|dataset| dataset.ndim() == 2) {
        fields.insert(dataset.name().trim_start_matches('/').to_owned(), dataset.read_2d()?);
    }
    Ok(Snapshot {
        t: get(file, "t")?,
        tau: get(file, "tau")?,
        step: get(file, "step")?,
        r: coordinate("r")?,
        theta: coordinate("theta")?,
        fields,
    })
}
