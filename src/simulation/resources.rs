//! Refuses at once a run that the machine would kill later.

use std::fs;
use std::path::Path;

use super::Plan;
use crate::config::Config;
use crate::error::{Error, Result};

const ADVICE: &str = "lower grid.n_r or grid.n_theta";
/// Beyond this range of cell widths, their powers overflow.
const MOST_EFOLDS: f64 = 100.0;
/// The cost of the angular operators grows as the cube of this.
const MOST_ANGULAR_CELLS: usize = 1024;

/// `BadInput` unless `ranks_on_node` ranks of this plan fit this node's memory, this process's limits and a double.
pub fn check_resources(config: &Config, plan: &Plan, ranks_on_node: usize) -> Result<()> {
    let on_node = plan.bytes_per_rank.saturating_mul(ranks_on_node as u64);
    let demands = [
        (on_node, node_memory(), "of memory on this node, which has", ", or use more nodes"),
        (plan.bytes_per_rank, process_limit(libc::RLIMIT_AS as _), "of memory a rank, and `ulimit -v` is", ""),
        (plan.file_bytes, process_limit(libc::RLIMIT_FSIZE as _), "for one file, and `ulimit -f` is", ""),
    ];
    for (need, limit, what, more_advice) in demands {
        if let Some(limit) = limit.filter(|&limit| need > limit) {
            let [need, limit] = [need, limit].map(|bytes| format!("{:.2} MB", bytes as f64 / 1e6));
            return Err(Error::BadInput(format!("the grid needs {need} {what} {limit}; {ADVICE}{more_advice}")));
        }
    }
    let (n_r, n_theta, stretch) = (config.grid.n_r, config.n_theta(), config.grid.stretch);
    if n_r as f64 * libm::log(stretch) > MOST_EFOLDS {
        return Err(Error::BadInput(format!(
            "grid.n_r = {n_r} with grid.stretch = {stretch} makes the innermost cell less than e^-{MOST_EFOLDS} of the \
             outermost; lower one of them"
        )));
    }
    if n_theta > MOST_ANGULAR_CELLS {
        return Err(Error::BadInput(format!("grid.n_theta = {n_theta}: must be at most {MOST_ANGULAR_CELLS}")));
    }
    Ok(())
}

/// The node's memory, or the job's share if a control group limits it, as SLURM's `--mem` does.
fn node_memory() -> Option<u64> {
    let installed = number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes << 10);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => group_limit(&format!("/sys/fs/cgroup{group}"), "memory.max"),
        [_, "memory", group] => group_limit(&format!("/sys/fs/cgroup/memory{group}"), "memory.limit_in_bytes"),
        _ => None,
    });
    limits.chain(installed).min()
}

/// The tightest limit on a control group and those above it.
fn group_limit(group: &str, file: &str) -> Option<u64> {
    Path::new(group).ancestors().filter_map(|group| number_after(group.join(file), "")).min()
}

fn process_limit(resource: libc::c_int) -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only fills `limit`.
    unsafe { libc::getrlimit(resource as _, &mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
}

/// The number that follows `label` at the start of a line; `None` for "max" and on systems without the file.
fn number_after(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Has the C library keep freed memory. Every zoom replaces megabytes of arrays, whose pages the system would otherwise
/// take back and clear each time.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets two numbers of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}
