//! Runs the generated kernels over a tile.
//!
//! A kernel reads some hundred values per point, and a bounds check on each would double its time. So [`Workspace::sweep`]
//! checks once that the kernel's whole reach lies inside the arrays, and the kernels then use raw pointers.

use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::layout::{Bank, CONSTANT_SLOTS, PARAMETER_SLOTS, Parameter, RADIAL_ROWS, Reading};
use super::simd::{Job, SimdLevel, prefetch};
use super::tables::Tables;
use crate::grid::{Extent, GHOSTS, Planes, Symmetry};
use crate::math::lanes::Lanes;

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

/// The arithmetic of one kernel for one symmetry.
trait Body {
    const FLOPS: usize;
    /// The rows it reads, relative to its own.
    const ROWS: Range<isize>;
    const CONSTANTS: &[f64];

    /// # Safety
    /// Every plane of the symmetry must be valid at the cursor, over `ROWS` and `GHOSTS` stations either side.
    unsafe fn at<L: Lanes>(lanes: L, cursor: &Cursor);
}

/// A position in all arrays at once.
#[derive(Clone, Copy)]
struct Cursor {
    banks: [*mut f64; Bank::COUNT],
    /// From one station to the next, in each bank.
    station_strides: [isize; Bank::COUNT],
    radial: *const f64,
    cotangent: f64,
    prefetches: bool,
    parameters: [f64; PARAMETER_SLOTS],
    constants: [f64; CONSTANT_SLOTS],
}

impl Cursor {
    #[inline(always)]
    fn address<V>(&self, bank: Bank, stations: isize, vectors: isize) -> *mut V {
        let station = self.banks[bank as usize].wrapping_offset(stations * self.station_strides[bank as usize]);
        station.cast::<V>().wrapping_offset(vectors)
    }

    #[inline(always)]
    fn prefetch<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize) {
        prefetch(self.address::<L::Vector>(bank, stations, vectors).cast());
    }

    #[inline(always)]
    unsafe fn load<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize) -> L::Vector {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, stations, vectors).read() }
    }

    #[inline(always)]
    unsafe fn store<L: Lanes>(&self, _: L, bank: Bank, stations: isize, vectors: isize, value: L::Vector) {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, stations, vectors).write(value) }
    }

    #[inline(always)]
    unsafe fn radial<L: Lanes>(&self, _: L, row: usize) -> L::Vector {
        // SAFETY: the table has the same stations as the banks.
        unsafe { self.radial.cast::<L::Vector>().add(row).read() }
    }
}

/// A checked rectangle of points.
struct Region<'a> {
    origin: &'a Cursor,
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

struct Entry {
    run: fn(SimdLevel, &Region),
    flops: usize,
    rows: Range<isize>,
}

impl Entry {
    fn of<B: Body>() -> Self {
        Self { run: |level, region| level.run(Loop::<B>(region, PhantomData)), flops: B::FLOPS, rows: B::ROWS }
    }
}

impl Kernel {
    /// Floating-point operations per point; a fused multiply-add counts two.
    pub fn flops(self, symmetry: Symmetry) -> usize {
        self.entry(symmetry).flops
    }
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
    symmetry: Symmetry,
    level: SimdLevel,
    /// The current state, and the predictor's.
    pub fields: [Planes; 2],
    pub carry: Planes,
    pub readings: Planes,
    fluid: Planes,
    tables: Tables,
}

impl Workspace {
    const OWNED: [Bank; 5] = [Bank::Now, Bank::Next, Bank::Carry, Bank::Readings, Bank::Fluid];

    fn extent(symmetry: Symmetry, level: SimdLevel, rows: usize, columns: usize) -> Extent {
        Extent {
            rows,
            columns,
            ghost_rows: if symmetry == Symmetry::Spherical { 0 } else { GHOSTS },
            lanes: level.lanes(),
        }
    }

    /// The memory that a tile takes, with the solver's plain copy of the readings.
    pub fn bytes(symmetry: Symmetry, level: SimdLevel, rows: usize, columns: usize) -> u64 {
        let planes = Self::OWNED.iter().map(|bank| bank.planes(symmetry)).sum();
        let plain = (Reading::COUNT * rows + RADIAL_ROWS) * columns;
        (Self::extent(symmetry, level, rows, columns).length(planes) as u64)
            .saturating_add(plain as u64)
            .saturating_mul(8)
    }

    pub fn new(symmetry: Symmetry, level: SimdLevel, tables: Tables) -> Self {
        let extent = Self::extent(symmetry, level, tables.cotangents.len(), tables.radii.len());
        assert_eq!(tables.radial.extent(), Extent { rows: 1, ghost_rows: 0, ..extent });
        let [now, next, carry, readings, fluid] = Self::OWNED.map(|bank| Planes::new(bank.planes(symmetry), extent));
        Self { symmetry, level, fields: [now, next], carry, readings, fluid, tables }
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.tables.parameters[parameter as usize] = value;
    }

    /// The rows and stations of a kernel: the interior, and as much more as those after it need.
    fn coverage(&self, kernel: Kernel) -> [Range<isize>; 2] {
        let extent = self.carry.extent();
        let (rows, ghost_rows, stations) = (extent.rows as isize, extent.ghost_rows, extent.stations());
        let one_row = ghost_rows.min(1);
        match kernel {
            Kernel::CellWaves => [-one_row..rows + one_row, -1..stations + 1],
            Kernel::Smoothness => [0..rows + one_row, 0..stations + 1],
            Kernel::Primitives => [-ghost_rows..rows + ghost_rows, -GHOSTS..stations + GHOSTS],
            Kernel::Inspect => [0..rows, -GHOSTS..stations + GHOSTS],
            Kernel::RadialFaces => [0..rows, 0..stations + 1],
            Kernel::AngularFaces if ghost_rows == 0 => [0..0, 0..0],
            Kernel::AngularFaces => [0..rows + 1, 0..stations],
            _ => [0..rows, 0..stations],
        }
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
        banks[Bank::Fluid as usize] = describe(&mut self.fluid);
        let row_strides = banks.map(|(_, count)| (count * extent.lanes) as isize);
        let origin = &Cursor {
            banks: banks.map(|(pointer, _)| pointer),
            station_strides: banks.map(|(_, count)| extent.station_length(count) as isize),
            radial: self.tables.radial.origin(),
            cotangent: 0.0,
            prefetches: extent.rows * extent.columns > CACHED_POINTS,
            parameters: self.tables.parameters,
            constants: [0.0; CONSTANT_SLOTS],
        };

        let turn = if kernels.len() == 1 { usize::MAX / 4 } else { VECTORS_PER_TURN.div_ceil(extent.rows) };
        for start in (-2 * GHOSTS..extent.stations() + GHOSTS).step_by(turn) {
            for &kernel in kernels {
                let (entry, [rows, all]) = (kernel.entry(self.symmetry), self.coverage(kernel));
                assert!(rows.start + entry.rows.start >= -extent.ghost_rows);
                assert!(rows.end + entry.rows.end - 1 <= extent.rows as isize + extent.ghost_rows);
                assert!(
                    all.start - GHOSTS >= -Extent::MARGIN && all.end + GHOSTS <= extent.stations() + Extent::MARGIN
                );
                let lead = all.end - extent.stations();
                let stations = all.start.max(start + lead)..all.end.min(start + lead + turn as isize);
                (entry.run)(
                    self.level,
                    &Region { origin, row_strides, rows, stations, cotangents: &self.tables.cotangents },
                );
            }
        }
    }
}
