//! The configuration of one run: the keys of its physics, which the models own, and those of its numerics.

mod automatic;
mod each;
mod keys;
mod list;
mod load;
mod numerics;
mod parameter;
mod physics;
mod schema;
mod setting;
#[cfg(test)]
mod tests;
mod validate;
mod write;

pub use self::each::Each;
pub use list::List;
pub use numerics::*;
pub use parameter::Parameter;
pub use schema::Config;
pub use setting::Setting;
