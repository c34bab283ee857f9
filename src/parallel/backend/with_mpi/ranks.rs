//! A communicator. The watchdog counts the time spent in each of its calls.

use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::*;

use super::{Wait, pulse};
use crate::parallel::backend::buffers::{Letters, Shares};

/// A rank that has waited this long for the others stops spinning, and looks only every `NAP`.
const SPIN: Duration = Duration::from_millis(50);
const NAP: Duration = Duration::from_millis(1);
const MOST_NEIGHBOURS: usize = 8;

pub struct Ranks {
    pub(super) mpi: SimpleCommunicator,
    job_ranks_on_node: usize,
}

impl Ranks {
    /// All the ranks of the job.
    pub(super) fn world(mpi: SimpleCommunicator) -> Self {
        Self { job_ranks_on_node: mpi.split_shared(0).size() as usize, mpi }
    }

    pub fn rank(&self) -> usize {
        self.mpi.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.mpi.size() as usize
    }

    pub fn on_node(&self) -> usize {
        self.job_ranks_on_node
    }

    pub fn split(&self, color: usize) -> Option<Self> {
        let _wait = Wait::begin();
        Some(Self { mpi: self.mpi.split_by_color(Color::with_value(color as i32))?, ..*self })
    }

    pub fn meet(&self) {
        let (_wait, start) = (Wait::begin(), Instant::now());
        let mut barrier = self.mpi.immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            pulse::beat();
            if start.elapsed() > SPIN {
                std::thread::sleep(NAP);
            }
        }
    }

    pub fn max(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    pub fn sum(&self, values: &mut [i64]) {
        self.reduce(values, SystemOperation::sum());
    }

    fn reduce<T: Equivalence + Clone>(&self, values: &mut [T], operation: SystemOperation) {
        let (_wait, local) = (Wait::begin(), values.to_vec());
        self.mpi.all_reduce_into(&local[..], values, operation);
    }

    /// The bytes that `owner` passes.
    pub fn broadcast(&self, owner: usize, mut bytes: Vec<u8>) -> Vec<u8> {
        let _wait = Wait::begin();
        let source = self.mpi.process_at_rank(owner as i32);
        let mut length = bytes.len() as u64;
        source.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        source.broadcast_into(&mut bytes[..]);
        bytes
    }

    pub fn all_to_all(&self, (outgoing, sent): (&[f64], &Shares), (incoming, received): (&mut [f64], &Shares)) {
        let _wait = Wait::begin();
        self.mpi.all_to_all_varcount_into(
            &Partition::new(outgoing, &sent.counts[..], &sent.starts[..]),
            &mut PartitionMut::new(incoming, &received.counts[..], &received.starts[..]),
        );
    }

    pub fn all_gather(&self, mine: &[f64], all: &mut [f64], shares: &Shares) {
        let _wait = Wait::begin();
        self.mpi.all_gather_varcount_into(mine, &mut PartitionMut::new(all, &shares.counts[..], &shares.starts[..]));
    }

    /// With up to eight neighbours.
    pub fn exchange<'a>(&self, letters: impl Iterator<Item = &'a mut Letters>) {
        mpi::request::scope(|scope| {
            let mut requests = [const { None }; MOST_NEIGHBOURS];
            for (Letters { rank, outgoing, incoming }, slot) in letters.zip(&mut requests) {
                let neighbour = self.mpi.process_at_rank(*rank as i32);
                let receive = neighbour.immediate_receive_into(scope, &mut incoming[..]);
                *slot = Some((receive, neighbour.immediate_send(scope, &outgoing[..])));
            }
            let _wait = Wait::begin();
            for (receive, send) in requests.into_iter().flatten() {
                receive.wait_without_status();
                send.wait_without_status();
            }
        });
    }
}
