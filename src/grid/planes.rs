//! One rank's arrays: a plane per variable, with ghost cells, laid out for vectors.

use std::array::from_fn;
use std::ops::Range;

use ndarray::{Array1, Array3, ArrayView3, ArrayViewMut3, Axis, s};

use super::extent::{Extent, GHOSTS};
use crate::math::lanes::Lanes;

/// Some planes over one tile. Rows and columns count from the tile's first interior cell, so ghosts are negative.
///
/// The order in memory is (station, row of the band, plane, lane); see [`Extent`]. So every neighbour in a stencil is a
/// whole, aligned vector, nearly all offsets are known at compile time, and a sweep is a single stream. In return each
/// lane needs ghosts of its own.
pub struct Planes {
    data: Array1<f64>,
    count: usize,
    extent: Extent,
    /// From the first ghost to the last. A cell begins at the sum of its row's and its column's.
    row_starts: Vec<usize>,
    column_starts: Vec<usize>,
}

impl Clone for Planes {
    /// A derived copy would not be aligned.
    fn clone(&self) -> Self {
        let data = aligned(self.data.len(), |numbers| numbers.extend_from_slice(self.flat()));
        Self { data, row_starts: self.row_starts.clone(), column_starts: self.column_starts.clone(), ..*self }
    }
}

/// The `length` numbers that `fill` appends, from the start of a cache line.
fn aligned(length: usize, fill: impl FnOnce(&mut Vec<f64>)) -> Array1<f64> {
    const CACHE_LINE: usize = 64;
    let mut storage = Vec::with_capacity(length + CACHE_LINE / size_of::<f64>());
    let skip = <*const f64>::align_offset(storage.as_ptr(), CACHE_LINE);
    storage.resize(skip, 0.0);
    fill(&mut storage);
    Array1::from_vec(storage).slice_move(s![skip..])
}

impl Planes {
    pub fn new(count: usize, extent: Extent) -> Self {
        let length = extent.length(count);
        let starts = |cells: usize, ghosts: isize, [parts, each]: [isize; 2], [along, across]: [usize; 2]| {
            let start = |cell: isize| {
                let part = (cell / each).clamp(0, parts - 1);
                (cell - part * each + ghosts) as usize * along + part as usize * across
            };
            (-ghosts..cells as isize + ghosts).map(start).collect()
        };
        let (Extent { rows, columns, ghost_rows, lanes, bands }, segments) = (extent, extent.segments());
        Self {
            // The padding goes through the kernels too; ones keep it clear of slow exceptional values.
            data: aligned(length, |numbers| numbers.resize(numbers.len() + length, 1.0)),
            row_starts: starts(rows, ghost_rows, [bands as isize, extent.band_rows()], [count * lanes, segments]),
            column_starts: starts(
                columns,
                GHOSTS,
                [segments as isize, extent.stations()],
                [extent.station_length(count), 1],
            ),
            count,
            extent,
        }
    }

