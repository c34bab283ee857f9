//! Runs the generated kernels over a tile.
//!
//! A kernel reads some hundred values per point, and a bounds check on each would double its time. So [`Workspace::sweep`]
//! checks once that the kernel's whole reach lies inside the arrays, and the kernels then use raw pointers.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::layout::{Bank, PARAMETER_SLOTS, Parameter, Reading};
use super::simd::{Job, SimdLevel};
use super::tables::Tables;
use crate::grid::{GHOSTS, Planes, Quantity, Symmetry};
use crate::math::lanes::{Lanes, MOST_LANES};

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

const DIRECTIONS: usize = 2;

/// The arithmetic of one kernel for one symmetry.
trait Body {
    const FLOPS: usize;
    /// The rows it reads, relative to its own.
    const ROWS: Range<isize>;

    /// # Safety
    /// Every plane of the symmetry must be valid at the cursor, over `ROWS` and `GHOSTS` columns either side.
    unsafe fn at<L: Lanes>(lanes: L, cursor: &Cursor);
}

/// A position in all arrays at once.
#[derive(Clone, Copy)]
struct Cursor {
    /// Each bank's first plane, at the present row and column zero.
    banks: [*mut f64; Bank::COUNT],
    radial: *const f64,
    column: isize,
    plane_stride: isize,
    row_stride: isize,
    cotangent: f64,
    parameters: [f64; PARAMETER_SLOTS],
}

impl Cursor {
    #[inline(always)]
    fn address<V>(&self, bank: Bank, plane: isize, dr: isize, dtheta: isize) -> *mut V {
        let line = self.banks[bank as usize].wrapping_offset(plane * self.plane_stride + dtheta * self.row_stride);
        line.wrapping_offset(self.column + dr).cast()
    }

    #[inline(always)]
    unsafe fn load<L: Lanes>(&self, _: L, bank: Bank, plane: isize, dr: isize, dtheta: isize) -> L::Vector {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, plane, dr, dtheta).read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store<L: Lanes>(&self, _: L, bank: Bank, plane: isize, dr: isize, dtheta: isize, value: L::Vector) {
        // SAFETY: the contract of `Body::at`.
        unsafe { self.address::<L::Vector>(bank, plane, dr, dtheta).write_unaligned(value) }
    }

    #[inline(always)]
    unsafe fn radial<L: Lanes>(&self, _: L, row: isize) -> L::Vector {
        // SAFETY: the table's rows are as long as a plane's.
        unsafe { self.radial.wrapping_offset(row * self.row_stride + self.column).cast::<L::Vector>().read_unaligned() }
    }
}

