//! Checkpoints: the evolved fields and a JSON record of all else that a run needs to continue, with checksums.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::atomic::VERSION_KEY;
use super::attributes::{get, put};
use super::datasets::read_part;
use super::digest::digest;
use super::field_file::{self, Slice};
use crate::config::Config;
use crate::error::{AtPath, Result};
use crate::grid::Slab;
use crate::parallel::Comm;
use crate::storage::upgrade_checkpoint;

const RECORD: &str = "restart/record";
const CHECKSUM: &str = "checksum";

/// The checksum covers this record, and through `digest` the fields.
#[derive(Serialize, Deserialize)]
struct Record<S> {
    config: String,
    digest: String,
    state: S,
}

/// A checkpoint whose record has been read and found whole. A damaged one gives `Error::Io`.
pub struct Checkpoint<S> {
    path: PathBuf,
    digest: String,
    pub config: Config,
    pub state: S,
}

impl<S: Serialize + DeserializeOwned> Checkpoint<S> {
    /// Collective.
    pub fn write(path: &Path, slice: &Slice, state: &S, comm: &Comm) -> Result<()> {
        let record = Record { config: slice.config.pinned().to_toml(), digest: digest(&slice.slab, comm), state };
        let bytes = serde_json::to_vec(&record).at_path(path)?;
        slice.write(path, comm, bytes.len(), |file| {
            file.new_dataset_builder().with_data(&bytes).create(RECORD)?;
            put(file, CHECKSUM, xxh3_64(&bytes)).map(|()| None)
        })
    }

    /// Collective.
    pub fn open(path: &Path, comm: &Comm) -> Result<Self> {
        let record: Record<S> = comm.on_root(|| {
            let file = field_file::open(path)?;
            let bytes = file.dataset(RECORD).and_then(|record| record.read_raw::<u8>()).at_path(path)?;
            if xxh3_64(&bytes) != get::<u64>(&file, CHECKSUM).at_path(path)? {
                return Err("its record does not match the checksum").at_path(path);
            }
            let Record { config, digest, state } = serde_json::from_slice(&bytes).at_path(path)?;
            let state = upgrade_checkpoint(get(&file, VERSION_KEY).at_path(path)?, state);
            Ok(Record { config, digest, state: serde_json::from_value(state).at_path(path)? })
        })?;
        let config = Config::from_toml(&record.config, path)?.into_stored();
        Ok(Self { path: path.to_owned(), digest: record.digest, config, state: record.state })
    }

    /// Fills each rank's `slab` with the fields that it names. Collective.
    pub fn read_fields(&self, slab: &mut Slab, comm: &Comm) -> Result<()> {
        let path = &self.path;
        comm.agree(field_file::open(path).and_then(|file| {
            (0..slab.names.len()).try_for_each(|index| {
                let values = read_part(&file, slab.names[index], slab).at_path(path)?;
                slab.values.index_axis_mut(ndarray::Axis(0), index).assign(&values);
                Ok(())
            })
        }))?;
        if digest(slab, comm) == self.digest {
            Ok(())
        } else {
            Err("its fields do not match the checksum").at_path(path)
        }
    }
}
