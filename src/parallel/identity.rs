//! Names for this node and this job.

use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

static JOB: OnceLock<u64> = OnceLock::new();

/// A random number that all the ranks of one launch share.
pub fn job_id() -> u64 {
    *JOB.get_or_init(|| RandomState::new().hash_one(host_name()))
}

/// Takes the root's number. Call it before any other use of [`job_id`].
pub(super) fn adopt_job_id(id: u64) {
    JOB.get_or_init(|| id);
}

pub fn host_name() -> String {
    let mut name = [0_u8; 256];
    // SAFETY: the buffer is as long as the call is told.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