/// A checked rectangle of points.
struct Region<'a> {
    origin: Cursor,
    rows: Range<isize>,
    columns: Range<isize>,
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
        let Region { origin, rows, columns, cotangents } = self.0;
        std::hint::black_box(&mut MaybeUninit::<AlignedStack>::uninit());
        let mut cursor = *origin;
        for row in rows.clone() {
            cursor.banks = origin.banks.map(|bank| bank.wrapping_offset(row * origin.row_stride));
            // The kernels that visit ghost rows do not use it.
            cursor.cotangent = cotangents.get(row as usize).copied().unwrap_or_default();
            // Whole, aligned vectors only: every point goes through the same arithmetic, wherever a tile ends.
            cursor.column = columns.start & -(L::WIDTH as isize);
            while cursor.column < columns.end {
                // SAFETY: `Workspace::sweep` has checked the region.
                unsafe { B::at(lanes, &cursor) };
                cursor.column += L::WIDTH as isize;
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

/// All arrays of one tile.
pub struct Workspace {
    symmetry: Symmetry,
    level: SimdLevel,
    /// The current state, and the predictor's.
    pub fields: [Planes; 2],
    pub carry: Planes,
    pub readings: Planes,
    fluid: [Planes; 5],
    smoothness: Planes,
    tables: Tables,
}

impl Workspace {
    /// Planes of `fields` (each), `carry` and `fluid` (each).
    fn plane_counts(symmetry: Symmetry) -> [usize; 3] {
        use Quantity::*;
        [(H, Lambda), (ABar, Lambda), (Energy, Momentum)].map(|(first, last)| symmetry.planes(first, last).len())
    }

    fn ghost_rows(symmetry: Symmetry) -> isize {
        if symmetry == Symmetry::Spherical { 0 } else { GHOSTS }
    }

    /// The memory that a tile takes.
    pub fn bytes(symmetry: Symmetry, rows: usize, columns: usize) -> u64 {
        let [fields, carry, fluid] = Self::plane_counts(symmetry);
        let (plane, row) = Planes::strides_for(rows, columns, Self::ghost_rows(symmetry));
        let planes = 2 * fields + carry + 5 * fluid + DIRECTIONS + Reading::COUNT;
        (plane as u64)
            .saturating_mul(planes as u64)
            .saturating_add((Tables::RADIAL_ROWS * row) as u64)
            .saturating_mul(8)
    }

    pub fn new(symmetry: Symmetry, level: SimdLevel, tables: Tables) -> Self {
        let (rows, columns) = (tables.cotangents.len(), tables.radial.columns);
        let mut phase = 0;
        let mut planes = |count| {
            phase += count;
            Planes::new(count, rows, columns, Self::ghost_rows(symmetry), phase - count)
        };
        let [fields, carry, fluid] = Self::plane_counts(symmetry);
        Self {
            symmetry,
            level,
            fields: [fields; 2].map(&mut planes),
            carry: planes(carry),
            readings: planes(Reading::COUNT),
            fluid: [fluid; 5].map(&mut planes),
            smoothness: planes(DIRECTIONS),
            tables,
        }
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.tables.parameters[parameter as usize] = value;
    }

    /// Runs `kernel` over the interior and as many more rows and columns as it needs. It may also write to the rest
    /// of the vectors that hold those columns, ghost cells included.
    pub fn sweep(&mut self, kernel: Kernel, stage: Stage) {
        let entry = kernel.entry(self.symmetry);
        let Planes { rows, columns, ghost_rows, .. } = self.carry;
        let (rows, columns) = (rows as isize, columns as isize);
        let (row_range, columns) = match kernel {
            Kernel::Primitives => (-ghost_rows..rows + ghost_rows, -GHOSTS..columns + GHOSTS),
            Kernel::Inspect => (0..rows, -GHOSTS..columns + GHOSTS),
            Kernel::RadialFaces => (0..rows, 0..columns + 1),
            Kernel::AngularFaces if self.symmetry == Symmetry::Spherical => return,
            Kernel::AngularFaces => (0..rows + 1, 0..columns),
            _ => (0..rows, 0..columns),
        };
        let (plane_stride, row_stride) = self.carry.strides();
        let (margin, vector) = (Planes::MARGIN as isize, MOST_LANES as isize);
        assert!(row_range.start + entry.rows.start >= -ghost_rows);
        assert!(row_range.end + entry.rows.end - 1 <= rows + ghost_rows);
        assert!((columns.start & -vector) - GHOSTS >= -margin);
        assert!(((columns.end + vector - 1) & -vector) + GHOSTS <= row_stride as isize - margin);

        let pointer = |planes: &mut Planes| {
            assert_eq!(planes.strides(), (plane_stride, row_stride));
            let offset = planes.offsets()(0, 0, 0);
            planes.flat_mut().as_mut_ptr().wrapping_add(offset)
        };
        let (fields, fluid) = (self.fields.each_mut().map(pointer), self.fluid.each_mut().map(pointer));
        let (now, next) = stage.copies();
        let mut banks = [pointer(&mut self.readings); Bank::COUNT];
        banks[Bank::Now as usize] = fields[now];
        banks[Bank::Start as usize] = fields[0];
        banks[Bank::Next as usize] = fields[next];
        banks[Bank::Smoothness as usize] = pointer(&mut self.smoothness);
        banks[Bank::Carry as usize] = pointer(&mut self.carry);
        banks[Bank::Primitives as usize..=Bank::AngularFaceFlux as usize].copy_from_slice(&fluid);

        self.set(Parameter::IsPredictor, f64::from(stage == Stage::Predictor));
        let origin = Cursor {
            banks,
            radial: self.tables.radial.flat().as_ptr().wrapping_add(Planes::MARGIN),
            column: 0,
            plane_stride: plane_stride as isize,
            row_stride: row_stride as isize,
            cotangent: 0.0,
            parameters: self.tables.parameters,
        };
        (entry.run)(self.level, &Region { origin, rows: row_range, columns, cotangents: &self.tables.cotangents });
    }
}
