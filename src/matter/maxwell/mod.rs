//! Electromagnetic waves.

mod model;
mod multipole;

pub use self::multipole::{DIPOLE, QUADRUPOLE};
