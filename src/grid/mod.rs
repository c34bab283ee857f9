//! The cell-centred grid in (r, θ), and the arrays that live on it.

mod angular;
mod block;
mod extent;
mod ghosts;
mod planes;
mod radial;
mod stack;

pub use angular::AngularGrid;
pub use block::{Block, Holders, Slab};
pub use extent::{Extent, GHOSTS};
pub use ghosts::Mirrors;
pub use planes::Planes;
pub use radial::RadialGrid;

pub use crate::common::variables::{Evolved, Flips, Nature, Parity, Stack, Symmetry, Variable};

#[derive(Clone, Debug)]
pub struct Grid {
    pub radial: RadialGrid,
    pub angular: AngularGrid,
}

/// Cell centres and faces of the whole grid.
#[derive(Default)]
pub struct Coordinates {
    pub r: Vec<f64>,
    pub r_faces: Vec<f64>,
    pub theta: Vec<f64>,
    pub theta_faces: Vec<f64>,
}
