//! The ghosts of each lane: copies of the lanes next to it, and mirror images at the edges of the grid.

use std::ops::Range;

use super::extent::GHOSTS;
use super::planes::Planes;
use crate::math::lanes::Lanes;

/// The sign of each plane in the mirrors that a tile touches.
#[derive(Clone)]
pub struct Mirrors {
    pub origin: Option<Vec<f64>>,
    pub axis: Option<Vec<f64>>,
    pub equator: Option<Vec<f64>>,
}

/// One side of every lane's patch.
struct Side<'a, L: Lanes> {
    /// From a lane to the one on this side of it.
    shift: isize,
    /// One in the lanes that have no other on this side.
    outermost: L::Vector,
    signs: Option<&'a [f64]>,
    /// From a layer to the next one outward, and from a cell of a layer to the next.
    outward: isize,
    along: usize,
    cells: usize,
    /// The first plane of the first cell of the interior layer on this side, and on the opposite one.
    near: usize,
    far: usize,
}

impl<L: Lanes> Side<'_, L> {
    #[inline(always)]
    fn fill(&self, s: L, data: &mut [f64], planes: &Range<usize>) {
        let (half, length) = (s.splat(0.5), planes.len() * L::WIDTH);
        for layer in 0..GHOSTS {
            let ghost = self.near.wrapping_add_signed((layer + 1) * self.outward);
            let image = self.near.wrapping_add_signed(-layer * self.outward);
            let neighbour = self.far.wrapping_add_signed(layer * self.outward + self.shift);
            let reach = (self.cells - 1) * self.along + length;
            assert!(ghost.max(image).max(neighbour).saturating_add(reach) <= data.len());
            for cell in 0..self.cells {
                let first = data.as_mut_ptr().wrapping_add(cell * self.along);
                let [ghost, image, neighbour] =
                    [ghost, image, neighbour].map(|start| first.wrapping_add(start).cast::<L::Vector>());
                for (n, plane) in planes.clone().enumerate() {
                    // SAFETY: within the `reach` that was checked.
                    unsafe {
                        let own = match self.signs {
                            Some(signs) => s.mul(s.splat(signs[plane]), image.add(n).read_unaligned()),
                            None => ghost.add(n).read_unaligned(),
                        };
                        let value = s.if_below(self.outermost, half, neighbour.add(n).read_unaligned(), own);
                        ghost.add(n).write_unaligned(value);
                    }
                }
            }
        }
    }
}

impl Planes {
    /// The tile's own ghosts must be in place, but for those in the `mirrors`.
    #[inline(always)]
    pub fn fill_lane_ghosts<L: Lanes>(&mut self, s: L, planes: Range<usize>, mirrors: &Mirrors) {
        let extent = self.extent();
        let (segments, stations, rows) = (extent.segments(), extent.stations(), extent.band_rows());
        let (row_length, station_length) = (self.count() * L::WIDTH, extent.station_length(self.count()));
        let first = planes.start * L::WIDTH;
        // Mirrored rows are made from the others, further down.
        let beyond = if mirrors.axis.is_some() && mirrors.equator.is_some() { 0 } else { extent.ghost_rows };
        let [inner, outer] = [0, stations - 1].map(|station| self.start_of(station, -beyond) + first);
        for (sign, last, signs, near, far) in
            [(-1, 0, mirrors.origin.as_deref(), inner, outer), (1, segments - 1, None, outer, inner)]
        {
            if segments > 1 || signs.is_some() {
                let outermost = s.by_lane(|lane| f64::from(lane & (segments - 1) == last));
                let (outward, cells) = (sign * station_length as isize, (rows + 2 * beyond) as usize);
                let side = Side::<L> { shift: sign, outermost, signs, outward, along: row_length, cells, near, far };
                side.fill(s, self.flat_mut(), &planes);
            }
        }
        let [top, bottom] = [0, rows - 1].map(|row| self.start_of(-GHOSTS, row) + first);
        for (sign, last, signs, near, far) in [
            (-1, 0..segments, mirrors.axis.as_deref(), top, bottom),
            (1, L::WIDTH - segments..L::WIDTH, mirrors.equator.as_deref(), bottom, top),
        ] {
            if extent.bands > 1 || signs.is_some() {
                let (outermost, shift) = (s.by_lane(|lane| f64::from(last.contains(&lane))), sign * segments as isize);
                let (outward, cells) = (sign * row_length as isize, (stations + 2 * GHOSTS) as usize);
                let side = Side::<L> { shift, outermost, signs, outward, along: station_length, cells, near, far };
                side.fill(s, self.flat_mut(), &planes);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evolve::{Job, SimdLevel};
    use crate::grid::Extent;

    const SIGNS: [f64; 3] = [1.0, -1.0, 1.0];

    /// Rows and columns of a tile, and whether it has the origin, the axis and the equator.
    struct Case(usize, usize, [bool; 3]);

    impl Job for Case {
        #[inline(always)]
        fn run<L: Lanes>(self, lanes: L) {
            let Self(rows, columns, [origin, axis, equator]) = self;
            let (height, width) = (rows as isize, columns as isize);
            let value = |plane: usize, row: isize, column: isize| {
                let images = [origin && column < 0, axis && row < 0, equator && row >= height];
                let row = if images[1] {
                    -1 - row
                } else if images[2] {
                    2 * height - 1 - row
                } else {
                    row
                };
                let column = if images[0] { -1 - column } else { column };
                let sign: f64 = images.iter().filter(|&&is_image| is_image).map(|_| SIGNS[plane]).product();
                sign * (1e6 * (plane + 1) as f64 + 1e3 * row as f64 + column as f64)
            };
            let [origin_signs, axis_signs, equator_signs] = self.2.map(|has| has.then(|| SIGNS.to_vec()));
            let mirrors = Mirrors { origin: origin_signs, axis: axis_signs, equator: equator_signs };
            for extent in Extent::choices(rows, columns, GHOSTS, L::WIDTH) {
                let mut planes = Planes::new(SIGNS.len(), extent);
                let beyond = |is_mirror: bool| if is_mirror { 0 } else { GHOSTS };
                for row in -beyond(axis)..height + beyond(equator) {
                    for column in -beyond(origin)..width + GHOSTS {
                        planes.set_cell(0, row, column, &[0, 1, 2].map(|plane| value(plane, row, column)));
                    }
                }
                planes.fill_lane_ghosts(lanes, 0..SIGNS.len(), &mirrors);
                let padded =
                    |plane, row, column| if column < width + GHOSTS { value(plane, row, column) } else { f64::NAN };
                let mut expected = Planes::tabulate(SIGNS.len(), extent, padded);
                let mut pairs = planes.flat_mut().iter().zip(&*expected.flat_mut());
                assert!(
                    pairs.all(|(found, expected)| found == expected || expected.is_nan()),
                    "{extent:?} {:?}",
                    self.2
                );
            }
        }
    }

    #[test]
    fn every_lane_sees_its_neighbours_and_the_mirrors_however_the_tile_is_cut() {
        let mut random = fastrand::Rng::with_seed(4);
        for level in SimdLevel::available() {
            for _ in 0..200 {
                level.run(Case(random.usize(2..=16), random.usize(2..40), [(); 3].map(|()| random.bool())));
            }
        }
    }
}
