//! A real scalar field, with or without a potential.

mod keys;
mod model;
mod potential;
mod potential_table;
mod pulse;
mod shaped;
mod sliced;
mod source;
mod step;
mod theory;

pub use self::pulse::PULSE;
pub use self::step::STEP;
