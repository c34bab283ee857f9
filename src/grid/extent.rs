//! How a tile is cut into one patch for each lane of a vector.

/// Ghost layers on each side of a tile.
pub const GHOSTS: isize = 2;

/// The rows are cut into *bands* and the columns into *segments*, and each lane holds one segment of one band. A *station*
/// is one column of every segment; the last segments are padded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub rows: usize,
    pub columns: usize,
    /// No ghost rows are needed when nothing depends on θ.
    pub ghost_rows: isize,
    pub lanes: usize,
    /// Divides the lanes and the rows.
    pub bands: usize,
}

impl Extent {
    /// Every cut in which a patch can fill its neighbour's ghosts.
    pub fn choices(rows: usize, columns: usize, ghost_rows: isize, lanes: usize) -> impl Iterator<Item = Self> {
        let fits = move |bands: &usize| {
            lanes.is_multiple_of(*bands)
                && rows.is_multiple_of(*bands)
                && (*bands == 1 || rows / bands >= GHOSTS as usize)
        };
        (1..=lanes).filter(fits).map(move |bands| Self { rows, columns, ghost_rows, lanes, bands })
    }

    pub fn segments(&self) -> usize {
        self.lanes / self.bands
    }

    pub fn band_rows(&self) -> isize {
        (self.rows / self.bands) as isize
    }

    /// The columns in each segment.
    pub fn stations(&self) -> isize {
        self.columns.div_ceil(self.segments()).max(GHOSTS as usize) as isize
    }

    /// The first row and column of a lane.
    pub fn corner(&self, lane: usize) -> [isize; 2] {
        [(lane / self.segments()) as isize * self.band_rows(), (lane % self.segments()) as isize * self.stations()]
    }

    /// The station and the segment of an interior column.
    pub fn locate(&self, column: usize) -> (isize, usize) {
        (column as isize % self.stations(), column / self.stations() as usize)
    }

    /// Numbers in one station of `count` planes.
    pub fn station_length(&self, count: usize) -> usize {
        (self.band_rows() + 2 * self.ghost_rows) as usize * count * self.lanes
    }

    pub fn length(&self, count: usize) -> usize {
        ((self.stations() + 2 * GHOSTS) as usize).saturating_mul(self.station_length(count))
    }
}
