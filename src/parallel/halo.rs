//! The exchange of ghost cells between neighbouring tiles: one message to each of up to eight.

use std::ops::Range;

use mpi::traits::*;

use super::{Comm, Decomposition, Wait};
use crate::grid::{GHOSTS, Planes};

const MOST_NEIGHBOURS: usize = 8;

/// Rows and columns of a tile.
struct Patch([Range<isize>; 2]);

impl Patch {
    fn cells(&self) -> impl Iterator<Item = (isize, isize)> {
        let [rows, columns] = &self.0;
        columns.clone().flat_map(|column| rows.clone().map(move |row| (row, column)))
    }
}

struct Link {
    rank: i32,
    sent: Patch,
    received: Patch,
    outgoing: Vec<f64>,
    incoming: Vec<f64>,
}

pub struct Halo<'a> {
    comm: &'a Comm,
    links: Vec<Link>,
}

impl<'a> Halo<'a> {
    pub fn new(comm: &'a Comm, decomposition: &Decomposition) -> Self {
        let tile = decomposition.tile(comm.rank());
        let sizes = [tile.theta.len() as isize, tile.r.len() as isize];
        // The cells on the side `steps`, moved `outward` layers towards the neighbour.
        let patch = |steps: [isize; 2], outward: isize| {
            Patch([0, 1].map(|axis| match steps[axis] {
                -1 => -outward..GHOSTS - outward,
                0 => 0..sizes[axis],
                _ => sizes[axis] - GHOSTS + outward..sizes[axis] + outward,
            }))
        };
        let sides = (-1..=1).flat_map(|theta| (-1..=1).map(move |r| [theta, r])).filter(|steps| *steps != [0, 0]);
        let links = sides.filter_map(|steps| {
            Some(Link {
                rank: decomposition.neighbour(comm.rank(), steps[1], steps[0])? as i32,
                sent: patch(steps, 0),
                received: patch(steps, GHOSTS),
                outgoing: Vec::new(),
                incoming: Vec::new(),
            })
        });
        Self { comm, links: links.collect() }
    }

    /// Copies the edges of `planes` for the next [`Self::exchange_during`].
    pub fn pack(&mut self, fields: &Planes, planes: Range<usize>) {
        for Link { sent, outgoing, incoming, .. } in &mut self.links {
            outgoing.clear();
            sent.cells().for_each(|(row, column)| outgoing.extend(fields.cell(planes.clone(), row, column)));
            incoming.resize(outgoing.len(), 0.0);
        }
    }

    /// Does `work` while the messages travel.
    pub fn exchange_during(&mut self, work: impl FnOnce()) {
        let Some(mpi) = self.comm.shared() else {
            return work();
        };
        mpi::request::scope(|scope| {
            let mut requests = [const { None }; MOST_NEIGHBOURS];
            for (Link { rank, outgoing, incoming, .. }, slot) in self.links.iter_mut().zip(&mut requests) {
                let neighbour = mpi.process_at_rank(*rank);
                let receive = neighbour.immediate_receive_into(scope, &mut incoming[..]);
                *slot = Some((receive, neighbour.immediate_send(scope, &outgoing[..])));
            }
            work();
            let _wait = Wait::begin();
            for (receive, send) in requests.into_iter().flatten() {
                receive.wait_without_status();
                send.wait_without_status();
            }
        });
    }

    /// Writes what arrived into the ghost cells of `planes`.
    pub fn unpack(&self, fields: &mut Planes, planes: Range<usize>) {
        for link in &self.links {
            for ((row, column), values) in link.received.cells().zip(link.incoming.chunks_exact(planes.len())) {
                fields.set_cell(planes.start, row, column, values);
            }
        }
    }
}
