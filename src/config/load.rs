//! From a file and `--set` arguments to a validated configuration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::keys;
use super::numerics::Automatic;
use super::physics::{self, FAMILY, MODEL};
use super::schema::Config;
use crate::error::{Error, Result};
use crate::input::fault::Fault;
use crate::input::table::Request;
use crate::input::text::read_text;
use crate::input::toml_file::{line_of, parse_text};
use crate::input::{Account, FileKeys, Given};
use crate::matter::FAMILIES;

impl Config {
    /// The defaults, overlaid by the file at `path` and then by each `KEY=VALUE` of `overrides`.
    pub fn load(path: Option<&Path>, overrides: &[String]) -> Result<Self> {
        let text = path.map(read_text).transpose()?.unwrap_or_default();
        if let Some(path) = path.filter(|_| text.trim().is_empty()) {
            log::warn!("{} is empty, so every key has its default", path.display());
        }
        let (config, account) = Self::from_text(&text, path.unwrap_or(Path::new("")), overrides)?;
        account.log();
        Ok(config)
    }

    /// Like [`Self::load`], for the `text` of a file that messages call `source`. The caller tells of the tables.
    pub(crate) fn from_text(text: &str, source: &Path, overrides: &[String]) -> Result<(Self, Account)> {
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
        Ok(Self::from_text(text, source, &[])?.0)
    }

    /// The configuration in a table that is part of the file `source`.
    pub(crate) fn from_table(table: Table, source: &Path) -> Result<(Self, Account)> {
        let mut draft = Draft::default();
        draft.set_table("", table, Origin::File { path: source, text: "" })?;
        draft.finish()
    }

    /// A validated copy with one key changed.
    pub(crate) fn with(&self, dotted_key: &str, value: Value) -> Result<Self> {
        let present = self.entries().into_iter().filter_map(|(key, value)| Some((key, (value?, Origin::Program))));
        let mut draft = Draft { values: present.collect(), ..Draft::default() };
        draft.set(dotted_key, value, Origin::Program)?;
        Ok(draft.finish()?.0)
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
    /// The files that are to be read once the rest is known, and the labels of their columns, each by its key.
    paths: BTreeMap<&'static str, (PathBuf, Origin<'a>)>,
    labels: BTreeMap<&'static str, (Vec<String>, Origin<'a>)>,
    /// For the tables that come from files: the file, and each row's line in it.
    files: BTreeMap<&'static str, (PathBuf, Vec<usize>)>,
}

impl<'a> Draft<'a> {
    fn set_table(&mut self, prefix: &str, table: Table, origin: Origin<'a>) -> Result<()> {
        let file_keys = physics::files();
        for FileKeys { file, rows, .. } in &file_keys {
            let has_rows =
                table.get(keys::name_of(rows)).and_then(Value::as_array).is_some_and(|rows| !rows.is_empty());
            if has_rows && table.contains_key(keys::name_of(file)) {
                return Err(origin.blame(file, &format!("give {file} or {rows}, not both")));
            }
        }
        // Empty rows must not undo a file, so that comes last.
        let (files, others): (Vec<_>, Vec<_>) =
            table.into_iter().partition(|(name, _)| file_keys.iter().any(|keys| name == keys::name_of(keys.file)));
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
        let is_auto = value.as_str() == Some("auto");
        for &FileKeys { file, columns, rows, .. } in physics::files() {
            // Of a file and its rows, the later one holds.
            if key == rows || (key == file && is_auto) {
                if self.paths.remove(file).is_some() {
                    self.labels.remove(columns);
                }
                self.values.remove(rows);
            } else if key == file {
                let name =
                    value.as_str().ok_or_else(|| blame(format!("{key} = {value}: must be a file name in quotes")))?;
                let folder = if let Origin::File { path, .. } = origin { path.parent() } else { None };
                self.paths.insert(file, (folder.unwrap_or(Path::new("")).join(name), origin));
            } else if key == columns && is_auto {
                self.labels.remove(columns);
            } else if key == columns {
                let rule = || blame(format!("{key} = {value}: must be a list of names in quotes"));
                self.labels.insert(columns, (labels(&value).ok_or_else(rule)?, origin));
            }
            if key == file || key == columns {
                return Ok(());
            }
        }
        match keys::coerce(key, value).map_err(blame)? {
            Some(value) => self.values.insert(key.into(), (value, origin)),
            None => self.values.remove(key),
        };
        Ok(())
    }

    fn assemble(&self) -> Result<Config> {
        let [model, family] = [MODEL, FAMILY].map(|key| self.values.get(key).and_then(|(value, _)| value.as_str()));
        physics::choose(model, family).map_err(|cause| self.blame(FAMILY, |_| cause))?;
        let values = self.values.iter().map(|(key, (value, _))| (key.as_str(), value));
        keys::assemble(values).map_err(|error| Error::BadInput(error.message().into()))
    }

