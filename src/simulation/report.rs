//! What a run tells its user: `run.log`, and a bar on a terminal or plain lines in a batch log.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::{Level, Log, Metadata, Record};

use super::Progress;
use crate::config::Config;
use crate::diagnostics::{Fate, LEAST_CELLS};
use crate::error::{AtPath, Result};
use crate::io::Summary;
use crate::warning::Warning;

/// Plain lines start this often and thin out as the run ages, down to the second interval.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(300));
const BAR_LENGTH: u64 = 1000;
const BAR_REDRAWS_PER_SECOND: u8 = 5;

/// Marks the records that a reporter has seen already.
const REPORTED: &str = "critcollapse::run";

thread_local! {
    /// While a run is going on: what the modules below it have logged since its reporter last looked.
    static HELD: RefCell<Option<Vec<(Level, String)>>> = const { RefCell::new(None) };
}

/// A logger that hands what is logged during a run to that run, so that it reaches `run.log` too.
pub struct RunLogger<L> {
    pub console: L,
}

impl<L: Log> Log for RunLogger<L> {
    fn enabled(&self, metadata: &Metadata) -> bool {
        self.console.enabled(metadata)
    }

    fn log(&self, record: &Record) {
        let is_for_run = record.level() <= Level::Info && record.target() != REPORTED;
        HELD.with_borrow_mut(|held| match held {
            Some(held) if is_for_run => held.push((record.level(), record.args().to_string())),
            _ => self.console.log(record),
        });
    }

    fn flush(&self) {
        self.console.flush();
    }
}

pub(super) struct Reporter {
    file: Option<File>,
    on_console: bool,
    bar: Option<ProgressBar>,
    start: Instant,
    last_line: Instant,
    /// The warnings said so far.
    said: Vec<Warning>,
}

impl Reporter {
    pub fn new(on_console: bool) -> Self {
        HELD.set(Some(Vec::new()));
        Self { file: None, on_console, bar: None, start: Instant::now(), last_line: Instant::now(), said: Vec::new() }
    }

    /// Opens the log file and, on a terminal, the bar. For the root.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        self.file = Some(File::options().create(true).append(true).open(path).at_path(path)?);
        self.bar = (self.on_console && log::log_enabled!(Level::Info) && user_is_watching()).then(new_bar);
        Ok(())
    }

    /// Says what the modules below have logged.
    pub fn pass_on(&self) {
        let held = HELD.with_borrow_mut(|held| held.as_mut().map(std::mem::take));
        held.into_iter().flatten().for_each(|(level, message)| self.say(level, &message));
    }

    pub fn info(&self, message: &str) {
        self.say(Level::Info, message);
    }

    pub fn warn(&self, message: &str) {
        self.say(Level::Warn, message);
    }

    /// Says those of the run's `warnings` that it has not said in these words.
    pub fn warn_of_new(&mut self, warnings: Vec<Warning>) {
        for warning in warnings {
            if !self.said.contains(&warning) {
                self.warn(&warning.message);
                self.said.push(warning);
            }
        }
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
        let print = || log::log!(target: REPORTED, level, "{}", message.trim_end());
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None if self.on_console => print(),
            None => {}
        }
    }

    pub fn progress(&mut self, progress: &Progress, config: &Config) {
        self.pass_on();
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
            let mut warnings = progress.audit.warnings();
            warnings.retain(|warning| self.said.iter().all(|said| said.code != warning.code));
            self.warn_of_new(warnings);
            if self.bar.is_some() { self.note(&describe()) } else { self.info(&describe()) }
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.pass_on();
        HELD.set(None);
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
    let caveat = match summary.resolved {
        true => "",
        false if summary.fewest_cells < LEAST_CELLS => ", UNDER-RESOLVED",
        false => ", IN DOUBT (see the warnings)",
    };
    format!("{verdict}{caveat}: rho_max {rho_max:.5e}; t {t:.4}, tau {tau:.6}, {steps} steps, {wall_seconds:.1} s")
}
