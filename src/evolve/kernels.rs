//! The kernels that the build script has made: a [`KernelSet`] for each entry of `build/matter.rs`.

use std::ops::Range;

use super::simd::SimdLevel;
use super::sweep::{Body, Cursor, Region, run};
use crate::common::layout::{Bank, Reach};
use crate::grid::{Nature, Quantity, Stack, Symmetry, Variable};
use crate::math::lanes::Lanes;

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

#[derive(Debug)]
pub struct Kernel {
    pub(super) run: fn(SimdLevel, &Region),
    /// Per point; a fused multiply-add counts two.
    flops: usize,
    /// The rows it reads, relative to its own.
    pub(super) rows: Range<isize>,
    pub(super) reach: Reach,
}

/// Those of one kind of matter in one symmetry.
#[derive(Debug)]
pub struct Kernels {
    pub stack: Stack,
    pub(super) scratch_planes: usize,
    /// The matter's preparations, then the update of the explicit variables.
    pub(super) explicit: &'static [Kernel],
    pub(super) transport: Kernel,
    pub(super) implicit: Kernel,
    pub(super) inspect: Kernel,
    pub(super) constraints: Kernel,
    pub(super) portrait: Kernel,
    pub portrait_names: &'static [&'static str],
}

impl Kernels {
    pub fn flops_per_stage(&self) -> usize {
        self.explicit.iter().chain([&self.transport, &self.implicit]).map(|kernel| kernel.flops).sum()
    }
}

pub struct KernelSet(&'static [Kernels]);

impl KernelSet {
    pub fn of(&self, symmetry: Symmetry) -> &'static Kernels {
        self.0
            .iter()
            .find(|kernels| kernels.stack.symmetry == symmetry)
            .expect("a model's keys allow no other symmetry")
    }
}
