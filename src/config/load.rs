//! From a file and `--set` arguments to a validated configuration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::automatic::Automatic;
use super::keys;
use super::schema::{Config, NEUTRAL};
use super::tables::{self, FILES};
use super::text::read_text;
use super::toml_file::{line_of, parse_text};
use super::validate::Fault;
use crate::error::{Error, Result};

impl Config {
    /// The defaults, overlaid by the file at `path` and then by each `KEY=VALUE` of `overrides`.
    pub fn load(path: Option<&Path>, overrides: &[String]) -> Result<Self> {
        let Some(path) = path else { return Self::from_text("", Path::new(""), overrides) };
        let text = read_text(path)?;
        if text.trim().is_empty() {
            log::warn!("{} is empty, so every key has its default", path.display());
        }
        Self::from_text(&text, path, overrides)
    }

    /// Like [`Self::load`], for the `text` of a file that messages call `source`.
    pub(crate) fn from_text(text: &str, source: &Path, overrides: &[String]) -> Result<Self> {
        let mut draft = Draft::default();
        draft.set_table("", parse_text(text, source)?, Origin::File { path: source, text })?;
        for assignment in overrides {
            let Some((key, value)) = assignment.split_once('=') else {
                return Err(Error::BadInput(format!(
                    "--set {assignment}: write KEY=VALUE, as in initial_data.eta=0.12"
                )));
            };
            // The shell has eaten any quotes, so what is no TOML value is text.
            let value = value.trim().parse().unwrap_or_else(|_| Value::from(value.trim()));
            draft.set(key.trim(), value, Origin::CommandLine)?;
        }
        draft.finish()
    }

    /// The configuration in `text`; `source` names it in messages.
    pub(crate) fn from_toml(text: &str, source: &Path) -> Result<Self> {
        Self::from_text(text, source, &[])
    }

    /// The configuration in a table that is part of the file `source`.
    pub(crate) fn from_table(table: Table, source: &Path) -> Result<Self> {
        let mut draft = Draft::default();
        draft.set_table("", table, Origin::File { path: source, text: "" })?;
        draft.finish()
    }

    /// A validated copy with one key changed.
    pub(crate) fn with(&self, dotted_key: &str, value: Value) -> Result<Self> {
        let present = self.entries().into_iter().filter_map(|(key, value)| Some((key, (value?, Origin::Program))));
        let mut draft = Draft { values: present.collect(), ..Draft::default() };
        draft.set(dotted_key, value, Origin::Program)?;
        draft.finish()
    }
}

/// Where a value came from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    File { path: &'a Path, text: &'a str },
    CommandLine,
    Program,
}

impl Origin<'_> {
    fn blame(self, key: &str, cause: &str) -> Error {
        Error::BadInput(match self {
            Self::File { path, text } => {
                let line = line_of(text, key).map(|line| format!(":{line}")).unwrap_or_default();
                format!("{}{line}: {cause}", path.display())
            }
            Self::CommandLine => format!("--set: {cause}"),
            Self::Program => cause.into(),
        })
    }
}

/// Values by dotted key, each known and of the right type.
#[derive(Default)]
struct Draft<'a> {
    values: BTreeMap<String, (Value, Origin<'a>)>,
    /// For the tables that come from files: the file, and each row's line in it.
    files: BTreeMap<&'static str, (PathBuf, Vec<usize>)>,
}

impl<'a> Draft<'a> {
    fn set_table(&mut self, prefix: &str, table: Table, origin: Origin<'a>) -> Result<()> {
        for (file, rows) in FILES {
            let has_rows =
                table.get(keys::name_of(rows)).and_then(Value::as_array).is_some_and(|rows| !rows.is_empty());
            if has_rows && table.contains_key(keys::name_of(file)) {
                return Err(origin.blame(file, &format!("give {file} or {rows}, not both")));
            }
        }
        // Empty rows must not undo a file, so that comes last.
        let (files, others): (Vec<_>, Vec<_>) =
            table.into_iter().partition(|(name, _)| FILES.iter().any(|(file, _)| name == keys::name_of(file)));
        others
            .into_iter()
            .chain(files)
            .try_for_each(|(name, value)| self.set(&format!("{prefix}{name}"), value, origin))
    }

    fn set(&mut self, key: &str, value: Value, origin: Origin<'a>) -> Result<()> {
        if let Value::Table(table) = value {
            return self.set_table(&format!("{key}."), table, origin);
        }
        let blame = |cause: String| origin.blame(key, &cause);
        keys::check_known(key).map_err(blame)?;
        self.files.remove(key);
        if let Some(&(_, rows_key)) = FILES.iter().find(|(file, _)| *file == key) {
            let file =
                value.as_str().ok_or_else(|| blame(format!("{key} = {value}: must be a file name in quotes")))?;
            let folder = if let Origin::File { path, .. } = origin { path.parent() } else { None };
            let path = folder.unwrap_or(Path::new("")).join(file);
            let rows = tables::read(rows_key, &path).map_err(|error| blame(format!("{key}: {error}")))?;
            let (lines, rows): (Vec<_>, Vec<_>) = rows.into_iter().map(|(line, row)| (line, row.to_vec())).unzip();
            self.set(rows_key, rows.into(), origin)?;
            self.files.insert(rows_key, (path, lines));
            return Ok(());
        }
        match keys::coerce(key, value).map_err(blame)? {
            Some(value) => self.values.insert(key.into(), (value, origin)),
            None => self.values.remove(key),
        };
        Ok(())
    }

    fn finish(self) -> Result<Config> {
        let values = self.values.iter().map(|(key, (value, _))| (key.as_str(), value));
        let mut config = keys::assemble(values).map_err(|error| Error::BadInput(error.message().into()))?;
        config.automatic = Automatic::ALL.into_iter().filter(|key| !self.values.contains_key(key.key())).collect();
        for (key, (value, _)) in &self.values {
            let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
            let is_neutral = number.is_some_and(|number| NEUTRAL.contains(&(key, number)));
            if let Some(owner) = config.other_owner(key).filter(|_| !is_neutral) {
                return Err(self.blame(key, |key| format!("{key} has no meaning here: it belongs to {owner}")));
            }
        }
        config.drop_foreign_defaults();
        config.validate().map_err(|Fault { key, message, row }| {
            self.blame(key, |given| match (row, self.files.get(key)) {
                (Some(row), Some((path, lines))) => format!("{given}: {}:{}: {message}", path.display(), lines[row]),
                (Some(row), None) => format!("{key}, row {}: {message}", row + 1),
                (None, _) => message,
            })
        })?;
        Ok(config)
    }

    /// `cause` gets the key as the user gave it: the file's, for rows that were read from one.
    fn blame(&self, key: &str, cause: impl FnOnce(&str) -> String) -> Error {
        let file = FILES.iter().find(|(_, rows)| *rows == key && self.files.contains_key(key));
        let given = file.map_or(key, |(file, _)| file);
        self.values.get(key).map_or(Origin::Program, |(_, origin)| *origin).blame(given, &cause(given))
    }
}
