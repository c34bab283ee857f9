//! The signals that ask a job to write a checkpoint and stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ};
use signal_hook::flag;

use crate::error::{Error, Result};

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on SIGUSR1, SIGUSR2, SIGTERM and Ctrl-C set [`stop_requested`]; a second Ctrl-C ends the process at once.
pub fn catch_stop_signals() -> Result<()> {
    let register = || -> std::io::Result<()> {
        let interrupted = Arc::<AtomicBool>::default();
        flag::register_conditional_default(SIGINT, Arc::clone(&interrupted))?;
        flag::register(SIGINT, interrupted)?;
        // Caught, a file past `ulimit -f` is an error with a path instead of a death.
        flag::register(SIGXFSZ, Arc::default())?;
        [SIGUSR1, SIGUSR2, SIGTERM, SIGINT]
            .into_iter()
            .try_for_each(|signal| flag::register(signal, Arc::clone(&STOP)).map(drop))
    };
    register().map_err(|cause| Error::Fault(format!("cannot catch signals: {cause}")))
}

/// Whether such a signal has reached this process. The other ranks may not have seen it yet.
pub fn stop_requested() -> bool {
    STOP.load(Ordering::Relaxed)
}
