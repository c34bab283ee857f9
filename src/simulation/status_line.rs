//! One line at the foot of a terminal, rewritten in place and never wider than the terminal.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::IsTerminal;
use std::os::unix::fs::OpenOptionsExt;
use std::time::{Duration, Instant};

use console::Term;

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
const SEPARATOR: &str = "  ";

pub(super) struct StatusLine {
    /// Only for its size: under mpirun, what we write must queue behind our other messages.
    terminal: Term,
    /// When the line on the screen was drawn.
    drawn: Cell<Option<Instant>>,
}

impl StatusLine {
    /// `None` unless our messages reach a terminal, directly or through the mpirun that started us.
    pub fn if_watched() -> Option<Self> {
        std::env::var("TERM").ok().filter(|terminal| terminal != "dumb")?;
        let terminal = if std::io::stderr().is_terminal() { Term::stderr() } else { launchers_terminal()? };
        Some(Self { terminal, drawn: Cell::new(None) })
    }

    pub fn is_due(&self) -> bool {
        self.drawn.get().is_none_or(|then| then.elapsed() >= REDRAW_INTERVAL)
    }

    pub fn show(&self, fields: impl IntoIterator<Item = String>) {
        // Some terminals wrap as soon as their last column is written.
        let line = fitted(fields, usize::from(self.terminal.size().1).saturating_sub(1));
        let _ = Term::stderr().clear_line().and_then(|()| Term::stderr().write_str(&line));
        self.drawn.set(Some(Instant::now()));
    }

    pub fn clear(&self) {
        if self.drawn.take().is_some() {
            let _ = Term::stderr().clear_line();
        }
    }
}

fn launchers_terminal() -> Option<Term> {
    let parent = format!("/proc/{}", std::os::unix::process::parent_id());
    let (name, stderr) = (fs::read_to_string(format!("{parent}/comm")).ok()?, format!("{parent}/fd/2"));
    ["mpirun", "mpiexec", "orterun", "prterun"].iter().find(|launcher| name.starts_with(*launcher))?;
    let device = fs::read_link(stderr).ok().filter(|device| device.starts_with("/dev/pts"))?;
    let open = || File::options().write(true).custom_flags(libc::O_NOCTTY).open(&device).ok();
    Some(Term::read_write_pair(open()?, open()?))
}

/// The fields that fit whole, so that no number is cut.
fn fitted(fields: impl IntoIterator<Item = String>, width: usize) -> String {
    fields.into_iter().fold(String::new(), |line, field| {
        let longer = if line.is_empty() { field } else { format!("{line}{SEPARATOR}{field}") };
        if longer.chars().count() <= width { longer } else { line }
    })
}

/// Roughly, in the unit that a person would use.
pub fn describe_duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{:.0} s", seconds.max(1.0)),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
