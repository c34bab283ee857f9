//! A step allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::{Comm, Evolution, config};
use crate::simulation::step_policy::STEPS_PER_INSPECTION;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does all the work. Growing and zeroing go through `alloc` by default.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Runs until `steps`, and returns the greatest number of levels that it had.
fn run_without_allocating(data: &str, steps: u64, comm: &Comm) -> usize {
    let mut evolution = Evolution::start(&config(&format!("{data} evolution.max_steps={steps}")), comm).unwrap();
    assert!(ALLOCATIONS.get() > 0, "the allocator does not count");
    let (mut last_layout, mut checked, mut most_levels) = (Vec::new(), 0, 0);
    while !evolution.is_over() {
        let layout = Vec::from_iter(evolution.levels.levels().iter().map(|level| (level.n_r, level.edge)));
        let (before, mut in_steps) = (ALLOCATIONS.get(), 0);
        // The request is made after the steps and before their inspection.
        let request = || {
            in_steps = ALLOCATIONS.get() - before;
            0
        };
        evolution.advance(request).unwrap();
        // The first step on a new grid sizes its buffers.
        if std::mem::replace(&mut last_layout, layout) == last_layout {
            assert_eq!(in_steps, 0, "up to step {} of {data}", evolution.progress().steps);
            checked += STEPS_PER_INSPECTION;
            most_levels = most_levels.max(last_layout.len());
        }
    }
    assert!(2 * checked > steps, "{data}");
    assert_eq!(evolution.progress().steps, steps, "{data}");
    most_levels
}

fn assert_no_step_allocates(comm: &Comm) {
    let axial = "grid.n_r=64 grid.stretch=1.06 grid.n_theta=6";
    for data in [
        format!("{axial} initial_data.epsilon=0.5 initial_data.r_c=0 initial_data.eta=1 initial_data.omega=0.1"),
        format!("{axial} matter.model=scalar initial_data.r_c=0 initial_data.eta=0.2 initial_data.aspect=1.2"),
        "initial_data.family=primordial initial_data.eta=0.8".to_owned(),
    ] {
        run_without_allocating(&data, 24, comm);
        run_without_allocating(&format!("{data} evolution.order=2"), 24, comm);
    }
    let near_critical =
        "initial_data.epsilon=0 initial_data.r_c=0 initial_data.eta=1.018532 evolution.stop_on_fate=false";
    assert!(run_without_allocating(near_critical, 1600, comm) > 1, "the run did not zoom");
}

#[test]
fn a_step_allocates_nothing_alone() {
    assert_no_step_allocates(&Comm::solo());
}

/// Launches itself: the copies under mpirun take the first branch.
#[cfg(feature = "mpi")]
#[test]
fn a_step_allocates_nothing_on_ranks() {
    use std::{env, process};

    const IS_RANK: &str = "CRITCOLLAPSE_TEST_RANK";
    if env::var_os(IS_RANK).is_some() {
        let world = crate::parallel::World::start().unwrap();
        assert_eq!(world.comm.size(), 4);
        assert_no_step_allocates(&world.comm);
        world.end(0);
        return;
    }
    let mut mpirun = process::Command::new("mpirun");
    mpirun
        .args(["-n", "4"])
        .arg(env::current_exe().unwrap())
        .args(["--nocapture", "a_step_allocates_nothing_on_ranks"]);
    let output = mpirun.env(IS_RANK, "1").env("MPIEXEC_TIMEOUT", "300").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
