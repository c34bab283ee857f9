//! Gravitational waves, with no matter.

mod brill;
mod keys;
mod model;
mod teukolsky;

pub use self::brill::BRILL;
pub use self::teukolsky::TEUKOLSKY;
