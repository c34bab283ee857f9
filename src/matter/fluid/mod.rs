//! A perfect fluid: a ball of it in flat space, or a peak of curvature in an expanding universe.

mod ball;
mod eos;
mod keys;
mod model;
mod primordial;
mod theory;

pub use self::ball::BALL;
pub use self::primordial::PRIMORDIAL;
