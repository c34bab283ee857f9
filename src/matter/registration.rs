//! What the configuration knows of a family of initial data before it has any values.

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Table;

use super::dials::Dial;
use super::model::InitialData;
use crate::input::FileKeys;
use crate::input::profile::Ordinate;

type Parsed<T> = Result<T, toml::de::Error>;

pub struct Registration {
    /// The values of `matter.model` and `initial_data.family` that choose it.
    pub model: &'static str,
    pub family: &'static str,
    /// What a message calls it.
    pub title: &'static str,
    pub dials: &'static [Dial],
    pub files: &'static [FileKeys],
    /// What a table of its profile may hold.
    pub quantities: &'static [&'static Ordinate],
    /// Its keys by section, in order, with their defaults. JSON, unlike TOML, keeps those that have none.
    pub defaults: fn() -> serde_json::Value,
    /// From some of its keys by section: all of them, each in its own type.
    pub complete: fn(Table) -> Parsed<Table>,
    pub read: fn(Table) -> Parsed<Box<dyn InitialData>>,
}

impl Registration {
    /// The fields of `Data` are sections of the configuration, and their fields are its keys. `initial_data.eta` is one.
    pub const fn of<Data: InitialData + Default + Serialize + DeserializeOwned + 'static>(
        model: &'static str,
        family: &'static str,
        title: &'static str,
    ) -> Self {
        Self {
            model,
            family,
            title,
            dials: &[Dial::ETA],
            files: &[],
            quantities: &[],
            defaults: || serde_json::to_value(Data::default()).expect("plain data serialise"),
            complete: |keys| Ok(Table::try_from(keys.try_into::<Data>()?).expect("plain data serialise")),
            read: |keys| Ok(Box::new(keys.try_into::<Data>()?)),
        }
    }
}

impl PartialEq for Registration {
    fn eq(&self, other: &Self) -> bool {
        (self.model, self.family) == (other.model, other.family)
    }
}

impl fmt::Debug for Registration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.title)
    }
}
