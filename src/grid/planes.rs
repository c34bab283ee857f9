//! One rank's arrays: a plane per variable, with ghost cells, laid out for vectors.

use std::ops::Range;

use ndarray::{Array1, Array3, ArrayView3, ArrayViewMut3, Axis, s};

use crate::math::lanes::Lanes;

/// Ghost layers on each side of a tile.
pub const GHOSTS: isize = 2;

/// A rectangle of cells, in the indices of the whole grid.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub theta: Range<usize>,
    pub r: Range<usize>,
}

impl Block {
    pub fn cells(&self) -> usize {
        self.theta.len() * self.r.len()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let common = |a: &Range<usize>, b: &Range<usize>| {
            let start = a.start.max(b.start);
            start..a.end.min(b.end).max(start)
        };
        Self { theta: common(&self.theta, &other.theta), r: common(&self.r, &other.r) }
    }
}

/// One rank's part of some named fields.
pub struct Slab {
    pub names: Vec<&'static str>,
    /// Cells of the whole grid: (θ, r).
    pub global_shape: (usize, usize),
    pub theta: Range<usize>,
    pub r: Range<usize>,
    /// Indexed by (field, θ, r), interior cells only.
    pub values: Array3<f64>,
}

/// The size of a tile, and the width of the vectors that hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub rows: usize,
    pub columns: usize,
    /// No ghost rows are needed when nothing depends on θ.
    pub ghost_rows: isize,
    pub lanes: usize,
}

impl Extent {
    /// Stations on either side of the interior ones: the ghosts, and the reach of a stencil on them.
    pub const MARGIN: isize = 2 * GHOSTS;

    /// The columns in each lane.
    pub fn stations(&self) -> isize {
        self.columns.div_ceil(self.lanes).max(GHOSTS as usize) as isize
    }

    /// Numbers in one station of `count` planes.
    pub fn station_length(&self, count: usize) -> usize {
        (self.rows + 2 * self.ghost_rows as usize) * count * self.lanes
    }

    pub fn length(&self, count: usize) -> usize {
        ((self.stations() + 2 * Self::MARGIN) as usize).saturating_mul(self.station_length(count))
    }
}

/// Some planes over one tile. Rows and columns count from the tile's first interior cell, so ghosts are negative.
///
/// The columns are cut into one segment per lane of a vector, and a *station* is one column of each. The order in memory
/// is (station, row, plane, lane). So every neighbour in a stencil is a whole, aligned vector, nearly all offsets are
/// known at compile time, and a sweep is a single stream. In return each segment needs ghosts of its own.
pub struct Planes {
    data: Array1<f64>,
    count: usize,
    extent: Extent,
    /// Where row zero of each column begins, from the first ghost to the last.
    column_starts: Vec<usize>,
}

