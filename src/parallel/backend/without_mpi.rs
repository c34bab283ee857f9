//! A build without MPI. Its [`Session`] and [`Ranks`] have no values, so every group is one process.

use super::buffers::{Letters, Shares};
use crate::error::{Error, Result};
use crate::parallel::launch::{CHOICE_VARIABLE, Launch, TIME_TO_EXPLAIN, launched_processes};

pub const FILE_SETTINGS: [(&str, &str); 0] = [];

pub enum Session {}

impl Session {
    /// Refuses to be one of several copies, which would all do the same work in the same folder.
    pub(in crate::parallel) fn start(launch: Launch) -> Result<Option<(Self, Ranks)>> {
        let copies = launched_processes().max(launch.position() + 1);
        if copies == 1 {
            return Ok(None);
        }
        if launch.position() > 0 {
            std::thread::sleep(TIME_TO_EXPLAIN);
        }
        Err(Error::BadInput(format!(
            "{copies} processes were launched, but this critcollapse was built without MPI: start it without the \
             launcher, or install one with MPI (cargo install does by default); to run this one process alone, set \
             {CHOICE_VARIABLE}=0"
        )))
    }

    pub fn end(self, _: Option<Ranks>, _exit_code: u8) {
        match self {}
    }
}

pub fn show_life() {}

pub fn abort_job(_exit_code: i32) {}

pub enum Ranks {}

impl Ranks {
    pub fn rank(&self) -> usize {
        match *self {}
    }

    pub fn size(&self) -> usize {
        match *self {}
    }

    pub fn on_node(&self) -> usize {
        match *self {}
    }

    pub fn split(&self, _color: usize) -> Option<Self> {
        match *self {}
    }

    pub fn meet(&self) {
        match *self {}
    }

    pub fn max(&self, _: &mut [f64]) {
        match *self {}
    }

    pub fn sum(&self, _: &mut [i64]) {
        match *self {}
    }

    pub fn broadcast(&self, _owner: usize, _: Vec<u8>) -> Vec<u8> {
        match *self {}
    }

    pub fn all_to_all(&self, _sent: (&[f64], &Shares), _received: (&mut [f64], &Shares)) {
        match *self {}
    }

    pub fn all_gather(&self, _mine: &[f64], _all: &mut [f64], _: &Shares) {
        match *self {}
    }

    pub fn exchange<'a>(&self, _: impl Iterator<Item = &'a mut Letters>) {
        match *self {}
    }
}
