//! Numbers with errors from points (x, y). Nothing here knows what the points stand for.

pub mod crossing;
pub mod curve;
pub mod extrapolation;
pub mod least_squares;
pub mod oscillation;
mod pencil;
pub mod power_law;
pub mod reason;
pub mod wiggle;
