//! Snapshots: the fields for people to look at.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::File;
use ndarray::Array2;
use xxhash_rust::xxh3::xxh3_64;

use super::attributes::{get, put};
use super::datasets::{HORIZON_RADIUS, Labelled};
use super::field_file::{self, Slice};
use super::xdmf::{mesh_bytes, write_mesh};
use crate::error::{AtPath, Result};
use crate::parallel::Comm;

const CHECKSUM: &str = "checksum";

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
    /// The apparent horizon's coordinate radius on each ray.
    pub horizon: Option<Vec<f64>>,
}

/// `horizon` is the apparent horizon's coordinate radius on each ray. Collective.
pub fn write_snapshot(path: &Path, slice: &Slice, horizon: Option<&[f64]>, comm: &Comm) -> Result<()> {
    let mut sum = [checksum(&slice.slab.values).into()];
    comm.sum(&mut sum);
    slice.write(path, comm, mesh_bytes(slice.slab.global_shape), |file| {
        put(file, CHECKSUM, sum[0] as u32)?;
        write_mesh(file, &slice.coordinates)?;
        horizon.map(|radii| Labelled::create(file, HORIZON_RADIUS, radii)).transpose()
    })
}

/// A sum of hashes, so that each rank can add its share.
fn checksum<'a>(values: impl IntoIterator<Item = &'a f64>) -> u32 {
    // Adding zero turns −0 into +0: they are the same state.
    values.into_iter().fold(0, |sum, value| sum.wrapping_add(xxh3_64(&(value + 0.0).to_le_bytes()) as u32))
}

/// `Err` if a snapshot is cut short or its header is damaged. It reads no field.
pub fn check_snapshot(path: &Path) -> Result<()> {
    field_file::open(path).map(drop)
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
    // Early snapshots have none.
    if get::<u32>(file, CHECKSUM).is_ok_and(|stored| stored != checksum(fields.values().flatten())) {
        return Err("its fields do not match the checksum".into());
    }
    Ok(Snapshot {
        t: get(file, "t")?,
        tau: get(file, "tau")?,
        step: get(file, "step")?,
        r: coordinate("r")?,
        theta: coordinate("theta")?,
        fields,
        horizon: file.link_exists(HORIZON_RADIUS).then(|| coordinate(HORIZON_RADIUS)).transpose()?,
    })
}
