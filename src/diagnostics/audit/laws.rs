//! The laws of the audit: their tolerances, and what a breach tells the user.

use serde::{Deserialize, Serialize};

use crate::warning::Warning;

const REFINE: &str = "double grid.n_r and grid.n_theta and take the square root of grid.stretch";
/// The local defect of mass that a hole can bear if it takes all the mass. One that takes less is nearer the threshold,
/// and more sensitive in proportion.
const GREEDY_HOLE_TOLERANCE: f64 = 0.15;
/// Constraints that are violated by more than their own terms.
const HOPELESS_CONSTRAINTS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    InitialMass,
    Mass,
    LocalMass,
    AngularMomentum,
    Constraints,
    Rays,
    HorizonArea,
    HorizonMass,
    Floor,
    Cap,
}

struct Statement {
    code: &'static str,
    /// The departures that deserve a warning, and that put the fate or the mass in doubt.
    tolerances: [f64; 2],
    /// The words before and after the departure, in percent.
    finding: [&'static str; 2],
    advice: &'static str,
}

impl Law {
    fn statement(self) -> Statement {
        let (code, tolerances, finding, advice) = match self {
            Self::InitialMass => (
                "initial_mass",
                [0.005, 0.01],
                ["the mass on the first slice's cells differs from the data's by", ""],
                "leave out the keys of the grid, or refine it",
            ),
            Self::Mass => ("mass_budget", [0.02, 0.04], ["the budget of mass is off by", " of M_ADM"], REFINE),
            Self::LocalMass => (
                "local_mass_budget",
                [0.025, 0.04],
                ["the matter inside a sphere and the curvature around it disagree on 2m/R by", " of its peak"],
                REFINE,
            ),
            Self::AngularMomentum => {
                ("angular_momentum_budget", [0.03, 0.1], ["the budget of angular momentum is off by", ""], REFINE)
            }
            Self::Constraints => {
                ("constraints", [0.15, 0.3], ["the constraints are violated by", " of their own terms"], REFINE)
            }
            Self::Rays => (
                "angular_resolution",
                [0.045, 0.07],
                ["the cells in θ are so wide that they have smeared out", " of the peak of 2m/R"],
                "double grid.n_theta",
            ),
            Self::HorizonArea => (
                "horizon_area",
                [0.01, 0.02],
                ["the horizon has shrunk, and its irreducible mass fallen by", ""],
                REFINE,
            ),
            Self::HorizonMass => ("horizon_mass", [0.005, 0.02], ["the horizon's mass exceeds M_ADM by", ""], REFINE),
            Self::Floor => ("floor", [0.001, 0.01], ["the floor holds up", " of M_ADM"], "lower fluid.floor"),
            Self::Cap => (
                "lorentz_cap",
                [0.01, 0.05],
                ["fluid at the greatest Lorentz factor makes", " of the peak of 2m/R"],
                "raise fluid.lorentz_cap",
            ),
        };
        Statement { code, tolerances, finding, advice }
    }

    pub fn code(self) -> &'static str {
        self.statement().code
    }

    /// Whether a slice that departs by so much no longer solves the equations at all.
    pub fn is_hopeless(self, departure: f64) -> bool {
        self == Self::Constraints && departure > HOPELESS_CONSTRAINTS
    }

    /// `hole_share` is the part of the mass that a hole has taken.
    pub fn casts_doubt(self, departure: f64, hole_share: Option<f64>) -> bool {
        let [warning, doubt] = self.statement().tolerances;
        match hole_share.filter(|_| self == Self::LocalMass) {
            Some(share) => departure > warning.max(GREEDY_HOLE_TOLERANCE * share),
            None => departure > doubt,
        }
    }

    pub fn breach(self, departure: f64, t: f64) -> Option<Warning> {
        let Statement { code, tolerances, finding: [before, after], advice } = self.statement();
        let percent = 100.0 * departure;
        (departure > tolerances[0])
            .then(|| Warning::new(code, format!("{before} {percent:.1}%{after} at t = {t:.5e}; {advice}")))
    }
}
