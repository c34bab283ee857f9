//! Runs the generated kernels over a tile.
//!
//! A kernel reads some hundred values per point, and a bounds check on each would double its time. So [`Workspace::sweep`]
//! checks once that the kernel's whole reach lies inside the arrays, and the kernels then use raw pointers.

use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::rc::Rc;

use super::kernels::{Kernel, Kernels};
use super::simd::{Job, SimdLevel, prefetch};
use super::tables::Tables;
use crate::common::layout::{Bank, CONSTANT_SLOTS, PARAMETER_SLOTS, Parameter, RADIAL_ROWS, Reach, Reading};
use crate::grid::{Extent, GHOSTS, Planes, Symmetry};
use crate::math::lanes::Lanes;
use crate::math::lookup::Lookup;

/// The arithmetic of one kernel.
pub(super) trait Body {
    const CONSTANTS: &[f64];

    /// # Safety
    /// Every plane must be valid at the cursor, over the kernel's rows and `GHOSTS` stations either side.
    unsafe fn at<L: Lanes>(lanes: L, cursor: &Cursor);
}

/// A position in all arrays at once.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    banks: [*mut f64; Bank::COUNT],
    /// From one station to the next, in each bank.
    station_strides: [isize; Bank::COUNT],
    radial: *const f64,
    pub cotangent: f64,
    pub prefetches: bool,
    pub parameters: [f64; PARAMETER_SLOTS],
    pub constants: [f64; CONSTANT_SLOTS],
    pub curves: &'a [Lookup],
}

impl Cursor<'_> {
    #[inline(always)]
    fn address<V>(&self, bank: Bank, stations: isize, vectors: isize) -> *mut V {
        let station = self.banks[bank as usize].wrapping_offset(stations * self.station_strides[bank as usize]);
        station.cast::<V>().wrapping_offset(vectors)
    }

    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize) {
        prefetch(self.address::<L::Vector>(bank, stations, vectors).cast());
    }

    #[inline(always)]
    pub unsafe fn load<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize) -> L::Vector {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, stations, vectors).read() }
    }

    #[inline(always)]
    pub unsafe fn store<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize, value: L::Vector) {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, stations, vectors).write(value) }
    }

    #[inline(always)]
    pub unsafe fn radial<L: Lanes>(&self, _: L, row: usize) -> L::Vector {
        // SAFETY: the table has the same stations as the banks.
        unsafe { self.radial.cast::<L::Vector>().add(row).read() }
    }
}

/// A checked rectangle of points.
pub(super) struct Region<'a> {
    origin: &'a Cursor<'a>,
    row_strides: [isize; Bank::COUNT],
    rows: Range<isize>,
    stations: Range<isize>,
    cotangents: &'a [f64],
}

/// A local of this type makes the compiler align the stack frame. Without it, every other register that a kernel
/// spills straddles two cache lines.
#[repr(align(64))]
struct AlignedStack {
    _byte: u8,
}

struct Loop<'a, B>(&'a Region<'a>, PhantomData<B>);

impl<B: Body> Job for Loop<'_, B> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Copies, which the kernel's stores cannot be suspected of changing.
        let Region { origin: &origin, row_strides, cotangents, .. } = *self.0;
        let (rows, stations) = (self.0.rows.clone(), self.0.stations.clone());
        black_box(&mut MaybeUninit::<AlignedStack>::uninit());
        // Constants that the compiler can see are broadcast anew at every use; hidden ones become plain operands.
        let constants = black_box(std::array::from_fn(|slot| B::CONSTANTS.get(slot).copied().unwrap_or_default()));
        let mut cursor = Cursor { constants, ..origin };
        for station in stations {
            cursor.radial = origin.radial.wrapping_offset(station * (RADIAL_ROWS * L::WIDTH) as isize);
            cursor.banks = std::array::from_fn(|bank| {
                origin.banks[bank]
                    .wrapping_offset(station * origin.station_strides[bank] + rows.start * row_strides[bank])
            });
            for row in rows.clone() {
                // The kernels that visit ghost rows do not use it.
                cursor.cotangent = cotangents.get(row as usize).copied().unwrap_or_default();
                // SAFETY: `Workspace::sweep` has checked the region.
                unsafe { B::at(lanes, &cursor) };
                for (pointer, stride) in cursor.banks.iter_mut().zip(row_strides) {
                    *pointer = pointer.wrapping_offset(stride);
                }
            }
        }
    }
}

pub(super) fn run<B: Body>(level: SimdLevel, region: &Region) {
    level.run(Loop::<B>(region, PhantomData));
}

/// The copy of the fields that a sweep treats as `Bank::Now`, and the one it treats as `Bank::Next`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Predictor,
    Corrector,
    /// Both are the current state.
    InPlace,
}

impl Stage {
    /// Indices into [`Workspace::fields`] of `Now` and `Next`.
    pub fn copies(self) -> (usize, usize) {
        match self {
            Self::Predictor => (0, 1),
            Self::Corrector => (1, 0),
            Self::InPlace => (0, 0),
        }
    }
}

