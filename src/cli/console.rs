//! Results go to standard output; progress, warnings and errors to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use log::{Level, LevelFilter};

use crate::error::{AtPath, Error, Result};
use crate::parallel::World;
use crate::simulation::RunLogger;

/// Sends the first process's log to standard error, at the level that `RUST_LOG` names.
pub fn start_logging() {
    let mut logger = env_logger::Builder::new();
    if World::is_first_process() {
        logger.parse_env(env_logger::Env::default().default_filter_or("info"));
    } else {
        logger.filter_level(LevelFilter::Off);
    }
    logger.format(|line, record| {
        let prefix = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        writeln!(line, "{prefix}{}", record.args())
    });
    let console = logger.build();
    // `run.log` gets its lines however quiet the console is.
    let level = console.filter().max(LevelFilter::Info);
    // A program that embeds this one may have a logger of its own.
    if log::set_boxed_logger(Box::new(RunLogger { console })).is_ok() {
        log::set_max_level(level);
    }
}

/// Prints a result, ending in one newline. A reader that has left, like `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.at_path(Path::new("standard output")),
    }
}

pub fn complain(error: &Error) {
    let _ = std::io::stderr().write_all(format!("error: {error}\n").as_bytes());
}
