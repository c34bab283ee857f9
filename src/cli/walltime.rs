//! How long this job may run.

use std::env;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// Time kept back for the last checkpoint and the job script, unless that is more than a fifth of the limit.
const MARGIN: Duration = Duration::from_secs(120);
/// A busy SLURM controller must not hold up the run.
const SQUEUE_PATIENCE: Duration = Duration::from_secs(10);
/// Without its limit a job is killed at it, so one lost answer is not taken for none.
const SQUEUE_ATTEMPTS: usize = 3;

pub fn less_margin(limit: Duration) -> Duration {
    limit - MARGIN.min(limit / 5)
}

/// The value of `--walltime`. SLURM reads 1:30 as minutes and seconds and people as hours and minutes, so it is refused.
pub fn parse_limit(text: &str) -> Result<Duration, String> {
    match parse_clock(text).filter(|_| text.matches(':').count() == 2) {
        Some(Duration::ZERO) => Err("must be longer than zero".into()),
        Some(limit) => Ok(limit),
        None => Err("write H:MM:SS or D-HH:MM:SS, as in 0:30:00 for half an hour".into()),
    }
}

/// `[[D-]H:]M:S`, as `squeue` prints it.
fn parse_clock(text: &str) -> Option<Duration> {
    let number = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
    let (days, clock) = text.trim().split_once('-').unwrap_or(("0", text.trim()));
    let (hours, minutes, seconds) = match clock.split(':').map(number).collect::<Option<Vec<_>>>()?[..] {
        [minutes, seconds] => (0, minutes, seconds),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    Some(Duration::from_secs(((number(days)? * 24 + hours) * 60 + minutes) * 60 + seconds))
}

/// The time that this process has: the user's `--walltime`, or what is left of the SLURM job around it if that is less.
pub fn limit(walltime: Option<Duration>) -> Option<Duration> {
    let job = slurm_job();
    let answer = job.as_ref().and_then(|job| (0..SQUEUE_ATTEMPTS).find_map(|_| ask_squeue(job)));
    if answer.as_ref().is_some_and(|answer| answer.trim() == "UNLIMITED") {
        return walltime;
    }
    if let Some(left) = answer.as_deref().and_then(parse_clock) {
        return Some(walltime.map_or(left, |walltime| walltime.min(left)));
    }
    let limit = walltime.or_else(time_to_first_limit);
    if let Some(job) = job.filter(|_| limit.is_none()) {
        log::warn!("squeue did not tell the time limit of job {job}; give --walltime to stop before it");
    }
    limit
}

fn slurm_job() -> Option<String> {
    // The plain id of an array's last task names the whole array.
    let task = env::var("SLURM_ARRAY_JOB_ID").ok().zip(env::var("SLURM_ARRAY_TASK_ID").ok());
    task.map(|(array, task)| format!("{array}_{task}")).or_else(|| env::var("SLURM_JOB_ID").ok())
}

/// From version 23.02 on, SLURM tells the limit with which the job started. It may have been changed since.
fn time_to_first_limit() -> Option<Duration> {
    let end = Duration::from_secs(env::var("SLURM_JOB_END_TIME").ok()?.parse().ok()?);
    Some(end.saturating_sub(SystemTime::now().duration_since(UNIX_EPOCH).ok()?))
}

fn ask_squeue(job: &str) -> Option<String> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%L", "--jobs", job]);
    let mut child = squeue.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let start = Instant::now();
    while child.try_wait().ok()?.is_none() {
        if start.elapsed() > SQUEUE_PATIENCE {
            let _ = child.kill().and_then(|()| child.wait());
            return None;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let output = child.wait_with_output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_and_ambiguous_ones_refused() {
        assert_eq!(parse_limit("1:02:03"), Ok(Duration::from_secs(3723)));
        assert_eq!(parse_limit("2-00:00:01"), Ok(Duration::from_secs(172_801)));
        assert_eq!(parse_clock("4:05\n"), Some(Duration::from_secs(245)));
        assert_eq!(parse_clock("UNLIMITED"), None);
        for text in ["1:30", "90", "0:00:00", "-1:00:00", "1:xx:00", ""] {
            assert!(parse_limit(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_limit_shorter_than_the_margin_leaves_time_to_work() {
        assert_eq!(less_margin(Duration::from_secs(60)), Duration::from_secs(48));
        assert_eq!(less_margin(Duration::from_secs(3600)), Duration::from_secs(3480));
    }
}
