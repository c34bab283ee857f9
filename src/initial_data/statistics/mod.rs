//! The random field from which primordial peaks arise: a Gaussian field g of some spectrum, and ζ as a function of g.

mod local;
mod spectrum;

pub use self::local::Local;
pub use self::spectrum::{Mode, Spectrum};

#[derive(Clone, Debug)]
pub struct Statistics {
    /// `None` for a peak whose profile was given outright.
    pub spectrum: Option<Spectrum>,
    pub local: Local,
}
