//! Conformally flat, maximally sliced initial data: γ_ij = ψ⁴ γ̂_ij and K = 0.
//!
//! [`matter`] gives the fluid as a function of ψ, [`constraints`] turns a guess for ψ into a better one with the
//! Green's function of [`green`], and [`continuation`] drives that map to its fixed point. The grid depends on the
//! radial profile alone, so the result is a smooth function of η, ε and Ω down to round-off.

mod anderson;
mod constraints;
mod continuation;
mod green;
mod legendre;
mod matter;
mod profile;
mod slice;
#[cfg(test)]
mod tests;

pub use slice::{InitialPoint, InitialSlice};

use crate::config::InitialDataConfig;
use crate::error::Result;
use constraints::Constraints;
use matter::Matter;

/// Solves the constraints for a fluid with P = kρ. Every call gives the same bits, on any machine.
pub fn solve(data: &InitialDataConfig, k: f64) -> Result<InitialSlice> {
    let matter = Matter::new(data, k)?;
    let constraints = Constraints::new(&matter)?;
    let psi_excess = continuation::follow_branch(&constraints, &matter)?;
    let sources = constraints.sources(&matter, matter.eta, &psi_excess);
    Ok(InitialSlice::new(matter, constraints, sources))
}
