//! The files of `configs/`, built in so that an installed binary has them too.

use super::console;
use crate::config::did_you_mean;
use crate::error::{Error, Result};

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*]
    };
}

/// Name and text. The first line of each says what it is.
const SHIPPED: &[(&str, &str)] = shipped![
    "centered",
    "off_center",
    "aspherical",
    "paper_scheme",
    "rotating",
    "paper",
    "paper-quick",
    "continuum",
    "fluids",
    "growing-mode",
    "rotation",
];

/// Prints the configuration `name`, or the list of all.
pub fn print(name: Option<&str>) -> Result<()> {
    let Some(name) = name else {
        let width = SHIPPED.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['#', ' ']);
        return console::print(
            SHIPPED.iter().map(|(name, text)| format!("{name:width$}  {}\n", title(text))).collect::<String>(),
        );
    };
    let name = name.trim_start_matches("configs/").trim_end_matches(".toml");
    match SHIPPED.iter().find(|(shipped, _)| *shipped == name) {
        Some((_, text)) => console::print(text),
        None => {
            let names: Vec<_> = SHIPPED.iter().map(|(name, _)| *name).collect();
            Err(Error::BadInput(format!("no shipped configuration is called `{name}`{}", did_you_mean(name, &names))))
        }
    }
}
