//! The dotted keys of the schema, and the spellings that their values may have.

use toml::Value;

use super::physics::{self, Entries, Physics, by_section, entries_of};
use super::schema::Config;
use crate::input::{closest, parse_number};

impl Config {
    /// This configuration's keys in the schema's order, with their values, or `None` where the choice is automatic.
    pub(super) fn entries(&self) -> Entries {
        [self.physics.entries(), self.numerical_entries()].concat()
    }

    fn numerical_entries(&self) -> Entries {
        let Self { grid, evolution, output, parallel, .. } = self;
        let tree = serde_json::json!({ "grid": grid, "evolution": evolution, "output": output, "parallel": parallel });
        let is_automatic = |key: &str| self.automatic.iter().any(|automatic| automatic.key() == key);
        entries_of(&tree).into_iter().map(|(key, value)| (key.clone(), value.filter(|_| !is_automatic(&key)))).collect()
    }
}

/// The configuration with these values and defaults for the rest, not yet validated.
pub(super) fn assemble<'a>(values: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Result<Config, toml::de::Error> {
    by_section(values).try_into()
}

pub(super) fn known_keys() -> Vec<String> {
    let config = Config::default();
    let stored = config.physics.all_entries().into_iter().chain(config.numerical_entries()).map(|(key, _)| key);
    stored.chain(physics::files().into_iter().flat_map(|keys| [keys.file, keys.columns]).map(String::from)).collect()
}

/// Why `value` is not of the type of the known `key`, if it is not.
fn misfit(key: &str, value: &Value) -> Option<String> {
    if let Some(names) = physics::choices(key) {
        let quoted = Vec::from_iter(names.iter().map(|name| format!("{name:?}")));
        return value
            .as_str()
            .is_none_or(|name| !names.contains(&name))
            .then(|| format!("must be {}", quoted.join(" or ")));
    }
    let error = match physics::owners(key).first() {
        Some(owner) => Physics::new(owner, by_section([(key, value)])).err(),
        None => assemble([(key, value)]).err(),
    };
    error.map(|error| error.message().to_owned())
}

/// Refuses a key that the schema lacks, naming the likeliest one that it has.
pub(super) fn check_known(key: &str) -> Result<(), String> {
    let known = known_keys();
    if known.iter().any(|known| known == key) {
        return Ok(());
    }
    if known.iter().any(|known| section_of(known) == key) {
        return Err(format!("`{key}` is a section, not a key; write [{key}] above its keys"));
    }
    let in_section = || known.iter().filter(|known| section_of(known).eq_ignore_ascii_case(section_of(key)));
    let likeness = |known: &String| closest(name_of(key), [name_of(known)]).map(|(_, similarity)| similarity);
    // `max_by` keeps the last of equals, so that the user's own section wins a tie.
    let scored = known.iter().chain(in_section()).filter_map(|known| Some((known, likeness(known)?)));
    let advice = match scored.max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((guess, _)) if guess.eq_ignore_ascii_case(key) => format!("keys are lower case: did you mean `{guess}`?"),
        Some((guess, _)) if name_of(guess) == name_of(key) => {
            format!("it belongs in section [{}]: did you mean `{guess}`?", section_of(guess))
        }
        Some((guess, _)) => format!("did you mean `{guess}`?"),
        None if in_section().next().is_some() => {
            format!("this section has {}", in_section().map(|known| name_of(known)).collect::<Vec<_>>().join(", "))
        }
        None => "`critcollapse check` lists every key".into(),
    };
    Err(format!("unknown key `{key}`; {advice}"))
}

pub(super) fn section_of(key: &str) -> &str {
    key.split_once('.').map_or("", |(section, _)| section)
}

pub(super) fn name_of(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

/// `value` in the type that the known `key` has; `None` for "auto", which restores the default.
pub(super) fn coerce(key: &str, value: Value) -> Result<Option<Value>, String> {
    let fits = |value: &Value| misfit(key, value).is_none();
    let number = match &value {
        Value::String(text) if text == "auto" => return Ok(None),
        Value::Float(number) if !number.is_finite() => return Err(format!("{key} = {value}: must be a finite number")),
        _ if fits(&value) => return Ok(Some(value)),
        Value::String(text) if fits(&Value::Integer(1)) => {
            Some(parse_number(text).map_err(|why| format!("{key}: {why}"))?)
        }
        other => other.as_float(),
    };
    let whole = number.filter(|number| number.fract() == 0.0).map(|number| Value::Integer(number as i64));
    let truth = value.as_str().and_then(|text| text.to_lowercase().parse().ok()).map(Value::Boolean);
    if let Some(value) = [number.map(Value::Float), whole, truth].into_iter().flatten().find(fits) {
        return Ok(Some(value));
    }
    let kinds = [
        (Value::Float(0.5), "a number"),
        (Value::Integer(1), "a whole number, not negative"),
        (Value::Boolean(true), "true or false"),
        (Value::String(String::new()), "text in quotes"),
        (Value::Array(Vec::new()), "a list of rows of numbers, two to a row or four for a slice"),
    ];
    let expected = kinds.iter().find(|(sample, _)| fits(sample)).map(|kind| format!("must be {}", kind.1));
    // What is of none of these kinds is one of a few words, which the complaint lists.
    let cause = expected.or_else(|| misfit(key, &value.as_str().unwrap_or_default().into()));
    Err(format!("{key} = {value}: {}", cause.unwrap_or_default()))
}
