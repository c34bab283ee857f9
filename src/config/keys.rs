//! The dotted keys of the schema, and the spellings that their values may have.

use toml::{Table, Value};

use super::files::FILES;
use super::number::parse_number;
use super::schema::Config;
use super::suggest::closest;

impl Config {
    /// This configuration's keys in the schema's order, with their values, or `None` where the choice is automatic.
    pub(super) fn entries(&self) -> Vec<(String, Option<Value>)> {
        self.all_entries().into_iter().filter(|(key, _)| self.other_owner(key).is_none()).collect()
    }

    fn all_entries(&self) -> Vec<(String, Option<Value>)> {
        // JSON, unlike TOML, keeps the absent keys.
        let tree = serde_json::to_value(self).expect("plain data serialise");
        let sections = tree.as_object().into_iter().flatten();
        sections
            .flat_map(|(section, keys)| keys.as_object().into_iter().flatten().map(move |entry| (section, entry)))
            .map(|(section, (name, value))| (format!("{section}.{name}"), serde::Deserialize::deserialize(value).ok()))
            .map(|(key, value): (String, Option<Value>)| {
                let is_automatic = self.automatic.iter().any(|automatic| automatic.key() == key);
                (key, value.filter(|_| !is_automatic))
            })
            .collect()
    }
}

/// The configuration with these values and defaults for the rest, not yet validated.
pub(super) fn assemble<'a>(values: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Result<Config, toml::de::Error> {
    let mut sections = Table::new();
    for (key, value) in values {
        let (section, name) = key.split_once('.').expect("known keys are dotted");
        if let Value::Table(keys) = sections.entry(section).or_insert_with(|| Table::new().into()) {
            keys.insert(name.into(), value.clone());
        }
    }
    sections.try_into()
}

pub(super) fn known_keys() -> Vec<String> {
    let stored = Config::default().all_entries().into_iter().map(|(key, _)| key);
    stored.chain(FILES.iter().flat_map(|keys| [keys.file, keys.columns]).map(String::from)).collect()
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
    let fits = |value: &Value| assemble([(key, value)]).is_ok();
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
    let complaint = assemble([(key, &Value::from(value.as_str().unwrap_or_default()))]).err();
    if let Some((_, names)) = complaint.as_ref().and_then(|error| error.message().split_once("`, expected ")) {
        return Err(format!("{key} = {value}: must be {}", names.trim().replace('`', "\"")));
    }
    let kinds = [
        (Value::Float(0.5), "a number"),
        (Value::Integer(1), "a whole number, not negative"),
        (Value::Boolean(true), "true or false"),
        (Value::String(String::new()), "text in quotes"),
    ];
    let expected = kinds.iter().find(|(sample, _)| fits(sample)).map_or("a list of pairs of numbers", |kind| kind.1);
    Err(format!("{key} = {value}: must be {expected}"))
}
