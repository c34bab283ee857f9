//! How a generated kernel sees the arrays, and the loop around it.
//!
//! A kernel reads some hundred values per point, and a bounds check on each would double its time. So `Workspace::sweep`
//! checks once that the kernel's whole reach lies inside the arrays, and the kernels then use raw pointers.

use std::array::from_fn;
use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::simd::{Job, SimdLevel, prefetch};
use crate::common::layout::{Bank, CONSTANT_SLOTS, PARAMETER_SLOTS, RADIAL_ROWS};
use crate::grid::GHOSTS;
use crate::math::lanes::Lanes;
use crate::math::lookup::Lookup;

/// Memory is asked for so many stations ahead: two beyond the stencil.
const LOOKAHEAD: isize = GHOSTS + 2;

/// The arithmetic of one kernel.
pub(super) trait Body {
    const CONSTANTS: &[f64];

    /// # Safety
    /// Every plane must be valid at the cursor, over the kernel's stencil.
    unsafe fn at<L: Lanes>(lanes: L, cursor: &Cursor);
}

/// All arrays of a tile, each at its first interior station and row.
#[derive(Clone, Copy)]
pub(super) struct Arrays<'a> {
    pub banks: [*mut f64; Bank::COUNT],
    /// From one station to the next, and from one row to the next, in each bank.
    pub station_strides: [isize; Bank::COUNT],
    pub row_strides: [isize; Bank::COUNT],
    /// `Bank::Scratch` is a ring of so many stations, a power of two.
    pub ring: isize,
    pub radial: *const f64,
    pub cotangents: *const f64,
    pub parameters: &'a [f64; PARAMETER_SLOTS],
    pub curves: &'a [Lookup],
}

/// A position in all arrays at once.
pub(super) struct Cursor<'a> {
    banks: [*mut f64; Bank::COUNT],
    station_strides: [isize; Bank::COUNT],
    /// Where the stations around this one lie in the ring.
    scratch_offsets: [isize; 2 * GHOSTS as usize + 1],
    radial: *const f64,
    cotangent: *const f64,
    pub parameters: [f64; PARAMETER_SLOTS],
    pub constants: [f64; CONSTANT_SLOTS],
    pub curves: &'a [Lookup],
}

impl Cursor<'_> {
    #[inline(always)]
    fn address<V>(&self, bank: Bank, stations: isize, vectors: isize) -> *mut V {
        let offset = match bank {
            Bank::Scratch => self.scratch_offsets[(stations + GHOSTS) as usize],
            _ => stations * self.station_strides[bank as usize],
        };
        self.banks[bank as usize].wrapping_offset(offset).cast::<V>().wrapping_offset(vectors)
    }

    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, _: L, bank: Bank, plane: isize) {
        prefetch(self.address::<L::Vector>(bank, LOOKAHEAD, plane).cast());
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

    #[inline(always)]
    pub unsafe fn cotangent<L: Lanes>(&self, _: L) -> L::Vector {
        // SAFETY: the table has the same rows as the banks.
        unsafe { self.cotangent.cast::<L::Vector>().read() }
    }
}

/// A checked rectangle of vectors.
pub(super) struct Region<'a> {
    pub arrays: &'a Arrays<'a>,
    pub rows: Range<isize>,
    pub stations: Range<isize>,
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
        let Arrays { banks, station_strides, row_strides, ring, radial, cotangents, .. } = *self.0.arrays;
        let (rows, stations) = (self.0.rows.clone(), self.0.stations.clone());
        black_box(&mut MaybeUninit::<AlignedStack>::uninit());
        let mut cursor = Cursor {
            banks,
            station_strides,
            scratch_offsets: Default::default(),
            radial,
            cotangent: cotangents,
            parameters: *self.0.arrays.parameters,
            // Constants that the compiler can see are broadcast anew at every use; hidden ones become plain operands.
            constants: black_box(from_fn(|slot| B::CONSTANTS.get(slot).copied().unwrap_or_default())),
            curves: self.0.arrays.curves,
        };
        const SCRATCH: usize = Bank::Scratch as usize;
        for station in stations {
            cursor.radial = radial.wrapping_offset(station * (RADIAL_ROWS * L::WIDTH) as isize);
            cursor.cotangent = cotangents.wrapping_offset(rows.start * L::WIDTH as isize);
            cursor.scratch_offsets =
                from_fn(|n| (((station + n as isize) & (ring - 1)) - GHOSTS) * station_strides[SCRATCH]);
            cursor.banks = from_fn(|bank| {
                let stations = if bank == SCRATCH { 0 } else { station };
                banks[bank].wrapping_offset(stations * station_strides[bank] + rows.start * row_strides[bank])
            });
            for _ in rows.clone() {
                // SAFETY: `Workspace::sweep` has checked the region.
                unsafe { B::at(lanes, &cursor) };
                cursor.cotangent = cursor.cotangent.wrapping_add(L::WIDTH);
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
