//! The equations, at one point. Nothing here knows an index, a rank or a file.
//!
//! All components refer to the flat orthonormal frame (e_r, e_θ, e_φ), which scales the factors of r and sin θ out
//! of every tensor. In it the flat reference metric γ̂_ij is δ_ij, and D̂ is its covariant derivative.

pub mod bssn;
pub mod constraints;
pub mod fluid;
pub mod frame;
pub mod gauge;
pub mod geometry;
pub mod riemann;
pub mod surface;
#[cfg(test)]
mod tests;
