//! The processes between a launcher and this one.
//!
//! A launcher's variables pass to every descendant of the task that it starts. Behind a wrapper, such as a shell, `time`
//! or a debugger, this process is still the rank. Behind an interpreter, which has work of its own, it is not.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::{env, fs};

/// The names of executables, less any version.
const INTERPRETERS: [&str; 7] = ["python", "pypy", "julia", "R", "MATLAB", "octave-cli", "WolframKernel"];
/// How launchers' names begin. One that a task starts inherits the task's variables, and may hand out equal ones.
const LAUNCHERS: [&str; 8] = ["mpirun", "mpiexec", "orte", "prte", "hydra", "slurmstepd", "palsd", "flux"];

/// A running process. On a system without /proc nothing is known of it.
pub(super) struct Process(PathBuf);

/// The ancestors that were started with this process's values of `variables`, up to the launcher; the parent first.
pub(super) fn ancestors_in_task(variables: &[&str]) -> impl Iterator<Item = Process> {
    std::iter::successors(Process("/proc/self".into()).parent(), Process::parent)
        .take_while(|ancestor| ancestor.shares(variables) && !ancestor.is_launcher())
}

impl Process {
    pub fn is_interpreter(&self) -> bool {
        let name = self.executable();
        INTERPRETERS.contains(&name.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or_default())
    }

    fn is_launcher(&self) -> bool {
        let name = self.executable();
        LAUNCHERS.iter().any(|launcher| name.starts_with(launcher))
    }

    fn parent(&self) -> Option<Self> {
        let status = fs::read(self.0.join("status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        Some(Self(self.0.with_file_name(status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim())))
    }

    fn shares(&self, variables: &[&str]) -> bool {
        let Ok(environment) = fs::read(self.0.join("environ")) else { return false };
        let value = |name: &str| {
            environment
                .split(|&byte| byte == 0)
                .find_map(|entry| entry.strip_prefix(name.as_bytes())?.strip_prefix(b"="))
        };
        variables.iter().all(|name| value(name) == env::var_os(name).as_deref().map(OsStrExt::as_bytes))
    }

    fn executable(&self) -> String {
        let path = fs::read_link(self.0.join("exe")).unwrap_or_default();
        path.file_name().unwrap_or_default().to_string_lossy().into()
    }
}
