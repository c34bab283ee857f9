//! The keys that a model and its family of data own. Here they are only names and values.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::{Table, Value};

use crate::input::FileKeys;
use crate::matter::{Dial, FAMILIES, InitialData, Registration};

pub(super) const MODEL: &str = "matter.model";
pub(super) const FAMILY: &str = "initial_data.family";

/// Dotted keys with their values, or `None` where there is none.
pub(super) type Entries = Vec<(String, Option<Value>)>;

/// From keys by section, in JSON.
pub(super) fn entries_of(tree: &serde_json::Value) -> Entries {
    let sections = tree.as_object().into_iter().flatten();
    sections
        .flat_map(|(section, keys)| keys.as_object().into_iter().flatten().map(move |entry| (section, entry)))
        .map(|(section, (name, value))| (format!("{section}.{name}"), Value::deserialize(value).ok()))
        .collect()
}

/// From dotted keys to keys by section.
pub(super) fn by_section<'a>(values: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Table {
    let mut sections = Table::new();
    for (key, value) in values {
        let (section, name) = key.split_once('.').expect("known keys are dotted");
        if let Value::Table(keys) = sections.entry(section).or_insert_with(|| Table::new().into()) {
            keys.insert(name.into(), value.clone());
        }
    }
    sections
}

fn defaults(family: &Registration) -> &'static Entries {
    static ALL: LazyLock<Vec<Entries>> =
        LazyLock::new(|| FAMILIES.iter().map(|family| entries_of(&(family.defaults)())).collect());
    &ALL[FAMILIES.iter().position(|known| *known == family).expect("it is registered")]
}

fn has_key(family: &Registration, key: &str) -> bool {
    defaults(family).iter().any(|(own, _)| own == key)
        || family.files.iter().any(|keys| keys.file == key || keys.columns == key)
}

pub(super) fn owners(key: &str) -> Vec<&'static Registration> {
    FAMILIES.iter().copied().filter(|family| has_key(family, key)).collect()
}

/// Keeps the first of each name.
fn distinct<T>(all: impl Iterator<Item = T>, name: impl Fn(&T) -> &str) -> Vec<T> {
    all.fold(Vec::new(), |mut kept, item| {
        if kept.iter().all(|known| name(known) != name(&item)) {
            kept.push(item);
        }
        kept
    })
}

/// Those of all families.
pub(super) fn dials() -> Vec<&'static Dial> {
    distinct(FAMILIES.iter().flat_map(|family| family.dials), |dial| dial.key)
}

pub(super) fn files() -> Vec<&'static FileKeys> {
    distinct(FAMILIES.iter().flat_map(|family| family.files), |keys| keys.file)
}

pub(super) fn neutral(key: &str) -> Option<f64> {
    dials().into_iter().find(|dial| dial.key == key)?.neutral
}

/// The values that `key` may have, if it chooses the model or the family.
pub(super) fn choices(key: &str) -> Option<Vec<&'static str>> {
    let names = FAMILIES.iter().map(|family| if key == MODEL { family.model } else { family.family });
    [MODEL, FAMILY].contains(&key).then(|| distinct(names, |name| name))
}

/// The family that the values of [`MODEL`] and [`FAMILY`] choose, or why there is none.
pub(super) fn choose(model: Option<&str>, family: Option<&str>) -> Result<&'static Registration, String> {
    let model = model.unwrap_or(FAMILIES[0].model);
    let named = || FAMILIES.iter().copied().filter(|known| family.is_none_or(|family| family == known.family));
    named().find(|known| known.model == model).ok_or_else(|| {
        let models = Vec::from_iter(named().map(|known| format!("{:?}", known.model)));
        format!("{FAMILY} = {:?}: needs {MODEL} = {}", family.unwrap_or_default(), models.join(" or "))
    })
}

#[derive(Clone, Debug, PartialEq)]
pub struct Physics {
    pub family: &'static Registration,
    /// Every key of that family that has a value, by section.
    values: Table,
}

impl Default for Physics {
    fn default() -> Self {
        Self::new(FAMILIES[0], Table::new()).expect("the defaults have their own types")
    }
}

impl Physics {
    /// Takes the family's own keys from the `sections`, and the defaults for the rest.
    pub(super) fn new(family: &'static Registration, sections: Table) -> Result<Self, toml::de::Error> {
        Ok(Self { family, values: (family.complete)(sections)? })
    }

