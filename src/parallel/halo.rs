//! The exchange of ghost cells between neighbouring tiles: one message to each of up to eight.

use std::ops::Range;

use super::backend::Letters;
use super::{Comm, Decomposition};
use crate::grid::{GHOSTS, Planes};

/// Rows and columns of a tile.
#[derive(Clone)]
struct Patch([Range<isize>; 2]);

impl Patch {
    fn cells(&self) -> impl Iterator<Item = (isize, isize)> {
        let [rows, columns] = &self.0;
        columns.clone().flat_map(|column| rows.clone().map(move |row| (row, column)))
    }
}

#[derive(Clone)]
struct Link {
    sent: Patch,
    received: Patch,
    letters: Letters,
}

#[derive(Clone)]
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

    /// Fills the ghost cells that the neighbours have, of some planes of some of the `arrays`, with one message to each.
    pub fn exchange(&mut self, arrays: &mut [Planes], parts: &[(usize, Range<usize>)]) {
        let Some(ranks) = self.comm.shared() else { return };
        for Link { sent, letters: Letters { outgoing, incoming, .. }, .. } in &mut self.links {
            outgoing.clear();
            for (array, planes) in parts {
                for (row, column) in sent.cells() {
                    outgoing.extend((0..planes.len()).map(arrays[*array].cell(planes.start, row, column)));
                }
            }
            incoming.resize(outgoing.len(), 0.0);
        }
        ranks.exchange(self.links.iter_mut().map(|link| &mut link.letters));
        for link in &self.links {
            let mut rest = &link.letters.incoming[..];
            for (array, planes) in parts {
                for (row, column) in link.received.cells() {
                    let values = rest.split_off(..planes.len()).expect("the patches are alike");
                    arrays[*array].set_cell(planes.start, row, column, values);
                }
            }
        }
    }
}
