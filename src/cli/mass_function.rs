//! The `mass-function` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::args::FormatArgs;
use crate::analysis::{self, AbundanceRequest};
use crate::config::Config;
use crate::error::Result;
use crate::input::parse_number;

#[derive(Args)]
pub struct MassFunctionArgs {
    /// Folder of a `search --each fluid.entry_mass=... --masses`
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Table of k and the power per ln k [default: the spectrum of the search]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    spectrum: Option<PathBuf>,
    /// The names of its columns, as in initial_data.profile_columns
    #[arg(long, value_name = "NAME,NAME", requires = "spectrum")]
    columns: Option<String>,
    /// Factor on a table's power; for a built-in spectrum its variance, which must be given
    #[arg(long, value_name = "A", value_parser = parse_number, allow_hyphen_values = true)]
    amplitude: Option<f64>,
    /// Move the spectrum so that its greatest power is at this k, in 1/Mpc; needed for a built-in one
    #[arg(long, value_name = "K", value_parser = parse_number, allow_hyphen_values = true)]
    k_peak: Option<f64>,
    /// Where to write mass_function.csv, mass_function.json and figures/ [default: DIR]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

pub fn mass_function(args: &MassFunctionArgs) -> Result<()> {
    let read = |file: &PathBuf| {
        let set = |key: &str, text: &str| format!("initial_data.{key}={}", toml::Value::from(text));
        let columns = args.columns.as_ref().map(|names| set("profile_columns", names));
        let keys = [set("family", "primordial"), set("spectrum", &file.to_string_lossy())].into_iter().chain(columns);
        Config::load(None, &Vec::from_iter(keys))
    };
    let other = args.spectrum.as_ref().map(read).transpose()?;
    let spectrum = other.and_then(|config| config.data().statistics()?.spectrum);
    let request = AbundanceRequest { spectrum, amplitude: args.amplitude, k_peak: args.k_peak };
    let (text, json) = analysis::mass_function(&args.folder, request, args.out.as_ref().unwrap_or(&args.folder))?;
    args.format.print(text, || Ok(json))
}
