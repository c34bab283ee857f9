//! The kernels that the build script has made: a [`KernelSet`] for each entry of `build/matter.rs`.

use std::ops::Range;

use serde::Serialize;

use super::cursor::{Body, Cursor, Region, run};
use super::simd::SimdLevel;
use crate::common::layout::{Bank, Reach, WorkPlanes};
use crate::common::order::Order;
use crate::grid::{Evolved, Extent, Flips, GHOSTS, Nature, Stack, Symmetry, Variable};
use crate::math::lanes::Lanes;

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

/// What it costs a stage to move one stored vector through the caches, and to fill it if it is a ghost.
const STORAGE_FLOPS: f64 = 12.0;

#[derive(Debug)]
pub struct Kernel {
    job: &'static str,
    /// The number of its `Body`, which the names of its machine code hold.
    body: usize,
    pub(super) run: fn(SimdLevel, &Region),
    /// Per point; a fused multiply-add counts two.
    flops: usize,
    /// The cells that it reads around its own, and those beyond a tile's interior on which it runs.
    pub(super) stencil: Reach,
    pub(super) reach: Reach,
}

/// Those of one kind of matter in one symmetry and order.
#[derive(Debug)]
pub struct Kernels {
    pub stack: Stack,
    pub order: Order,
    pub(super) work_planes: WorkPlanes,
    /// The matter's preparations, the update of the explicit variables, and L3 and then L2 of the implicit ones.
    pub(super) stage: &'static [Kernel],
    /// At fourth order: the fourth differences, and the second differences of those.
    pub(super) dissipation: &'static [Kernel],
    pub(super) inspect: Kernel,
    pub(super) constraints: Kernel,
    pub(super) portrait: Kernel,
    pub portrait_names: &'static [&'static str],
}

/// What a benchmark says of a kernel.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct KernelCost {
    job: &'static str,
    body: usize,
    flops: usize,
    calls_per_step: usize,
}

impl Kernel {
    /// The rows of a band, and the stations, on which it runs.
    pub(super) fn coverage(&self, extent: Extent) -> [Range<isize>; 2] {
        let (Reach { r, theta }, rows) = (self.reach, extent.band_rows());
        let [below, above] = theta.map(|rows| rows.min(extent.ghost_rows));
        [-below..rows + above, -r[0]..extent.stations() + r[1]]
    }
}

impl Kernels {
    /// The two sweeps of a stage of PIRK.
    pub(super) fn sweeps(&self) -> (&[Kernel], &[Kernel]) {
        self.stage.split_at(self.stage.len() - 2)
    }

    /// Of the kernels of a step.
    pub fn costs(&self) -> Vec<KernelCost> {
        let calls = [(self.stage, self.order.stages().len()), (self.dissipation, 1)];
        let costs = calls.into_iter().flat_map(|(kernels, calls_per_step)| {
            kernels.iter().map(move |&Kernel { job, body, flops, .. }| KernelCost { job, body, flops, calls_per_step })
        });
        costs.collect()
    }

    pub fn flops_per_stage(&self) -> usize {
        self.costs().iter().map(|cost| cost.flops * cost.calls_per_step).sum::<usize>() / self.order.stages().len()
    }

    /// The cut of a tile into lanes that takes the least work, with its padding and its lanes' ghosts.
    pub(super) fn extent(&self, rows: usize, columns: usize, lanes: usize) -> Extent {
        let ghost_rows = if self.stack.symmetry.has_angles() { GHOSTS } else { 0 };
        let work = |extent: &Extent| {
            let vectors =
                |kernel: &Kernel| kernel.coverage(*extent).iter().map(|cells| cells.len() as f64).product::<f64>();
            let stored = extent.length(self.stack.count()) as f64 / lanes as f64;
            self.stage.iter().map(|kernel| vectors(kernel) * kernel.flops as f64).sum::<f64>() + STORAGE_FLOPS * stored
        };
        Extent::choices(rows, columns, ghost_rows, lanes)
            .min_by(|a, b| work(a).total_cmp(&work(b)))
            .expect("one band fits")
    }
}

pub struct KernelSet(&'static [Kernels]);

impl KernelSet {
    pub fn has_matter(&self) -> bool {
        self.0[0].stack.has_matter()
    }

    pub fn of(&self, symmetry: Symmetry, order: Order) -> &'static Kernels {
        self.0
            .iter()
            .find(|kernels| (kernels.stack.symmetry, kernels.order) == (symmetry, order))
            .expect("a model's keys allow no other symmetry")
    }
}
