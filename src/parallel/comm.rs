//! A group of ranks and its collective operations.

use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::file_hints::FileHints;
use super::{Wait, pulse};
use crate::error::Result;

/// A rank that has waited this long for the others stops spinning, and looks only every `NAP`.
const SPIN: Duration = Duration::from_millis(50);
const NAP: Duration = Duration::from_millis(1);

/// A group of ranks. Every method but the accessors is collective.
///
/// [`Self::max`] and [`Self::sum`] are for ranks that work in step. The others may be reached at very different times.
pub struct Comm {
    /// `None` for one process without MPI.
    pub(super) mpi: Option<SimpleCommunicator>,
    job_ranks_on_node: usize,
}

impl Comm {
    /// One process, with no call to MPI.
    pub fn solo() -> Self {
        Self { mpi: None, job_ranks_on_node: 1 }
    }

    /// All the ranks of the job.
    pub(super) fn world(mpi: SimpleCommunicator) -> Self {
        let job_ranks_on_node = mpi.split_shared(0).size() as usize;
        Self { mpi: Some(mpi), job_ranks_on_node }
    }

    pub fn rank(&self) -> usize {
        self.mpi.as_ref().map_or(0, |mpi| mpi.rank() as usize)
    }

    pub fn size(&self) -> usize {
        self.mpi.as_ref().map_or(1, |mpi| mpi.size() as usize)
    }

    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The ranks that pass the same `color`, in their present order.
    pub fn split(&self, color: usize) -> Self {
        let color = Color::with_value(color as i32);
        self.meet();
        let _wait = Wait::begin();
        Self { mpi: self.mpi.as_ref().and_then(|mpi| mpi.split_by_color(color)), ..*self }
    }

    /// Waits for all the ranks, for as long as they show signs of life.
    pub fn meet(&self) {
        pulse::beat();
        let Some(mpi) = self.shared() else { return };
        let (_wait, start) = (Wait::begin(), Instant::now());
        let mut barrier = mpi.immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            pulse::beat();
            if start.elapsed() > SPIN {
                std::thread::sleep(NAP);
            }
        }
    }

    /// Replaces each value by its maximum over the ranks. None may be NaN.
    pub fn max(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    /// Replaces each value by its sum over the ranks. Integers only: their sum has no order.
    pub fn sum(&self, values: &mut [i64]) {
        self.reduce(values, SystemOperation::sum());
    }

    fn reduce<T: Equivalence + Clone>(&self, values: &mut [T], operation: SystemOperation) {
        pulse::beat();
        if let Some(mpi) = self.shared() {
            let (_wait, local) = (Wait::begin(), values.to_vec());
            mpi.all_reduce_into(&local[..], values, operation);
        }
    }

    /// The value that `owner` passes, on every rank; the others pass `None`. Numbers in it must be finite.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, owner: usize, value: Option<T>) -> T {
        self.meet();
        let Some(mpi) = self.shared() else {
            return value.expect("the owner passes the value");
        };
        let _wait = Wait::begin();
        let source = mpi.process_at_rank(owner as i32);
        let mut bytes = value.map_or_else(Vec::new, |value| serde_json::to_vec(&value).expect("plain data serialise"));
        let mut length = bytes.len() as u64;
        source.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        source.broadcast_into(&mut bytes[..]);
        serde_json::from_slice(&bytes).expect("every rank runs the same program")
    }

    /// Runs `task` on the root alone and gives every rank its value.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, task: impl FnOnce() -> T) -> T {
        self.broadcast(0, self.is_root().then(task))
    }

    /// Each rank's own value if all succeeded; otherwise the lowest failing rank's error, on every rank.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let mut first = [if result.is_err() { -(self.rank() as f64) } else { f64::NEG_INFINITY }];
        self.meet();
        self.max(&mut first);
        if first[0] == f64::NEG_INFINITY {
            return result;
        }
        let owner = -first[0] as usize;
        Err(self.broadcast(owner, result.err().filter(|_| self.rank() == owner)))
    }

    /// How many ranks of the whole job, in this group or another, share this rank's memory.
    pub fn ranks_on_node(&self) -> usize {
        self.job_ranks_on_node
    }

    /// What parallel HDF5 needs to open a file, if there is more than one rank. Not collective.
    pub fn for_files(&self) -> Option<(mpi::ffi::MPI_Comm, FileHints)> {
        self.shared().map(|mpi| (mpi.as_raw(), FileHints::new()))
    }

    /// The communicator, if there is anyone to talk to.
    pub(super) fn shared(&self) -> Option<&SimpleCommunicator> {
        self.mpi.as_ref().filter(|mpi| mpi.size() > 1)
    }
}
