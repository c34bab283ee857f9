//! The command `configs`.

use serde_json::json;

use super::args::FormatArgs;
use super::shipped::{SHIPPED, find, names};
use crate::error::{Error, Result};
use crate::input::{TomlFile, did_you_mean};

/// Prints the configuration `name`, or the list of all.
pub fn print(name: Option<&str>, format: FormatArgs) -> Result<()> {
    let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['#', ' ']);
    let Some(name) = name else {
        let width = SHIPPED.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let list: String = SHIPPED.iter().map(|(name, text)| format!("{name:width$}  {}\n", title(text))).collect();
        return format.print(list, || Ok(SHIPPED.iter().map(|(name, text)| (*name, title(text))).collect()));
    };
    let unknown = || format!("no shipped configuration is called `{name}`{}", did_you_mean(name, &names()));
    let (name, text) = find(name).ok_or_else(|| Error::BadInput(unknown()))?;
    format.print(text, || Ok(json!(TomlFile { path: name.into(), text: (*text).to_owned() }.parse()?)))
}
