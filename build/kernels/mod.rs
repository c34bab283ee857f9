//! The drivers: each loads what one sweep needs at a point, calls the equations and stores the result.

mod fluid;
mod pirk;
mod readings;

use crate::point::Point;

pub type Driver = fn(&Point);

pub const KERNELS: &[(&str, Driver)] = &[
    ("Primitives", fluid::primitives),
    ("CellWaves", fluid::cell_waves),
    ("Smoothness", fluid::face_smoothness),
    ("RadialFaces", fluid::radial_faces),
    ("AngularFaces", fluid::angular_faces),
    ("Explicit", pirk::explicit),
    ("Transport", pirk::transport),
    ("Implicit", pirk::implicit),
    ("Inspect", readings::inspect),
    ("Constraints", readings::constraints),
];
