//! The files of `configs/`, built in so that an installed binary has them too.

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::{TomlFile, did_you_mean};

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*]
    };
}

/// Name and text. The first line of each says what it is.
pub(super) const SHIPPED: &[(&str, &str)] = shipped![
    "centered",
    "off_center",
    "aspherical",
    "paper_scheme",
    "rotating",
    "scalar",
    "star",
    "primordial",
    "brill",
    "teukolsky",
    "maxwell",
    "paper",
    "paper-quick",
    "continuum",
    "exponents",
    "fluids",
    "stability",
    "growing-mode",
    "rotation",
    "choptuik",
    "two-types",
    "cosmology",
    "benchmark",
];

pub(super) fn find(name: &str) -> Option<&'static (&'static str, &'static str)> {
    let name = name.trim_start_matches("configs/").trim_end_matches(".toml");
    SHIPPED.iter().find(|(shipped, _)| *shipped == name)
}

pub(super) fn names() -> Vec<&'static str> {
    SHIPPED.iter().map(|(name, _)| *name).collect()
}

/// The file at `path`, or else the shipped one of that name. A folder does not hide it: results often bear the name.
pub fn file_or_shipped(path: &Path) -> Result<TomlFile> {
    let is_file = path.symlink_metadata().is_ok() && !path.is_dir();
    let name = path.to_str().filter(|_| !is_file);
    if let Some((name, text)) = name.and_then(find) {
        log::info!("using the shipped configuration `{name}`");
        return Ok(TomlFile { path: path.to_owned(), text: (*text).to_owned() });
    }
    TomlFile::read(path).map_err(|error| match name.filter(|name| !name.contains(['/', '.'])) {
        Some(name) => {
            Error::BadInput(format!("{error}, nor is it a shipped configuration{}", did_you_mean(name, &names())))
        }
        None => error,
    })
}
