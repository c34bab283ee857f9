//! A group of ranks and its collective operations.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::backend::{Ranks, show_life};
use crate::error::Result;

/// A group of ranks. Every method but the accessors is collective.
///
/// [`Self::max`] and [`Self::sum`] are for ranks that work in step. The others may be reached at very different times.
pub struct Comm {
    /// `None` for one process without MPI.
    pub(super) ranks: Option<Ranks>,
}

impl Comm {
    /// One process, with no call to MPI.
    pub fn solo() -> Self {
        Self { ranks: None }
    }

    pub fn rank(&self) -> usize {
        self.ranks.as_ref().map_or(0, Ranks::rank)
    }

    pub fn size(&self) -> usize {
        self.ranks.as_ref().map_or(1, Ranks::size)
    }

    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The ranks that pass the same `color`, in their present order.
    pub fn split(&self, color: usize) -> Self {
        self.meet();
        Self { ranks: self.ranks.as_ref().and_then(|ranks| ranks.split(color)) }
    }

    /// Waits for all the ranks, for as long as they show signs of life.
    pub fn meet(&self) {
        self.together(Ranks::meet);
    }

    /// Replaces each value by its maximum over the ranks. None may be NaN.
    pub fn max(&self, values: &mut [f64]) {
        self.together(|ranks| ranks.max(values));
    }

    /// Replaces each value by its sum over the ranks. Integers only: their sum has no order.
    pub fn sum(&self, values: &mut [i64]) {
        self.together(|ranks| ranks.sum(values));
    }

    /// A group of one has nothing to do, but other groups may be waiting for it.
    fn together(&self, operation: impl FnOnce(&Ranks)) {
        show_life();
        if let Some(ranks) = self.shared() {
            operation(ranks);
        }
    }

    /// The value that `owner` passes, on every rank; the others pass `None`. Numbers in it must be finite.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, owner: usize, value: Option<T>) -> T {
        self.meet();
        let Some(ranks) = self.shared() else {
            return value.expect("the owner passes the value");
        };
        let bytes = value.map_or_else(Vec::new, |value| serde_json::to_vec(&value).expect("plain data serialise"));
        serde_json::from_slice(&ranks.broadcast(owner, bytes)).expect("every rank runs the same program")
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
        self.ranks.as_ref().map_or(1, Ranks::on_node)
    }

    /// What parallel HDF5 needs to open a file, if there is more than one rank. Not collective.
    #[cfg(feature = "mpi")]
    pub fn for_files(&self) -> Option<super::backend::FileAccess> {
        self.shared().map(Ranks::for_files)
    }

    /// The ranks, if there is anyone to talk to.
    pub(super) fn shared(&self) -> Option<&Ranks> {
        self.ranks.as_ref().filter(|ranks| ranks.size() > 1)
    }
}
