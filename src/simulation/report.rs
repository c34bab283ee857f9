//! What a run tells its user: `run.log`, and a bar on a terminal or plain lines in a batch log.

use std::fs::{self, File};
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::Level;

use super::Progress;
use crate::config::Config;
use crate::diagnostics::Fate;
use crate::error::{AtPath, Result};
use crate::io::Summary;

/// Plain lines start this often and thin out as the run ages, down to the second interval.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(300));
const BAR_LENGTH: u64 = 1000;
const BAR_REDRAWS_PER_SECOND: u8 = 5;

/// Silent on every rank but the root.
pub(super) struct Reporter {
    file: Option<File>,
    on_console: bool,
    bar: Option<ProgressBar>,
    start: Instant,
    last_line: Instant,
}

impl Reporter {
    pub fn silent() -> Self {
        Self { file: None, on_console: false, bar: None, start: Instant::now(), last_line: Instant::now() }
    }

    pub fn open(path: &Path, quiet: bool) -> Result<Self> {
        let mut reporter = Self::silent();
        reporter.file = Some(File::options().create(true).append(true).open(path).at_path(path)?);
        reporter.on_console = !quiet;
        reporter.bar = (!quiet && log::log_enabled!(Level::Info) && user_is_watching()).then(new_bar);
        Ok(reporter)
    }

    pub fn info(&self, message: &str) {
        self.say(Level::Info, message);
    }

    pub fn warn(&self, message: &str) {
        self.say(Level::Warn, message);
    }

    /// Writes to `run.log` only.
    pub fn note(&self, message: &str) {
        if let Some(mut file) = self.file.as_ref() {
            let seconds = self.start.elapsed().as_secs_f64();
            let lines: String = message.lines().map(|line| format!("[{seconds:9.2} s] {line}\n")).collect();
            // The results matter more than the log, and their own writes report a disk that fails.
            let _ = file.write_all(lines.as_bytes());
        }
    }

    fn say(&self, level: Level, message: &str) {
        self.note(&format!("{}{message}", if level == Level::Warn { "warning: " } else { "" }));
        let print = || log::log!(level, "{}", message.trim_end());
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None if self.on_console => print(),
            None => {}
        }
    }

    pub fn progress(&mut self, progress: &Progress, config: &Config) {
        let describe = || {
            let Progress { steps, t, tau, rho_max_now, n_r, .. } = progress;
            let horizon =
                progress.findings.horizon.as_ref().map(|horizon| format!("  horizon mass {:.4e}", horizon.mass));
            format!(
                "step {steps}  t {t:.4}  tau {tau:.6}  rho_max {rho_max_now:.3e}  n_r {n_r}{}",
                horizon.unwrap_or_default()
            )
        };
        if let Some(bar) = &self.bar {
            let limits = &config.evolution;
            let done = (progress.t / limits.t_end).max(progress.steps as f64 / limits.max_steps as f64);
            bar.set_position((done * BAR_LENGTH as f64) as u64);
            bar.set_message(describe());
        }
        if self.last_line.elapsed() >= (self.start.elapsed() / 10).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1) {
            self.last_line = Instant::now();
            if self.bar.is_some() { self.note(&describe()) } else { self.info(&describe()) }
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let target = ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::stderr()), BAR_REDRAWS_PER_SECOND);
    let style = ProgressStyle::with_template("{wide_msg}\n{elapsed_precise} [{bar:40}] {percent}% of the limit");
    ProgressBar::with_draw_target(Some(BAR_LENGTH), target)
        .with_style(style.expect("a valid template").progress_chars("=> "))
}

/// Whether our messages reach a terminal, directly or through the mpirun that started us.
fn user_is_watching() -> bool {
    let launcher_has_terminal = || {
        let parent = format!("/proc/{}", std::os::unix::process::parent_id());
        let name = fs::read_to_string(format!("{parent}/comm")).unwrap_or_default();
        ["mpirun", "mpiexec", "orterun", "prterun"].iter().any(|launcher| name.starts_with(launcher))
            && fs::read_link(format!("{parent}/fd/2")).is_ok_and(|device| device.starts_with("/dev/pts"))
    };
    std::env::var("TERM").is_ok_and(|terminal| terminal != "dumb")
        && (std::io::stderr().is_terminal() || launcher_has_terminal())
}

/// How a run ended, in a line.
pub fn describe_outcome(summary: &Summary) -> String {
    let Summary { rho_max, t, tau, steps, wall_seconds, .. } = summary;
    let verdict = match (summary.fate, summary.mass_bh) {
        (Fate::Failed, _) => "failed".into(),
        _ if summary.interrupted => "stopped early".into(),
        (Fate::BlackHole, Some(mass)) => format!("black hole of mass {mass:.5e}"),
        (Fate::BlackHole, None) => "black hole, its mass not yet settled".into(),
        (Fate::Dispersed, _) => "dispersed".into(),
        (Fate::Undecided, _) => "undecided at the limit (evolution.t_end or evolution.max_steps)".into(),
    };
    let caveat = if summary.resolved { "" } else { ", UNDER-RESOLVED" };
    format!("{verdict}{caveat}: rho_max {rho_max:.5e}; t {t:.4}, tau {tau:.6}, {steps} steps, {wall_seconds:.1} s")
}
