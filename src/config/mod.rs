//! The configuration of one run, and the text files that people write for it.

mod automatic;
mod columns;
mod keys;
mod load;
mod number;
mod numerics;
mod parameter;
mod schema;
mod suggest;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod toml_file;
mod validate;
mod write;

pub use automatic::Automatic;
pub use columns::read_number_list;
pub use number::parse_number;
pub use numerics::*;
pub use parameter::Parameter;
pub use schema::*;
pub use suggest::did_you_mean;
pub use toml_file::*;
