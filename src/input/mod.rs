//! The text that people write: numbers, TOML and tables. It knows no key and no physics.

mod account;
pub mod fault;
mod files;
pub mod intake;
pub mod number;
pub mod profile;
pub mod slice;
mod suggest;
pub mod table;
pub mod text;
pub mod toml_file;

pub use account::Account;
pub use files::{FileKeys, Given};
pub use number::parse_number;
pub use suggest::{closest, did_you_mean};
pub use toml_file::TomlFile;
