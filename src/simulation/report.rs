//! What a run tells its user: `run.log`, and a status line on a terminal or plain lines in a batch log.

use std::cell::RefCell;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use log::{Level, Log, Metadata, Record};

use super::progress::Progress;
use super::status_line::{StatusLine, describe_duration};
use crate::config::Config;
use crate::diagnostics::LEAST_CELLS;
use crate::error::{AtPath, Result};
use crate::math::estimate::{clock, short};
use crate::storage::{Fate, Remnant, Summary};
use crate::warning::Warning;

/// Plain lines start this often and thin out as the run ages, down to the second interval.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(300));
/// However long a run takes, this part of the time that its campaign was expected to need is still ahead.
const LEAST_SHARE_LEFT: f64 = 0.2;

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

/// A run's place in a campaign, which reports the run's outcome itself.
#[derive(Clone, Debug)]
pub struct PartOf {
    /// What the console calls the run.
    pub label: String,
    /// What the campaign is expected to take from the start of this run.
    pub seconds_left: Option<f64>,
}

pub(super) struct Reporter {
    file: Option<File>,
    is_root: bool,
    campaign: Option<PartOf>,
    status: Option<StatusLine>,
    start: Instant,
    last_line: Instant,
    /// The warnings said so far.
    said: Vec<Warning>,
}

impl Reporter {
    pub fn new(is_root: bool, campaign: Option<PartOf>) -> Self {
        HELD.set(Some(Vec::new()));
        let now = Instant::now();
        Self { file: None, is_root, campaign, status: None, start: now, last_line: now, said: Vec::new() }
    }

    /// Opens the log file and, on a terminal, the status line. For the root.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        self.file = Some(File::options().create(true).append(true).open(path).at_path(path)?);
        self.status = log::log_enabled!(Level::Info).then(StatusLine::if_watched).flatten();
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
            let seconds = self.seconds();
            let lines: String = message.lines().map(|line| format!("[{seconds:9.2} s] {line}\n")).collect();
            // The results matter more than the log, and their own writes report a disk that fails.
            let _ = file.write_all(lines.as_bytes());
        }
    }

    fn say(&self, level: Level, message: &str) {
        self.note(&format!("{}{message}", if level == Level::Warn { "warning: " } else { "" }));
        if self.campaign.is_none() {
            self.print(level, message);
        }
    }

    fn print(&self, level: Level, message: &str) {
        if self.is_root {
            self.status.iter().for_each(StatusLine::clear);
            log::log!(target: REPORTED, level, "{}", message.trim_end());
        }
    }

    pub fn progress(&mut self, progress: &Progress, config: &Config) {
        self.pass_on();
        if let Some(status) = self.status.as_ref().filter(|status| status.is_due()) {
            let limits = &config.evolution;
            let done = (progress.t / limits.t_end).max(progress.steps as f64 / limits.max_steps as f64);
            let clock = format!("{}, {:.0}% of the limit", describe_duration(self.seconds()), 100.0 * done);
            status.show([self.outlook().unwrap_or(clock)].into_iter().chain(readings(progress, config)));
        }
        if self.last_line.elapsed() >= (self.start.elapsed() / 10).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1) {
            self.last_line = Instant::now();
            let mut warnings = progress.audit.warnings();
            warnings.retain(|warning| self.said.iter().all(|said| said.code != warning.code));
            self.warn_of_new(warnings);
            let line = readings(progress, config).join("  ");
            self.note(&line);
            if self.status.is_none() {
                self.print(Level::Info, &self.outlook().map_or(line.clone(), |outlook| format!("{outlook}: {line}")));
            }
        }
    }

    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn outlook(&self) -> Option<String> {
        let PartOf { label, seconds_left } = self.campaign.as_ref()?;
        let left = seconds_left.map(|total| (total - self.seconds()).max(LEAST_SHARE_LEFT * total));
        Some(left.map_or(label.clone(), |left| format!("{label}, about {} left", describe_duration(left))))
    }
}

/// The most telling first, since a narrow terminal loses the last.
fn readings(progress: &Progress, config: &Config) -> Vec<String> {
    let Progress { steps, t, tau, rho_max_now, n_r, n_theta, .. } = progress;
    let peak = if config.has_matter() { "rho_max" } else { "curvature_max" };
    let mut readings =
        vec![format!("step {steps}"), format!("t {}", clock(*t, 4)), format!("{peak} {rho_max_now:.3e}")];
    readings.extend(progress.findings.horizon.as_ref().map(|horizon| format!("horizon mass {:.4e}", horizon.mass)));
    readings.extend([format!("tau {}", clock(*tau, 6)), format!("n_r {n_r}")]);
    readings.extend((*n_theta != config.n_theta()).then(|| format!("n_theta {n_theta}")));
    readings
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.pass_on();
        HELD.set(None);
        self.status.iter().for_each(StatusLine::clear);
    }
}

/// What became of a run, in plain words.
pub fn describe_fate(summary: &Summary) -> String {
    let verdict = match (summary.fate, summary.mass_bh) {
        (Fate::Failed, _) => format!("failed: {}", summary.failure.as_deref().unwrap_or("no reason was recorded")),
        _ if summary.interrupted => format!("stopped early, at t = {}", short(summary.t)),
        (Fate::BlackHole, Some(mass)) => format!("a black hole of mass {} formed", short(mass)),
        (Fate::BlackHole, None) => "a black hole formed, its mass not yet settled".into(),
        (Fate::Dispersed, _) if summary.is_vacuum() => {
            format!("the waves dispersed, after a peak curvature of {}", short(summary.peak()))
        }
        (Fate::Dispersed, _) => format!("the matter dispersed, after a peak density of {}", short(summary.rho_max)),
        (Fate::Bound, _) => format!("the field stayed bound{}", describe_star(summary)),
        (Fate::Undecided, _) => match summary.warnings.iter().find(|warning| warning.code == "undecided") {
            Some(reason) => format!("undecided: {reason}"),
            None => "undecided at the limit (evolution.t_end or evolution.max_steps)".into(),
        },
    };
    let caveat = match summary.resolved {
        true => "",
        false if summary.fewest_cells < LEAST_CELLS => "; UNDER-RESOLVED",
        false => "; IN DOUBT (see the warnings)",
    };
    format!("{verdict}{caveat}")
}

/// What follows the word "bound".
pub fn describe_star(summary: &Summary) -> String {
    let words = |Remnant { mass, periods }| {
        format!(", as a star of mass {}, for the {periods:.0} periods up to t = {}", short(mass), short(summary.t))
    };
    summary.star.map(words).unwrap_or_default()
}

/// Where a run ended and what it took, in a line.
pub fn describe_end(summary: &Summary) -> String {
    let (Summary { t, tau, steps, wall_seconds, .. }, (key, peak)) = (summary, summary.named_peak());
    let radiated = summary.radiated_energy.map(|energy| format!(", radiated_energy {energy:.5e}")).unwrap_or_default();
    let mass = summary.mass_bh.map(|mass| format!("mass_bh {mass:.5e}, ")).unwrap_or_default();
    let (t, tau) = (clock(*t, 4), clock(*tau, 6));
    format!("{mass}{key} {peak:.5e}{radiated}; t {t}, tau {tau}, {steps} steps, {wall_seconds:.1} s")
}
