//! Finds ψ on the branch of solutions that starts from flat space at η = 0.

use super::anderson::Anderson;
use super::arrays::{add_scaled, greatest};
use super::constraints::Constraints;
use super::source::Source;
use crate::error::{Error, Result};

/// ψ diverges at the end of the branch. Beyond this value the matter sinks into the central panel.
const GREATEST_PSI: f64 = 50.0;
/// Residuals, relative to the greatest ψ: enough to step on from, and where round-off may take over.
const WAYPOINT_TOLERANCE: f64 = 1e-5;
const NEAR_ROUND_OFF: f64 = 1e-13;
/// Iterations without a new least residual after which round-off has been reached, or the attempt has failed.
const ROUND_OFF_PATIENCE: usize = 3;
const PATIENCE: usize = 10;
/// Iterations of all attempts together.
const BUDGET: usize = 250;
/// The branch has ended when a step of this fraction of η fails.
const SHORTEST_STEP: f64 = 1e-3;

/// ψ − 1 for the matter's η: in one step if possible, else through solutions of smaller η.
pub fn follow_branch(constraints: &Constraints, matter: &impl Source) -> Result<Vec<f64>> {
    let undeformed = matter.first_guess(&constraints.green.radii)?;
    let mut solver = Solver { constraints, matter, budget: BUDGET };
    let (mut reached, mut solution) = (0.0, constraints.flat_guess());
    let mut step = matter.eta();
    while solver.budget > 0 && step >= SHORTEST_STEP * reached {
        let eta = matter.eta().min(reached + step);
        let tolerance = if eta == matter.eta() { 0.0 } else { WAYPOINT_TOLERANCE };
        // The ℓ = 0 mode moves as it would without the deformation.
        let mut guess = solution.clone();
        add_scaled(&mut guess, -1.0, &undeformed(reached));
        add_scaled(&mut guess, 1.0, &undeformed(eta));
        match solver.converge(eta, guess, tolerance) {
            Some(found) if eta == matter.eta() => return Ok(found),
            Some(found) => (reached, solution) = (eta, found),
            None => step = 0.5 * (eta - reached),
        }
    }
    Err(Error::BadInput(format!(
        "initial_data.eta = {} is too large: the Hamiltonian constraint could be solved only up to η = {reached:.5}{}",
        matter.eta(),
        matter.advice()
    )))
}

struct Solver<'a, S> {
    constraints: &'a Constraints,
    matter: &'a S,
    budget: usize,
}

impl<S: Source> Solver<'_, S> {
    /// Iterates until the residual is within `tolerance`, or round-off keeps it from falling.
    fn converge(&mut self, eta: f64, mut guess: Vec<f64>, tolerance: f64) -> Option<Vec<f64>> {
        let mut anderson = Anderson::default();
        let (mut least, mut best, mut stalled) = (f64::INFINITY, Vec::new(), 0);
        while self.budget > 0 && stalled < PATIENCE {
            self.budget -= 1;
            let image = self.constraints.improve(self.matter, eta, &guess);
            // Past the end of the branch, a linear constraint has a solution of negative ψ.
            if !image.iter().all(|value| value.abs() < GREATEST_PSI) || image[0] < -1.0 {
                return None;
            }
            let residual: Vec<_> = image.iter().zip(&guess).map(|(image, guess)| image - guess).collect();
            let size = greatest(&residual) / (1.0 + greatest(&image));
            stalled += 1;
            if size < least {
                (least, stalled) = (size, 0);
                best.clone_from(&image);
            }
            if least <= tolerance || (least < NEAR_ROUND_OFF && stalled >= ROUND_OFF_PATIENCE) {
                return Some(best).filter(|best| self.constraints.is_positive(best));
            }
            guess = anderson.next(image, residual);
        }
        None
    }
}
