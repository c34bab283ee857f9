//! One key with one value: how a campaign gives any key a value of its own in each run.

use serde::{Deserialize, Serialize};

use crate::input::number::parse_tabulated;

/// A longer name for a folder is cut.
const LONGEST_TAG: usize = 120;

/// It acts as one more `--set`, so the value may be a number, a word or the name of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Setting {
    /// Dotted.
    pub key: String,
    pub value: String,
}

impl Setting {
    /// A number has one spelling, however it was written.
    pub fn new(key: &str, value: &str) -> Self {
        let spell = |number: f64| format!("{number:?}").trim_end_matches(".0").to_owned();
        Self { key: key.to_owned(), value: parse_tabulated(value).map_or_else(|_| value.to_owned(), spell) }
    }

    /// As `--set` takes it.
    pub fn assignment(&self) -> String {
        format!("{}={}", self.key, self.value)
    }

    /// A part of a folder's name that tells these settings from any others, such as `r_c_3`. Empty for none.
    pub fn tag(settings: &[Self]) -> String {
        let word = |setting: &Self| format!("{}_{}", setting.key.rsplit('.').next().unwrap_or_default(), setting.value);
        let whole = Vec::from_iter(settings.iter().map(word)).join("_");
        let is_safe = |letter: &char| letter.is_ascii_alphanumeric() || "._-+".contains(*letter);
        let safe: String = whole.chars().filter(is_safe).take(LONGEST_TAG).collect();
        if safe == whole { safe } else { format!("{safe}_{:08x}", xxhash_rust::xxh3::xxh3_64(whole.as_bytes()) as u32) }
    }
}