/// Kernels that follow each other take turns over about this many vectors, which then stay in the second-level cache.
const VECTORS_PER_TURN: usize = 96;

/// About the largest tile that stays in a core's share of the last-level cache.
const CACHED_POINTS: usize = 8000;

/// All arrays of one tile.
pub struct Workspace {
    level: SimdLevel,
    /// The current state, and the predictor's.
    pub fields: [Planes; 2],
    pub carry: Planes,
    pub readings: Planes,
    scratch: Planes,
    tables: Tables,
    curves: Rc<[Lookup]>,
}

impl Workspace {
    const OWNED: [Bank; 5] = [Bank::Now, Bank::Next, Bank::Carry, Bank::Readings, Bank::Scratch];

    fn extent(kernels: &Kernels, level: SimdLevel, rows: usize, columns: usize) -> Extent {
        Extent {
            rows,
            columns,
            ghost_rows: if kernels.stack.symmetry == Symmetry::Spherical { 0 } else { GHOSTS },
            lanes: level.lanes(),
        }
    }

    /// The memory that a tile takes, with the solver's plain copy of the readings.
    pub fn bytes(kernels: &Kernels, level: SimdLevel, rows: usize, columns: usize) -> u64 {
        let planes = Self::OWNED.iter().map(|bank| bank.planes(kernels.stack, kernels.scratch_planes)).sum();
        let plain = (Reading::COUNT * rows + RADIAL_ROWS) * columns;
        (Self::extent(kernels, level, rows, columns).length(planes) as u64)
            .saturating_add(plain as u64)
            .saturating_mul(8)
    }

    pub fn new(kernels: &Kernels, level: SimdLevel, tables: Tables, curves: Rc<[Lookup]>) -> Self {
        let extent = Self::extent(kernels, level, tables.cotangents.len(), tables.radii.len());
        assert_eq!(tables.radial.extent(), Extent { rows: 1, ghost_rows: 0, ..extent });
        let [now, next, carry, readings, scratch] =
            Self::OWNED.map(|bank| Planes::new(bank.planes(kernels.stack, kernels.scratch_planes), extent));
        Self { level, fields: [now, next], carry, readings, scratch, tables, curves }
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.tables.parameters[parameter as usize] = value;
    }

    /// Runs `kernels` in turns, each ahead of the next by what that one reads. They also overwrite the ghost cells
    /// beyond the last column, where the vectors are padded.
    pub fn sweep(&mut self, kernels: &[Kernel], stage: Stage) {
        self.set(Parameter::IsPredictor, f64::from(stage == Stage::Predictor));
        let extent = self.carry.extent();
        let describe = |planes: &mut Planes| {
            assert_eq!(planes.extent(), extent);
            (planes.origin(), planes.count())
        };
        let (fields, (now, next)) = (self.fields.each_mut().map(describe), stage.copies());
        let mut banks = [describe(&mut self.readings); Bank::COUNT];
        banks[Bank::Now as usize] = fields[now];
        banks[Bank::Start as usize] = fields[0];
        banks[Bank::Next as usize] = fields[next];
        banks[Bank::Carry as usize] = describe(&mut self.carry);
        banks[Bank::Scratch as usize] = describe(&mut self.scratch);
        let row_strides = banks.map(|(_, count)| (count * extent.lanes) as isize);
        let origin = &Cursor {
            banks: banks.map(|(pointer, _)| pointer),
            station_strides: banks.map(|(_, count)| extent.station_length(count) as isize),
            radial: self.tables.radial.origin(),
            cotangent: 0.0,
            prefetches: extent.rows * extent.columns > CACHED_POINTS,
            parameters: self.tables.parameters,
            constants: [0.0; CONSTANT_SLOTS],
            curves: &self.curves,
        };

        let turn = if kernels.len() == 1 { usize::MAX / 4 } else { VECTORS_PER_TURN.div_ceil(extent.rows) };
        for start in (-2 * GHOSTS..extent.stations() + GHOSTS).step_by(turn) {
            for kernel in kernels {
                let [rows, all] = coverage(kernel.reach, extent);
                assert!(rows.start + kernel.rows.start >= -extent.ghost_rows);
                assert!(rows.end + kernel.rows.end - 1 <= extent.rows as isize + extent.ghost_rows);
                assert!(
                    all.start - GHOSTS >= -Extent::MARGIN && all.end + GHOSTS <= extent.stations() + Extent::MARGIN
                );
                let lead = all.end - extent.stations();
                let stations = all.start.max(start + lead)..all.end.min(start + lead + turn as isize);
                (kernel.run)(
                    self.level,
                    &Region { origin, row_strides, rows, stations, cotangents: &self.tables.cotangents },
                );
            }
        }
    }
}

/// The rows and the stations of a kernel.
fn coverage(Reach { r, theta }: Reach, extent: Extent) -> [Range<isize>; 2] {
    let [below, above] = theta.map(|rows| rows.min(extent.ghost_rows));
    [-below..extent.rows as isize + above, -r[0]..extent.stations() + r[1]]
}
