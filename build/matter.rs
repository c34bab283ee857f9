//! The build-time half of each kind of matter: its variables, its equations and its measures.

#[path = "../src/matter/fluid/build/mod.rs"]
mod fluid;
#[path = "../src/matter/maxwell/build/mod.rs"]
mod maxwell;
#[path = "../src/matter/scalar/build/mod.rs"]
mod scalar;
#[path = "../src/matter/vacuum/build/mod.rs"]
mod vacuum;

use crate::common::layout::{Reach, WorkPlanes};
use crate::common::real::Real;
use crate::common::variables::{Symmetry, Variable};
use crate::point::Point;
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

/// A tidal field 𝒞 bends space within a length of about 1/√(8π𝒞).
const TIDAL_REACH: f64 = 1.0 / (8.0 * std::f64::consts::PI);

/// Each becomes a `KernelSet` of this name in `evolve::kernels`.
pub const MODELS: &[(&str, &dyn Matter)] = &[
    ("FLUID", &fluid::PerfectFluid::Linear),
    ("TABULATED_FLUID", &fluid::PerfectFluid::Tabulated),
    ("VACUUM", &vacuum::Vacuum),
    ("EVEN_MAXWELL", &maxwell::MaxwellField { is_odd: false }),
    ("ODD_MAXWELL", &maxwell::MaxwellField { is_odd: true }),
    ("SCALAR", &scalar::ScalarField::Massless),
    ("SCALAR_WITH_POTENTIAL", &scalar::ScalarField::WithPotential),
];

/// The defaults are those of no matter at all.
pub trait Matter {
    /// In the order of their quantities.
    fn variables(&self) -> &'static [Variable] {
        &[]
    }

    fn symmetries(&self) -> &'static [Symmetry] {
        &[Symmetry::Spherical, Symmetry::Axial]
    }

    /// Whether its collapse stretches the conformal metric many times more along one direction than along another.
    fn strains_coordinates(&self) -> bool {
        false
    }

    /// The kernels that run before the explicit update, in their order. They hand on their results in the work planes.
    fn preparations(&self, _: Symmetry) -> Vec<Preparation<'_>> {
        Vec::new()
    }

    fn work_planes(&self, _: Symmetry) -> WorkPlanes {
        WorkPlanes::default()
    }

    /// Stores the stage's new values of the explicit variables.
    fn advance(&self, _: &Point, _: &Spacetime<Symbol>) {}

    /// The sources of Einstein's equations within a stage, once the preparations have run.
    fn stress_energy(&self, _: &Point, _: &Spacetime<Symbol>) -> StressEnergy<Symbol> {
        let zero = Symbol::zero();
        StressEnergy { energy: zero, momentum: [zero; 3], stress_trace: zero, trace_free_stress: [[zero; 3]; 3] }
    }

    /// Adds L3 to the implicit variables, with `stage::add_transport`.
    fn transport(&self, _: &Point, _: &Spacetime<Symbol>) {}

    /// Adds L2 to them, with `stage::add_implicit`. The explicit variables, as in `s`, are those of `stage::implicit_source`.
    fn complete(&self, _: &Point, _: &Spacetime<Symbol>) {}

    /// What the slicing is to add to K, if the matter would else fill the grid with the lapse's waves.
    fn foreseen_k(&self, _: &Point, _: &Spacetime<Symbol>) -> Option<Symbol> {
        None
    }

    /// If the matter changes by itself: what that asks of the step, as a speed over a cell's width does.
    fn own_rate(&self, _: &Point, _: &Spacetime<Symbol>) -> Option<Symbol> {
        None
    }

    /// Between steps, from the variables alone.
    fn observe(&self, p: &Point, s: &Spacetime<Symbol>) -> Observation {
        let (zero, one) = (Symbol::zero(), Symbol::one());
        Observation {
            sources: self.stress_energy(p, s),
            density: zero,
            core_reach: s.inverse_psi2.value.squared() * TIDAL_REACH,
            outward_speed: zero,
            spreading_speed: one,
            greatest_omega: one,
            spin: [zero; 2],
            limited: [zero; 2],
        }
    }

    /// What a snapshot shows besides the variables.
    fn portrait(&self, _: &Point, _: &Spacetime<Symbol>) -> Vec<(&'static str, Symbol)> {
        Vec::new()
    }
}

pub struct Preparation<'a> {
    /// For the benchmark.
    pub job: &'static str,
    /// How far beyond a tile's interior it runs, for the sake of the kernels after it.
    pub reach: Reach,
    pub driver: Box<dyn Fn(&Point) + 'a>,
}

pub struct Observation {
    pub sources: StressEnergy<Symbol>,
    /// What the output calls ρ.
    pub density: Symbol,
    /// The density times the squared coordinate size of a self-gravitating core of that density.
    pub core_reach: Symbol,
    /// Of the energy, over the speed of light: ψ² v^r.
    pub outward_speed: Symbol,
    /// The speed at which the energy spreads in its own frame. Matter that moves outward faster does not come back.
    pub spreading_speed: Symbol,
    /// The 4πR²ρ from which matter at rest cannot hold itself up.
    pub greatest_omega: Symbol,
    /// ψ⁶ S_φ, and its flux along r.
    pub spin: [Symbol; 2],
    /// One where a floor has raised the energy, and one where a cap has cut the speed.
    pub limited: [Symbol; 2],
}
