//! Tells a rank that is busy from one that is lost.
//!
//! A group may rightly wait hours for another's run. So each rank, at work or waiting, now and then sends a byte to the
//! next in a ring. Wherever a rank is lost, its successor hears nothing, and that one's watchdog ends the job.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use mpi::request::{Request, StaticScope};
use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::*;

use super::watchdog::{self, Wait};

const BEATS_PER_PATIENCE: u32 = 8;
static ALIVE: u8 = 0;
static FAREWELL: u8 = 1;

thread_local! {
    static RING: RefCell<Option<Ring>> = const { RefCell::new(None) };
}

struct Ring {
    mpi: SimpleCommunicator,
    interval: Duration,
    last_beat: Instant,
    in_flight: Option<Request<'static, u8>>,
    previous_has_left: bool,
}

impl Ring {
    fn neighbour(&self, steps: i32) -> Process<'_> {
        self.mpi.process_at_rank((self.mpi.rank() + steps).rem_euclid(self.mpi.size()))
    }

    fn send(&mut self, message: &'static u8) {
        let request = self.neighbour(1).immediate_send(StaticScope, message);
        self.in_flight = Some(request);
    }

    fn receive(&mut self) {
        self.previous_has_left = self.neighbour(-1).receive::<u8>().0 == FAREWELL;
        watchdog::note_sign_of_life();
    }

    fn finish_sending(&mut self) {
        if let Some(request) = self.in_flight.take() {
            request.wait_without_status();
        }
    }
}

/// Forms the ring. Collective.
pub(super) fn start(world: &SimpleCommunicator, patience: Duration) {
    let (interval, last_beat) = (patience / BEATS_PER_PATIENCE, Instant::now());
    let mut ring = Ring { mpi: world.duplicate(), interval, last_beat, in_flight: None, previous_has_left: false };
    // MPI connects two ranks on their first message, which takes the attention of both.
    ring.send(&ALIVE);
    ring.receive();
    ring.finish_sending();
    RING.set(Some(ring));
}

/// Sends and hears what is due. It never blocks, and is cheap enough to call every step.
pub fn beat() {
    RING.with_borrow_mut(|ring| {
        let Some(ring) = ring.as_mut().filter(|ring| ring.last_beat.elapsed() >= ring.interval) else { return };
        ring.last_beat = Instant::now();
        ring.in_flight = ring.in_flight.take().and_then(|request| request.test().err());
        if ring.in_flight.is_none() {
            ring.send(&ALIVE);
        }
        while ring.neighbour(-1).immediate_probe().is_some() {
            ring.receive();
        }
    });
}

/// Leaves no message on its way, as MPI's end demands. Collective.
pub(super) fn stop() {
    let Some(mut ring) = RING.take() else { return };
    let _wait = Wait::begin();
    ring.finish_sending();
    ring.send(&FAREWELL);
    while !ring.previous_has_left {
        ring.receive();
    }
    ring.finish_sending();
}
