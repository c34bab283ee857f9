//! The models and their families of initial data. A model is one folder, whose `build/` holds its equations for the kernel
//! generator. This file is the only one outside it that names it.

mod criticality;
mod dials;
mod fluid;
mod maxwell;
mod model;
mod registration;
mod scalar;
mod vacuum;

pub use self::criticality::{Binding, Constant, Criticality, Paper, Scaling};
pub use self::dials::Dial;
pub use self::model::{Choice, Conduct, InitialData};
pub use self::registration::Registration;

/// The first is the default, and the first of each model is that model's default.
pub static FAMILIES: &[&Registration] = &[
    &fluid::BALL,
    &fluid::PRIMORDIAL,
    &scalar::PULSE,
    &scalar::STEP,
    &vacuum::BRILL,
    &vacuum::TEUKOLSKY,
    &maxwell::DIPOLE,
    &maxwell::QUADRUPOLE,
];
