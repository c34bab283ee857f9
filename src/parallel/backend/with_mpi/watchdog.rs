//! Ends a process that waits too long for other ranks. MPI itself would wait until the allocation ran out.

use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::parallel::identity::host_name;

const VARIABLE: &str = "CRITCOLLAPSE_PATIENCE";
const DEFAULT_SECONDS: u32 = 600;
const TICKS_PER_SECOND: u64 = 4;
/// Higher ranks wait up to this many seconds longer, so that few speak before the launcher ends them all.
const MOST_STAGGER: usize = 5;
/// MPI gets at most this long to end, once all the work is done.
const SECONDS_TO_END: u64 = 30;

static EXIT_CODE: OnceLock<u8> = OnceLock::new();
static OPEN_WAITS: AtomicUsize = AtomicUsize::new(0);
static SIGNS_OF_LIFE: AtomicU64 = AtomicU64::new(0);

/// How long a rank waits without a sign of life from the others; `None` for ever.
pub(super) fn patience() -> Result<Option<Duration>> {
    let Some(text) = std::env::var_os(VARIABLE) else { return Ok(Some(Duration::from_secs(DEFAULT_SECONDS.into()))) };
    let seconds = text.to_str().and_then(|text| text.parse::<u32>().ok()).ok_or_else(|| {
        Error::BadInput(format!("{VARIABLE} = {text:?}: must be a whole number of seconds, or 0 for no limit"))
    })?;
    Ok((seconds > 0).then(|| Duration::from_secs(seconds.into())))
}

/// Starts the thread that watches every [`Wait`] of this process.
pub(super) fn start(patience: Duration, rank: usize) {
    let seconds = patience.as_secs();
    let limit = move || match EXIT_CODE.get() {
        Some(_) => seconds.min(SECONDS_TO_END),
        None => seconds + rank.min(MOST_STAGGER) as u64,
    };
    std::thread::spawn(move || {
        // It counts ticks and reads no clock, so the time that a job spends suspended does not count.
        let (mut seen, mut silent_ticks) = (0, 0);
        while silent_ticks < limit() * TICKS_PER_SECOND {
            std::thread::sleep(Duration::from_millis(1000 / TICKS_PER_SECOND));
            let signs = SIGNS_OF_LIFE.load(Relaxed);
            silent_ticks = if signs == seen && OPEN_WAITS.load(Relaxed) > 0 { silent_ticks + 1 } else { 0 };
            seen = signs;
        }
        if let Some(&code) = EXIT_CODE.get() {
            leave(code, if rank == 0 { "warning: MPI_Finalize hangs; leaving with all output written\n" } else { "" });
        }
        let cause = match seen {
            0 => "MPI did not start: the launcher has not started every rank, or they cannot reach one another",
            _ => "a node, the network or the file system has stopped answering; resume from the last checkpoint",
        };
        let who = format!("rank {rank} on {}", host_name());
        leave(
            1,
            &format!("error: {who} has heard nothing from the other ranks for {seconds} s ({VARIABLE}): {cause}\n"),
        );
    });
}

fn leave(exit_code: u8, message: &str) -> ! {
    let _ = std::io::stderr().write_all(message.as_bytes());
    // SAFETY: it only ends the process. Exit handlers and MPI_Abort would wait for the lost ranks too.
    unsafe { libc::_exit(exit_code.into()) }
}

/// From now on a hang is no failure: every rank has done its work, with this outcome.
pub(super) fn settle(exit_code: u8) {
    EXIT_CODE.get_or_init(|| exit_code);
}

pub(super) fn note_sign_of_life() {
    SIGNS_OF_LIFE.fetch_add(1, Relaxed);
}

/// While it lives, this rank waits for others, and the watchdog counts.
#[must_use]
pub struct Wait(());

impl Wait {
    pub fn begin() -> Self {
        OPEN_WAITS.fetch_add(1, Relaxed);
        Self(())
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        OPEN_WAITS.fetch_sub(1, Relaxed);
        note_sign_of_life();
    }
}