    /// From a function of the plane, the row and the column, which also gives each lane's ghosts and the padding.
    pub fn tabulate(count: usize, extent: Extent, value: impl Fn(usize, isize, isize) -> f64) -> Self {
        let mut planes = Self::new(count, extent);
        for station in -GHOSTS..extent.stations() + GHOSTS {
            for row in -extent.ghost_rows..extent.band_rows() + extent.ghost_rows {
                let start = planes.start_of(station, row);
                for lane in 0..extent.lanes {
                    let [first_row, first_column] = extent.corner(lane);
                    let cell = planes.flat_mut()[start + lane..].iter_mut().step_by(extent.lanes).take(count);
                    cell.zip(0..).for_each(|(to, plane)| *to = value(plane, first_row + row, first_column + station));
                }
            }
        }
        planes
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Of the first plane's vector, in a row of the bands.
    #[inline]
    pub(super) fn start_of(&self, station: isize, row: isize) -> usize {
        (station + GHOSTS) as usize * self.extent.station_length(self.count)
            + (row + self.extent.ghost_rows) as usize * self.count * self.extent.lanes
    }

    /// The interior rows of one station.
    #[inline]
    pub fn station(&self, station: isize) -> &[f64] {
        &self.flat()[self.start_of(station, 0)..self.start_of(station, self.extent.band_rows())]
    }

    pub fn station_mut(&mut self, station: isize) -> &mut [f64] {
        let rows = self.start_of(station, 0)..self.start_of(station, self.extent.band_rows());
        &mut self.flat_mut()[rows]
    }

    /// The first interior station and row, for the kernels.
    pub fn origin(&mut self) -> *mut f64 {
        let start = self.start_of(0, 0);
        self.flat_mut().as_mut_ptr().wrapping_add(start)
    }

    #[inline]
    fn flat(&self) -> &[f64] {
        self.data.as_slice().expect("it is contiguous")
    }

    #[inline]
    pub(super) fn flat_mut(&mut self) -> &mut [f64] {
        self.data.as_slice_mut().expect("it is contiguous")
    }

    #[inline]
    fn row_start(&self, plane: usize, row: isize) -> usize {
        self.row_starts[(row + self.extent.ghost_rows) as usize] + plane * self.extent.lanes
    }

    #[inline]
    fn place(&self, plane: usize, row: isize, column: isize) -> usize {
        self.row_start(plane, row) + self.column_starts[(column + GHOSTS) as usize]
    }

    #[inline]
    pub fn get(&self, plane: usize, row: isize, column: isize) -> f64 {
        self.flat()[self.place(plane, row, column)]
    }

    /// The values in one cell, by their plane's distance from the first.
    #[inline]
    pub fn cell(&self, first_plane: usize, row: isize, column: isize) -> impl Fn(usize) -> f64 {
        let (data, lanes) = (&self.flat()[self.place(first_plane, row, column)..], self.extent.lanes);
        move |n| data[n * lanes]
    }

    /// Sets consecutive planes of one cell. [`Self::fill_lane_ghosts`] must follow before a stencil reads it.
    #[inline]
    pub fn set_cell(&mut self, first_plane: usize, row: isize, column: isize, values: &[f64]) {
        let (start, lanes) = (self.place(first_plane, row, column), self.extent.lanes);
        let data = self.flat_mut();
        values.iter().enumerate().for_each(|(n, value)| data[start + n * lanes] = *value);
    }

    /// Continues a row beyond its `edge` column, away from the column `before`: linearly, times each plane's slope.
    #[inline]
    pub fn extrapolate(&mut self, planes: Range<usize>, row: isize, [before, edge]: [isize; 2], slopes: &[f64]) {
        let [before, edge, near, far] = from_fn(|n| self.place(0, row, before + n as isize * (edge - before)));
        let lanes = self.extent.lanes;
        let data = self.flat_mut();
        for plane in planes {
            let (at, value) = (plane * lanes, data[edge + plane * lanes]);
            let step = slopes[plane] * (value - data[before + at]);
            (data[near + at], data[far + at]) = (value + step, value + 2.0 * step);
        }
    }

    /// The greatest value of each of these planes, in the interior rows of some columns. NaN is passed over.
    #[inline(always)]
    pub fn greatest<L: Lanes, const N: usize>(&self, s: L, planes: [usize; N], columns: &Range<isize>) -> [f64; N] {
        let (nothing, extent) = (s.splat(f64::NEG_INFINITY), self.extent);
        let [start, end] = [s.splat(columns.start as f64), s.splat(columns.end as f64)];
        let mut column = s.by_lane(|lane| extent.corner(lane)[1] as f64);
        let mut best = [nothing; N];
        for station in 0..extent.stations() {
            let mut here = [nothing; N];
            for row in L::vectors(self.station(station)).chunks_exact(self.count) {
                for n in 0..N {
                    here[n] = s.at_least(here[n], row[planes[n]]);
                }
            }
            for n in 0..N {
                let counted = s.if_below(column, start, nothing, s.if_below(column, end, here[n], nothing));
                best[n] = s.at_least(best[n], counted);
            }
            column = s.add(column, s.splat(1.0));
        }
        best.map(|vector| L::numbers(&vector).iter().copied().fold(f64::NEG_INFINITY, f64::max))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.data.assign(&other.data);
    }

    /// Copies planes of the interior rows, from column `first` on, into an array indexed by (plane, θ, r).
    pub fn copy_to(&self, planes: impl Iterator<Item = usize> + Clone, first: isize, mut array: ArrayViewMut3<f64>) {
        let (data, starts) = (self.flat(), &self.column_starts[(first + GHOSTS) as usize..]);
        for (row, mut lines) in (0..).zip(array.axis_iter_mut(Axis(1))) {
            for (plane, mut line) in planes.clone().zip(lines.outer_iter_mut()) {
                let data = &data[self.row_start(plane, row)..];
                let line = line.as_slice_mut().expect("r is contiguous");
                line.iter_mut().zip(starts).for_each(|(value, &start)| *value = data[start]);
            }
        }
    }

    /// A copy of the interior, indexed by (plane, θ, r).
    pub fn interior(&self) -> Array3<f64> {
        self.part(0..self.count, 0..self.extent.columns as isize)
    }

    pub fn part(&self, planes: impl ExactSizeIterator<Item = usize> + Clone, columns: Range<isize>) -> Array3<f64> {
        let mut array = Array3::zeros((planes.len(), self.extent.rows, columns.len()));
        self.copy_to(planes, columns.start, array.view_mut());
        array
    }

    /// The reverse of [`Self::copy_to`], for all planes. [`Self::fill_lane_ghosts`] must follow.
    pub fn copy_columns_from(&mut self, first: isize, array: ArrayView3<f64>) {
        let (Extent { lanes, ghost_rows, .. }, starts) =
            (self.extent, &self.column_starts[(first + GHOSTS) as usize..]);
        let data = self.data.as_slice_mut().expect("it is contiguous");
        for (row_start, lines) in self.row_starts[ghost_rows as usize..].iter().zip(array.axis_iter(Axis(1))) {
            for (plane, line) in lines.outer_iter().enumerate() {
                let data = &mut data[row_start + plane * lanes..];
                line.iter().zip(starts).for_each(|(value, &start)| data[start] = *value);
            }
        }
    }

    /// Multiplies a plane everywhere, ghosts included.
    pub fn scale(&mut self, plane: usize, factor: f64) {
        let (count, lanes) = (self.count, self.extent.lanes);
        let vectors = self.flat_mut().chunks_exact_mut(lanes).skip(plane).step_by(count);
        vectors.flatten().for_each(|value| *value *= factor);
    }
}