impl Planes {
    pub fn new(count: usize, extent: Extent) -> Self {
        const CACHE_LINE: usize = 64;
        let length = extent.length(count);
        // The padding goes through the kernels too; ones keep it clear of slow exceptional values.
        let storage = Array1::<f64>::ones(length + CACHE_LINE / size_of::<f64>());
        let skip = storage.as_ptr().align_offset(CACHE_LINE);
        let mut planes =
            Self { data: storage.slice_move(s![skip..skip + length]), count, extent, column_starts: Vec::new() };
        let stations = extent.stations();
        let start = |column: isize| {
            let lane = (column / stations).clamp(0, extent.lanes as isize - 1);
            planes.start_of(column - lane * stations, 0) + lane as usize
        };
        planes.column_starts = (-GHOSTS..extent.columns as isize + GHOSTS).map(start).collect();
        planes
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn start_of(&self, station: isize, row: isize) -> usize {
        let rows = (row + self.extent.ghost_rows) as usize * self.count * self.extent.lanes;
        (station + Extent::MARGIN) as usize * self.extent.station_length(self.count) + rows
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
    fn flat_mut(&mut self) -> &mut [f64] {
        self.data.as_slice_mut().expect("it is contiguous")
    }

    #[inline]
    fn place(&self, plane: usize, row: isize, column: isize) -> usize {
        let vectors = row * self.count as isize + plane as isize;
        self.column_starts[(column + GHOSTS) as usize].wrapping_add_signed(vectors * self.extent.lanes as isize)
    }

    #[inline]
    pub fn get(&self, plane: usize, row: isize, column: isize) -> f64 {
        self.flat()[self.place(plane, row, column)]
    }

    /// The values of some planes in one cell.
    #[inline]
    pub fn cell(&self, planes: Range<usize>, row: isize, column: isize) -> impl Iterator<Item = f64> {
        let (start, lanes, data) = (self.place(planes.start, row, column), self.extent.lanes, self.flat());
        (0..planes.len()).map(move |n| data[start + n * lanes])
    }

    /// Sets consecutive planes of one cell. [`Self::share_between_lanes`] must follow before a stencil reads it.
    #[inline]
    pub fn set_cell(&mut self, first_plane: usize, row: isize, column: isize, values: &[f64]) {
        let (start, lanes) = (self.place(first_plane, row, column), self.extent.lanes);
        let data = self.flat_mut();
        values.iter().enumerate().for_each(|(n, value)| data[start + n * lanes] = *value);
    }

    /// Sets the cell in the first of `columns` from the plane's number and its values in the other two.
    #[inline]
    pub fn derive_cell(
        &mut self,
        planes: Range<usize>,
        row: isize,
        columns: [isize; 3],
        value: impl Fn(usize, f64, f64) -> f64,
    ) {
        let [to, a, b] = columns.map(|column| self.place(0, row, column));
        let lanes = self.extent.lanes;
        let data = self.flat_mut();
        planes.for_each(|plane| {
            data[to + plane * lanes] = value(plane, data[a + plane * lanes], data[b + plane * lanes])
        });
    }

    /// Fills each segment's ghosts from the segments next to it.
    pub fn share_between_lanes(&mut self, planes: Range<usize>) {
        match self.extent.lanes {
            2 => self.share::<2>(planes),
            4 => self.share::<4>(planes),
            8 => self.share::<8>(planes),
            lanes => assert_eq!(lanes, 1),
        }
    }

    fn share<const LANES: usize>(&mut self, planes: Range<usize>) {
        let (stations, Extent { rows, ghost_rows, .. }) = (self.extent.stations(), self.extent);
        for (layer, row) in
            (0..GHOSTS).flat_map(|layer| (-ghost_rows..rows as isize + ghost_rows).map(move |row| (layer, row)))
        {
            let [inner_ghosts, last, outer_ghosts, first] = [-1 - layer, stations - 1 - layer, stations + layer, layer]
                .map(|station| self.span(&planes, station, row));
            let [ghosts, sources] =
                self.flat_mut().get_disjoint_mut([inner_ghosts, last]).expect("the stations differ");
            let pairs = ghosts.as_chunks_mut::<LANES>().0.iter_mut().zip(sources.as_chunks::<LANES>().0);
            pairs.for_each(|(ghost, source)| ghost[1..].copy_from_slice(&source[..LANES - 1]));
            let [ghosts, sources] =
                self.flat_mut().get_disjoint_mut([outer_ghosts, first]).expect("the stations differ");
            let pairs = ghosts.as_chunks_mut::<LANES>().0.iter_mut().zip(sources.as_chunks::<LANES>().0);
            pairs.for_each(|(ghost, source)| ghost[..LANES - 1].copy_from_slice(&source[1..]));
        }
    }

    #[inline]
    fn span(&self, planes: &Range<usize>, station: isize, row: isize) -> Range<usize> {
        let start = self.start_of(station, row);
        start + planes.start * self.extent.lanes..start + planes.end * self.extent.lanes
    }

    /// Sets rows `to` to rows `from` in every station, each plane times its sign.
    #[inline(always)]
    pub fn mirror_rows<L: Lanes>(
        &mut self,
        lanes: L,
        planes: Range<usize>,
        to: [isize; 2],
        from: [isize; 2],
        signs: &[f64],
    ) {
        let (first, count) = (self.extent.ghost_rows, self.count as isize);
        let [to, from] = [to, from].map(|rows| rows.map(|row| ((row + first) * count) as usize + planes.start));
        let per_station = self.extent.station_length(self.count) / L::WIDTH;
        let (unused, used) = ((Extent::MARGIN - GHOSTS) as usize, (self.extent.stations() + 2 * GHOSTS) as usize);
        for station in L::vectors(self.flat_mut()).chunks_exact_mut(per_station).skip(unused).take(used) {
            for (plane, &sign) in signs[planes.clone()].iter().enumerate() {
                for layer in 0..2 {
                    station[to[layer] + plane] = lanes.mul(lanes.splat(sign), station[from[layer] + plane]);
                }
            }
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.data.assign(&other.data);
    }

    /// Copies planes of the interior rows, from column `first` on, into an array indexed by (plane, θ, r).
    pub fn copy_to(&self, planes: Range<usize>, first: isize, mut array: ArrayViewMut3<f64>) {
        let (data, starts) = (self.flat(), &self.column_starts[(first + GHOSTS) as usize..]);
        for (row, mut lines) in array.axis_iter_mut(Axis(1)).enumerate() {
            for (plane, mut line) in planes.clone().zip(lines.outer_iter_mut()) {
                let data = &data[(row * self.count + plane) * self.extent.lanes..];
                let line = line.as_slice_mut().expect("r is contiguous");
                line.iter_mut().zip(starts).for_each(|(value, &start)| *value = data[start]);
            }
        }
    }

    /// A copy of the interior, indexed by (plane, θ, r).
    pub fn interior(&self) -> Array3<f64> {
        self.interior_of(0..self.count)
    }

    pub fn interior_of(&self, planes: Range<usize>) -> Array3<f64> {
        let mut array = Array3::zeros((planes.len(), self.extent.rows, self.extent.columns));
        self.copy_to(planes, 0, array.view_mut());
        array
    }

    /// The reverse of [`Self::copy_to`], for all planes. [`Self::share_between_lanes`] must follow.
    pub fn copy_columns_from(&mut self, first: isize, array: ArrayView3<f64>) {
        let (count, lanes) = (self.count, self.extent.lanes);
        let starts = &self.column_starts[(first + GHOSTS) as usize..];
        let data = self.data.as_slice_mut().expect("it is contiguous");
        for (row, lines) in array.axis_iter(Axis(1)).enumerate() {
            for (plane, line) in lines.outer_iter().enumerate() {
                let data = &mut data[(row * count + plane) * lanes..];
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
