//! The exchange of ghost cells between neighbouring tiles: one message to each of up to eight.

use std::ops::Range;

use super::backend::Letters;
use super::{Comm, Decomposition};
use crate::grid::{GHOSTS, Planes};

/// Rows and columns of a tile.
struct Patch([Range<isize>; 2]);

impl Patch {
    fn cells(&self) -> impl Iterator<Item = (isize, isize)> {
        let [rows, columns] = &self.0;
        columns.clone().flat_map(|column| rows.clone().map(move |row| (row, column)))
    }
}

struct Link {
    sent: Patch,
    received: Patch,
    letters: Letters,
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
            let rank = decomposition.neighbour(comm.rank(), steps[1], steps[0])?;
            let letters = Letters { rank, outgoing: Vec::new(), incoming: Vec::new() };
            Some(Link { sent: patch(steps, 0), received: patch(steps, GHOSTS), letters })
        });
        Self { comm, links: links.collect() }
    }

    /// Copies the edges of `planes` for the next [`Self::exchange_during`].
    pub fn pack(&mut self, fields: &Planes, planes: Range<usize>) {
        for Link { sent, letters: Letters { outgoing, incoming, .. }, .. } in &mut self.links {
            outgoing.clear();
            sent.cells().for_each(|(row, column)| outgoing.extend(fields.cell(planes.clone(), row, column)));
            incoming.resize(outgoing.len(), 0.0);
        }
    }

    /// Does `work` while the messages travel.
    pub fn exchange_during(&mut self, work: impl FnOnce()) {
        match self.comm.shared() {
            Some(ranks) => ranks.exchange_during(self.links.iter_mut().map(|link| &mut link.letters), work),
            None => work(),
        }
    }

    /// Writes what arrived into the ghost cells of `planes`.
    pub fn unpack(&self, fields: &mut Planes, planes: Range<usize>) {
        for link in &self.links {
            for ((row, column), values) in link.received.cells().zip(link.letters.incoming.chunks_exact(planes.len())) {
                fields.set_cell(planes.start, row, column, values);
            }
        }
    }
}