    pub(super) fn data(&self) -> Box<dyn InitialData> {
        (self.family.read)(self.values.clone()).expect("the values have been read before")
    }

    fn get(&self, key: &str) -> Option<&Value> {
        let (section, name) = key.split_once('.')?;
        self.values.get(section)?.get(name)
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_float()
    }

    /// Unchecked. A key that the family lacks stays away.
    pub(super) fn set_number(&mut self, key: &str, number: f64) {
        let slot = key.split_once('.').and_then(|(section, name)| self.values.get_mut(section)?.get_mut(name));
        slot.into_iter().for_each(|slot| *slot = number.into());
    }

    /// The same data without deformation or rotation.
    pub fn made_spherical(&self) -> Self {
        let mut spherical = self.clone();
        for dial in self.family.dials.iter().filter(|dial| dial.deforms) {
            dial.neutral.into_iter().for_each(|neutral| spherical.set_number(dial.key, neutral));
        }
        spherical
    }

    /// Whether the two differ in their initial data alone.
    pub fn shares_model_with(&self, other: &Self) -> bool {
        let is_shared =
            |(section, keys): (&String, &Value)| section == "initial_data" || other.values.get(section) == Some(keys);
        self.family.model == other.family.model && self.values.iter().all(is_shared)
    }

    fn own_entries(&self) -> impl Iterator<Item = (String, Option<Value>)> {
        let names = [(MODEL, self.family.model), (FAMILY, self.family.family)];
        let own = defaults(self.family).iter().map(|(key, _)| (key.clone(), self.get(key).cloned()));
        names.into_iter().map(|(key, name)| (key.to_owned(), Some(name.into()))).chain(own)
    }

    /// The keys that have a meaning here, in order.
    pub(super) fn entries(&self) -> Entries {
        let data = self.data();
        self.own_entries().filter(|(key, _)| data.disowns(key).is_none()).collect()
    }

    /// The keys of every family. Those of the others are neutral, or at their defaults.
    pub(super) fn all_entries(&self) -> Entries {
        let others = FAMILIES.iter().flat_map(|family| defaults(family));
        let others = others.map(|(key, default)| (key.clone(), neutral(key).map(Value::from).or(default.clone())));
        distinct(self.own_entries().chain(others), |(key, _)| key)
    }

    /// Whose key this is, if it is a key of the physics and not of these data.
    pub(super) fn other_owner(&self, key: &str) -> Option<String> {
        let owners = owners(key);
        if owners.is_empty() || owners.contains(&self.family) {
            return self.data().disowns(key).map(String::from);
        }
        let describe = |owner: &&Registration| match owner.model == self.family.model {
            true => format!("{FAMILY} = {:?}", owner.family),
            false => format!("{MODEL} = {:?}", owner.model),
        };
        let titles = Vec::from_iter(owners.iter().map(|owner| owner.title)).join(" or ");
        let settings = distinct(owners.iter().map(describe), |words| words).join(" or ");
        let deforms = dials().iter().any(|dial| dial.key == key && dial.deforms);
        let instead = self.family.dials.iter().find(|dial| deforms && dial.deforms);
        let instead = instead.map(|dial| format!("; {} is deformed by {}", self.family.title, dial.key));
        Some(format!("{titles} ({settings}){}", instead.unwrap_or_default()))
    }
}

type Sections = BTreeMap<String, BTreeMap<String, Option<Value>>>;

impl Serialize for Physics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut sections = Sections::new();
        for (key, value) in self.all_entries() {
            let (section, name) = key.split_once('.').expect("known keys are dotted");
            sections.entry(section.into()).or_default().insert(name.into(), value);
        }
        sections.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Physics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        let mut values = BTreeMap::new();
        for (section, keys) in Sections::deserialize(deserializer)? {
            values.extend(keys.into_iter().filter_map(|(name, value)| Some((format!("{section}.{name}"), value?))));
        }
        if let Some(key) = values.keys().find(|key| choices(key).is_none() && owners(key).is_empty()) {
            return Err(Error::custom(format!("unknown key `{key}`")));
        }
        let [model, family] = [MODEL, FAMILY].map(|key| values.get(key).and_then(Value::as_str));
        let sections = by_section(values.iter().map(|(key, value)| (key.as_str(), value)));
        Self::new(choose(model, family).map_err(Error::custom)?, sections).map_err(Error::custom)
    }
}
