//! The half of the kernel generator for Maxwell's field. It runs at build time alone.

mod equations;

use self::equations::Maxwell;
use super::{Matter, Observation};
use crate::common::geometry::Metric;
use crate::common::layout::{Bank, Radial};
use crate::common::real::Real;
use crate::common::tensor::{PHI, R, Tensor, apply, dot};
use crate::common::variables::{Evolved, Flips, Symmetry, Variable, variables};
use crate::kernels::stage::{add_implicit, add_transport, advanced_damped, implicit_source, puncture_drain};
use crate::point::Point;
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

const POTENTIAL: Evolved = Evolved::Explicit(0);
const ELECTRIC: Evolved = Evolved::Implicit(0);
/// ρ times the squared size of a core.
const CORE_REACH: f64 = 0.04;
/// That of radiation, which is what short waves amount to.
const GREATEST_OMEGA: f64 = 3.0 / 14.0;

/// A and E circle the axis, and B lies in the meridional plane.
pub struct MaxwellField {
    /// Whether they change sign at the equator.
    pub is_odd: bool,
}

const fn stored<const IS_ODD: bool>() -> &'static [Variable] {
    const {
        variables! {
            flips Flips { meridian: true, equator: IS_ODD };
            POTENTIAL, Wave: "potential_phi" [PHI];
            ELECTRIC, Wave: "electric_phi" [PHI];
        }
    }
}

/// With A from `bank`.
fn maxwell(p: &Point, bank: Bank) -> Maxwell<Symbol> {
    Maxwell { potential: p.field(bank, POTENTIAL), electric: p.field(Bank::Now, ELECTRIC) }
}

impl Matter for MaxwellField {
    fn variables(&self) -> &'static [Variable] {
        if self.is_odd { stored::<true>() } else { stored::<false>() }
    }

    /// No electromagnetic wave is spherical.
    fn symmetries(&self) -> &'static [Symmetry] {
        &[Symmetry::Axial]
    }

    fn strains_coordinates(&self) -> bool {
        true
    }

    fn advance(&self, p: &Point, s: &Spacetime<Symbol>) {
        p.store(Bank::Next, POTENTIAL, &advanced_damped(p, s, POTENTIAL, &maxwell(p, Bank::Now).potential_rate(s)));
    }

    fn stress_energy(&self, p: &Point, s: &Spacetime<Symbol>) -> StressEnergy<Symbol> {
        maxwell(p, Bank::Now).stress_energy(s)
    }

    fn transport(&self, p: &Point, s: &Spacetime<Symbol>) {
        let field = maxwell(p, Bank::Now);
        let drained = field.electric.value.times(puncture_drain(p, s));
        add_transport(p, s, ELECTRIC, &field.electric_transport(s).minus(&drained));
    }

    fn complete(&self, p: &Point, s: &Spacetime<Symbol>) {
        add_implicit(p, ELECTRIC, &maxwell(p, implicit_source(p)).electric_force(s));
    }

    fn observe(&self, p: &Point, s: &Spacetime<Symbol>) -> Observation {
        let (sources, x, zero) = (self.stress_energy(p, s), s.inverse_psi2.value, Symbol::zero());
        let flux = x * dot(&Metric::new(&s.h.value).uu[R], &sources.momentum);
        Observation {
            sources,
            density: sources.energy,
            core_reach: x.squared() * CORE_REACH,
            outward_speed: flux / sources.energy.at_least(f64::MIN_POSITIVE.into()),
            spreading_speed: Symbol::one(),
            greatest_omega: GREATEST_OMEGA.into(),
            spin: [zero; 2],
            limited: [zero; 2],
        }
    }

    /// B along the axis, as the normal observer measures it.
    fn portrait(&self, p: &Point, s: &Spacetime<Symbol>) -> Vec<(&'static str, Symbol)> {
        let axis = [p.frame().cot_over_r * p.radial(Radial::Radius), -Symbol::one(), Symbol::zero()];
        let lowered = apply(&Metric::new(&s.h.value).dd, &axis);
        let along = dot(&lowered, &maxwell(p, Bank::Now).magnetic()) / dot(&lowered, &axis).sqrt();
        vec![("magnetic_z", along * s.inverse_psi2.value.squared())]
    }
}
