//! What the build script and the library both compile: tensors, geometry, and the layout of the arrays.
//!
//! All components refer to the flat orthonormal frame (e_r, e_θ, e_φ), which scales the factors of r and sin θ out
//! of every tensor. In it the flat reference metric γ̂_ij is δ_ij, and D̂ is its covariant derivative.

pub mod frame;
pub mod geometry;
pub mod lapse;
pub mod layout;
pub mod order;
pub mod real;
pub mod surface;
pub mod tensor;
pub mod variables;
