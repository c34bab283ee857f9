//! Timing whole steps, with their inspections and without output.

use std::fmt;
use std::time::Instant;

use serde::Serialize;

use super::evolution::{Evolution, Timings};
use super::plan::Plan;
use super::step_policy::STEPS_PER_INSPECTION;
use crate::config::Config;
use crate::error::Result;
use crate::evolve::kernels::KernelCost;
use crate::parallel::Comm;

/// Unless told the steps, a benchmark runs for about this long, and stops before the data can collapse.
const SECONDS: f64 = 1.5;
const LATEST_TIME: f64 = 3.0;

/// Shares of the wall time, averaged over the ranks.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct TimeShares {
    compute: f64,
    halo: f64,
    reductions: f64,
    diagnostics: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct BenchReport {
    /// Wall time of whole steps / global interior points / Runge-Kutta stages.
    ns_per_point_stage: f64,
    simd: &'static str,
    ranks: usize,
    ranks_r: usize,
    ranks_theta: usize,
    n_r: usize,
    n_theta: usize,
    steps: u64,
    /// Of one step.
    stages: usize,
    wall_seconds: f64,
    flops_per_point_stage: usize,
    gflops: f64,
    bytes_per_point: f64,
    shares: TimeShares,
    kernels: Vec<KernelCost>,
}

/// Times `steps` steps of `config` on its starting grid. Collective.
pub fn bench(config: &Config, comm: &Comm, steps: Option<u64>) -> Result<BenchReport> {
    let mut config = config.clone();
    config.evolution.slow_shift = Some(config.slow_shift());
    config.evolution.local_steps = Some(false);
    config.grid.zoom = false;
    config.evolution.stop_on_fate = false;
    config.evolution.t_end = f64::MAX;
    config.evolution.max_steps = steps.map_or(u64::MAX, |steps| steps.max(1).saturating_add(STEPS_PER_INSPECTION));
    let plan = Plan::new(&config, comm.size())?;
    let mut evolution = Evolution::start(&config, comm)?;
    // The first steps fill the caches, and their inspection lines the ranks up.
    evolution.advance(|| 0)?;

    let (started, before) = (Instant::now(), evolution.timings());
    while !evolution.is_over() {
        let late = evolution.progress().t > LATEST_TIME;
        if evolution.advance(|| u8::from(steps.is_none() && (late || started.elapsed().as_secs_f64() > SECONDS)))? > 0 {
            break;
        }
    }
    let mut wall = [started.elapsed().as_secs_f64()];
    comm.max(&mut wall);

    let split = plan.decomposition;
    let steps = evolution.progress().steps - STEPS_PER_INSPECTION;
    let points = (split.n_r * split.n_theta) as f64;
    let stages = plan.kernels.order.stages().len();
    let ns_per_point_stage = wall[0] * 1e9 / (points * steps as f64 * stages as f64);
    let flops = plan.kernels.flops_per_stage();
    Ok(BenchReport {
        ns_per_point_stage,
        simd: plan.simd.name(),
        ranks: comm.size(),
        ranks_r: split.ranks_r,
        ranks_theta: split.ranks_theta,
        n_r: split.n_r,
        n_theta: split.n_theta,
        steps,
        stages,
        wall_seconds: wall[0],
        flops_per_point_stage: flops,
        gflops: flops as f64 / ns_per_point_stage,
        bytes_per_point: plan.bytes_total as f64 / points,
        shares: shares(comm, before, evolution.timings()),
        kernels: plan.kernels.costs(),
    })
}

fn shares(comm: &Comm, before: Timings, after: Timings) -> TimeShares {
    let parts = |timings: Timings| [timings.compute, timings.halo, timings.reductions, timings.diagnostics];
    let mut nanoseconds: [i64; 4] = std::array::from_fn(|n| ((parts(after)[n] - parts(before)[n]) * 1e9) as i64);
    comm.sum(&mut nanoseconds);
    let total = nanoseconds.iter().sum::<i64>() as f64;
    let [compute, halo, reductions, diagnostics] = nanoseconds.map(|part| part as f64 / total);
    TimeShares { compute, halo, reductions, diagnostics }
}

impl fmt::Display for BenchReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { n_r, n_theta, ranks, ranks_r, ranks_theta, simd, steps, wall_seconds, .. } = self;
        writeln!(f, "{n_r} × {n_theta} cells on {ranks} ranks ({ranks_r} × {ranks_theta}), {simd}")?;
        writeln!(
            f,
            "{steps} steps of {} stages in {wall_seconds:.3} s: {:.1} ns per point and stage",
            self.stages, self.ns_per_point_stage
        )?;
        let Self { flops_per_point_stage: flops, gflops, bytes_per_point: bytes, .. } = self;
        writeln!(f, "{flops} flops per point and stage, {gflops:.1} Gflop/s; {bytes:.0} bytes per point")?;
        let TimeShares { compute, halo, reductions, diagnostics } = self.shares;
        let [compute, halo, reductions, diagnostics] =
            [compute, halo, reductions, diagnostics].map(|share| 100.0 * share);
        write!(f, "compute {compute:.1}%, halo {halo:.1}%, reductions {reductions:.1}%, diagnostics {diagnostics:.1}%")
    }
}
