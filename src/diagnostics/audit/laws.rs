//! The laws that hold for every model.

use crate::law::Law;

const REFINE: &str = "double grid.n_r and grid.n_theta and take the square root of grid.stretch";
/// The local defect of mass that a hole can bear if it takes all the mass. One that takes less is nearer the threshold,
/// and more sensitive in proportion.
const GREEDY_HOLE_TOLERANCE: f64 = 0.15;
/// Constraints that are violated by more than their own terms.
const HOPELESS_CONSTRAINTS: f64 = 1.0;

pub const INITIAL_MASS: Law = Law {
    code: "initial_mass",
    tolerances: [0.005, 0.01],
    finding: ["the mass on the first slice's cells differs from the data's by", ""],
    advice: "leave out the keys of the grid, or refine it",
};
pub const MASS: Law = Law {
    code: "mass_budget",
    tolerances: [0.02, 0.04],
    finding: ["the budget of mass is off by", " of M_ADM"],
    advice: REFINE,
};
pub const LOCAL_MASS: Law = Law {
    code: "local_mass_budget",
    tolerances: [0.025, 0.04],
    finding: ["the matter inside a sphere and the curvature around it disagree on 2m/R by", " of its peak"],
    advice: REFINE,
};
pub const ANGULAR_MOMENTUM: Law = Law {
    code: "angular_momentum_budget",
    tolerances: [0.03, 0.1],
    finding: ["the budget of angular momentum is off by", ""],
    advice: REFINE,
};
pub const CONSTRAINTS: Law = Law {
    code: "constraints",
    tolerances: [0.15, 0.3],
    finding: ["the constraints are violated by", " of their own terms"],
    advice: REFINE,
};
pub const RAYS: Law = Law {
    code: "angular_resolution",
    tolerances: [0.045, 0.07],
    finding: ["the cells in θ are so wide that they have smeared out", " of the peak of 2m/R"],
    advice: "double grid.n_theta",
};
pub const HORIZON_AREA: Law = Law {
    code: "horizon_area",
    tolerances: [0.01, 0.02],
    finding: ["the horizon has shrunk, and its irreducible mass fallen by", ""],
    advice: "if t is over twice grid.r_out, that is the boundary's echo, so raise grid.r_out; else refine the grid",
};
pub const HORIZON_MASS: Law = Law {
    code: "horizon_mass",
    tolerances: [0.005, 0.02],
    finding: ["the horizon's mass exceeds M_ADM by", ""],
    advice: REFINE,
};

pub const ALL: [&Law; 8] =
    [&INITIAL_MASS, &MASS, &LOCAL_MASS, &ANGULAR_MOMENTUM, &CONSTRAINTS, &RAYS, &HORIZON_AREA, &HORIZON_MASS];

/// Whether a slice that departs by so much no longer solves the equations at all.
pub fn is_hopeless(code: &str, departure: f64) -> bool {
    code == CONSTRAINTS.code && departure > HOPELESS_CONSTRAINTS
}

/// `hole_share` is the part of the mass that a hole has taken.
pub fn casts_doubt(law: &Law, departure: f64, hole_share: Option<f64>) -> bool {
    let [warning, doubt] = law.tolerances;
    match hole_share.filter(|_| law.code == LOCAL_MASS.code) {
        Some(share) => departure > warning.max(GREEDY_HOLE_TOLERANCE * share),
        None => departure > doubt,
    }
}
