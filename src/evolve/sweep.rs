//! The arrays of a tile, and the sweeps of the generated kernels over them.

use std::ops::Range;
use std::rc::Rc;

use super::cursor::{Arrays, Region};
use super::kernels::{Kernel, Kernels};
use super::simd::{Job, SimdLevel};
use super::tables::Tables;
use crate::common::layout::{Bank, Parameter, RADIAL_ROWS, SCRATCH_REACH};
use crate::common::order::Order;
use crate::grid::{Extent, GHOSTS, Planes};
use crate::math::lanes::Lanes;
use crate::math::lookup::Lookup;

/// Indices into [`Workspace::fields`]: the copy that a sweep treats as `Bank::Now`, and the one it treats as `Bank::Next`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Copies {
    pub now: usize,
    pub next: usize,
}

impl Copies {
    /// Both are the current state.
    pub const IN_PLACE: Self = Self { now: 0, next: 0 };
    /// Of `Bank::Rough`.
    pub const ROUGH: usize = 3;

    /// Those of each stage.
    pub fn of(order: Order) -> impl Iterator<Item = Self> {
        let path: &[usize] = if order == Order::Second { &[0, 1, 0] } else { &[0, 1, 2, 1, 0] };
        path.windows(2).map(|pair| Self { now: pair[0], next: pair[1] })
    }
}

/// Kernels that follow each other take turns over at least this many vectors, which then stay in the caches.
const VECTORS_PER_TURN: isize = 48;

/// All arrays of one tile.
#[derive(Clone)]
pub struct Workspace {
    level: SimdLevel,
    /// The current state, those of the stages, and `Bank::Rough`. Second order leaves the last two empty.
    pub fields: [Planes; 4],
    sum: Planes,
    pub carry: Planes,
    pub readings: Planes,
    kept: Planes,
    scratch: Planes,
    tables: Tables,
    curves: Rc<[Lookup]>,
}

/// The stations of [`Bank::Scratch`]: those of one turn and their neighbours, rounded to a power of two.
fn ring(extent: Extent) -> isize {
    let turn = (VECTORS_PER_TURN / extent.band_rows()).clamp(1, extent.stations() + 2 * GHOSTS);
    ((turn + 2 * SCRATCH_REACH) as usize).next_power_of_two() as isize
}

struct Greatest<'a, const N: usize> {
    planes: &'a Planes,
    which: [usize; N],
    columns: &'a Range<isize>,
    found: &'a mut [f64; N],
}

impl<const N: usize> Job for Greatest<'_, N> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        *self.found = self.planes.greatest(lanes, self.which, self.columns);
    }
}

impl Workspace {
    fn shapes(kernels: &Kernels, extent: Extent) -> [(usize, Extent); 9] {
        let banks = [
            Bank::Now,
            Bank::Next,
            Bank::Start,
            Bank::Rough,
            Bank::Sum,
            Bank::Carry,
            Bank::Readings,
            Bank::Kept,
            Bank::Scratch,
        ];
        banks.map(|bank| {
            let in_ring = (ring(extent) - 2 * GHOSTS) as usize * extent.segments();
            let extent = if bank == Bank::Scratch { Extent { columns: in_ring, ..extent } } else { extent };
            let is_unused = kernels.order == Order::Second && matches!(bank, Bank::Start | Bank::Rough | Bank::Sum);
            (if is_unused { 0 } else { bank.planes(kernels.stack, kernels.work_planes) }, extent)
        })
    }

    /// The memory that a tile takes.
    pub fn bytes(kernels: &Kernels, level: SimdLevel, rows: usize, columns: usize) -> u64 {
        let extent = kernels.extent(rows, columns, level.lanes());
        let lengths = Self::shapes(kernels, extent).map(|(count, extent)| extent.length(count) as u64);
        let radial = (RADIAL_ROWS * extent.bands * columns) as u64;
        lengths.into_iter().fold(radial, u64::saturating_add).saturating_mul(8)
    }

    pub fn new(kernels: &Kernels, level: SimdLevel, tables: Tables, curves: Rc<[Lookup]>) -> Self {
        assert_eq!(tables.extent().lanes, level.lanes());
        let [now, next, later, rough, sum, carry, readings, kept, scratch] =
            Self::shapes(kernels, tables.extent()).map(|(count, extent)| Planes::new(count, extent));
        Self { level, fields: [now, next, later, rough], sum, carry, readings, kept, scratch, tables, curves }
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.tables.parameters[parameter as usize] = value;
    }

    /// Of each of these planes of the readings, in some columns. NaN is passed over.
    pub fn greatest<const N: usize>(&self, which: [usize; N], columns: &Range<isize>) -> [f64; N] {
        let mut found = [0.0; N];
        self.level.run(Greatest { planes: &self.readings, which, columns, found: &mut found });
        found
    }

    /// Runs `kernels` in turns, each ahead of the next by what that one reads. They also overwrite the ghost cells
    /// beyond the last column, where the vectors are padded.
    pub fn sweep(&mut self, kernels: &[Kernel], Copies { now, next }: Copies) {
        let extent = self.tables.extent();
        let ring = ring(extent);
        let turn = ring - 2 * SCRATCH_REACH;
        let describe = |planes: &mut Planes| {
            assert_eq!(planes.extent(), extent);
            (planes.origin(), planes.count() as isize)
        };
        let fields = self.fields.each_mut().map(describe);
        let mut banks = [describe(&mut self.readings); Bank::COUNT];
        banks[Bank::Now as usize] = fields[now];
        banks[Bank::Start as usize] = fields[0];
        banks[Bank::Next as usize] = fields[next];
        banks[Bank::Rough as usize] = fields[Copies::ROUGH];
        banks[Bank::Sum as usize] = describe(&mut self.sum);
        banks[Bank::Carry as usize] = describe(&mut self.carry);
        banks[Bank::Kept as usize] = describe(&mut self.kept);
        banks[Bank::Scratch as usize] = (self.scratch.origin(), self.scratch.count() as isize);
        let ([radial, cotangents], plane_length) = (self.tables.origins(), extent.station_length(1) as isize);
        let arrays = &Arrays {
            banks: banks.map(|(pointer, _)| pointer),
            station_strides: banks.map(|(_, count)| count * plane_length),
            row_strides: banks.map(|(_, count)| count * extent.lanes as isize),
            ring,
            radial,
            cotangents,
            parameters: &self.tables.parameters,
            curves: &self.curves,
        };

        for Kernel { reach, stencil, .. } in kernels {
            assert!((0..2).all(|side| reach.r[side] + stencil.r[side] <= GHOSTS));
            assert!((0..2).all(|n| reach.theta[n].min(extent.ghost_rows) + stencil.theta[n] <= extent.ghost_rows));
        }
        let first = kernels.iter().map(|kernel| -kernel.reach.r[0] - kernel.reach.r[1]).min().unwrap_or_default();
        for start in (first..extent.stations()).step_by(turn as usize) {
            for kernel in kernels {
                let ([rows, all], lead) = (kernel.coverage(extent), kernel.reach.r[1]);
                let stations = all.start.max(start + lead)..all.end.min(start + lead + turn);
                if !stations.is_empty() {
                    (kernel.run)(self.level, &Region { arrays, rows, stations });
                }
            }
        }
    }
}
