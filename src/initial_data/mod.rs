//! Conformally flat, maximally sliced initial data: γ_ij = ψ⁴ γ̂_ij and K = 0.
//!
//! [`matter`] gives the fluid as a function of ψ, [`constraints`] turns a guess for ψ into a better one with the
//! Green's function of [`green`], and [`continuation`] drives that map to its fixed point, starting from
//! [`spherical`]. The grid does not move with η, ε or Ω, so the result is a smooth function of them down to round-off.

mod anderson;
mod arrays;
mod constraints;
mod continuation;
mod green;
mod legendre;
mod matter;
mod profile;
mod slice;
mod spherical;
mod survey;
#[cfg(test)]
mod tests;

pub use slice::{InitialPoint, InitialSlice};
pub use survey::Survey;

use crate::config::InitialDataConfig;
use crate::error::Result;
use crate::warning::Warning;
use constraints::Constraints;
use matter::Matter;

/// Beyond this estimate of the error of ψ, the user is told.
const TRUNCATION_WARNING: f64 = 1e-8;

/// Solves the constraints for validated `data` and P = kρ. Every call gives the same bits, on any machine.
pub fn solve(data: &InitialDataConfig, k: f64) -> Result<InitialSlice> {
    let matter = Matter::new(data, k)?;
    let constraints = Constraints::new(&matter)?;
    let psi_excess = continuation::follow_branch(&constraints, &matter)?;
    let truncation = constraints.angular_truncation(&psi_excess);
    let sources = constraints.sources(&matter, matter.eta, &psi_excess);
    let mut slice = InitialSlice::new(matter, constraints, sources);
    slice.warning = (truncation > TRUNCATION_WARNING).then(|| {
        let message =
            format!("the initial data are so thin and deformed that ψ is good to only about {truncation:.0e}");
        Warning::new("initial_data_truncated", message)
    });
    Ok(slice)
}
