//! The configuration of one run, and the text files that people write for it.

mod account;
mod automatic;
mod contents;
mod fault;
mod files;
mod keys;
mod list;
mod load;
mod number;
mod numerics;
mod parameter;
mod schema;
mod setting;
mod suggest;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod toml_file;
mod validate;
mod write;

pub use account::Account;
pub use list::List;
pub use number::parse_number;
pub use numerics::*;
pub use parameter::Parameter;
pub use schema::*;
pub use setting::Setting;
pub use suggest::did_you_mean;
pub use toml_file::*;