    /// Puts the rows of a file in its place. What its columns mean depends on the other keys.
    fn read_file(&mut self, keys: &FileKeys) -> Result<Account> {
        let &FileKeys { file, columns, rows: rows_key, read } = keys;
        let Some((path, origin)) = self.paths.remove(file) else { return Ok(Account::default()) };
        let labels = self.labels.remove(columns);
        let labels = labels.as_ref().map(|(labels, _)| &labels[..]);
        let quantities = Vec::from_iter(FAMILIES.iter().flat_map(|family| family.quantities).copied());
        let given = Given { value: &|key| Some(&self.values.get(key)?.0), quantities: &quantities };
        let mut reading = read(&Request { path: &path, labels, labels_key: Some(columns) }, &given)
            .map_err(|error| origin.blame(file, &format!("{file}: {error}")))?;
        if reading.rows.is_empty() {
            return Err(origin.blame(file, &format!("{file}: {}: holds only zeros", path.display())));
        }
        let (lines, rows): (Vec<_>, Vec<_>) = reading.rows.into_iter().unzip();
        let told = format!("{}: {} rows; {}", path.display(), rows.len(), reading.taken);
        for warning in &mut reading.warnings {
            warning.message = format!("{}: {warning}", path.display());
        }
        self.set(rows_key, rows.into(), origin)?;
        reading.implied.into_iter().try_for_each(|(key, value)| self.set(key, value, origin))?;
        self.files.insert(rows_key, (path, lines));
        Ok(Account { lines: vec![told], warnings: reading.warnings })
    }

    fn finish(mut self) -> Result<(Config, Account)> {
        let mut account = Account::default();
        let physics = self.assemble()?.physics;
        for keys in physics.family.files {
            account.absorb(self.read_file(keys)?);
        }
        // Several files may have their columns named by one key.
        for (&key, (_, origin)) in &self.labels {
            let files =
                Vec::from_iter(physics.family.files.iter().filter(|keys| keys.columns == key).map(|keys| keys.file));
            if !files.is_empty() && self.paths.is_empty() {
                return Err(origin
                    .blame(key, &format!("{key} names the columns of {}, which is not given", files.join(" or "))));
            }
        }
        let foreign = |key: &str, owner: String| format!("{key} has no meaning here: it belongs to {owner}");
        let unread = self.paths.iter().map(|(key, (_, origin))| (key, origin));
        if let Some((key, origin)) = unread.chain(self.labels.iter().map(|(key, (_, origin))| (key, origin))).next() {
            return Err(origin.blame(key, &foreign(key, physics.other_owner(key).unwrap_or_default())));
        }
        let mut config = self.assemble()?;
        config.automatic = Automatic::ALL.into_iter().filter(|key| !self.values.contains_key(key.key())).collect();
        for (key, (value, _)) in &self.values {
            let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
            let is_neutral = number.is_some() && number == physics::neutral(key);
            if let Some(owner) = config.physics.other_owner(key).filter(|_| !is_neutral) {
                return Err(self.blame(key, |key| foreign(key, owner)));
            }
        }
        config.validate().map_err(|Fault { key, message, row }| {
            self.blame(key, |given| match (row, self.files.get(key)) {
                (Some(row), Some((path, lines))) => match lines[row] {
                    0 => format!("{given}: {}: {message}", path.display()),
                    line => format!("{given}: {}:{line}: {message}", path.display()),
                },
                (Some(row), None) => format!("{key}, row {}: {message}", row + 1),
                (None, _) => message,
            })
        })?;
        let data = config.data();
        account.lines.extend(data.describe().into_iter().chain(data.model().describe()));
        Ok((config, account))
    }

    /// `cause` gets the key as the user gave it: the file's, for rows that were read from one.
    fn blame(&self, key: &str, cause: impl FnOnce(&str) -> String) -> Error {
        let file = physics::files().into_iter().find(|keys| keys.rows == key && self.files.contains_key(key));
        let given = file.map_or(key, |keys| keys.file);
        self.values.get(key).map_or(Origin::Program, |(_, origin)| *origin).blame(given, &cause(given))
    }
}

/// A list of names, or the text that a shell leaves of one.
fn labels(value: &Value) -> Option<Vec<String>> {
    let Some(text) = value.as_str() else { return value.clone().try_into().ok() };
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text);
    let separator = if text.contains(',') { ',' } else { ' ' };
    Some(text.split(separator).map(|label| label.trim().to_owned()).filter(|label| !label.is_empty()).collect())
}
