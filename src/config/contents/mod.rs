//! What each kind of table means. None of these files knows the configuration as a whole.

pub mod ball_profile;
pub mod eos;
pub mod field_profile;
pub mod peak_profile;
pub mod profile;
pub mod reading;
