//! The configuration of one run.

mod schema;

pub use schema::*;
