//! A massless scalar field.

mod at_rest;
mod model;
mod pulse;
mod step;
mod theory;

pub use self::pulse::PULSE;
pub use self::step::STEP;
