//! The scalar field's half of the kernel generator. It runs at build time alone.

mod equations;

use self::equations::Scalar;
use super::{Matter, Observation};
use crate::common::geometry::Metric;
use crate::common::layout::Bank;
use crate::common::real::Real;
use crate::common::tensor::{R, dot};
use crate::common::variables::{Evolved, Variable, variables};
use crate::kernels::stage::{add_implicit, add_transport, advanced_damped, implicit_source, puncture_drain};
use crate::point::Point;
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

const FIELD: Evolved = Evolved::Explicit(0);
const MOMENTUM: Evolved = Evolved::Implicit(0);

/// That of radiation, which is what short waves amount to.
const GREATEST_OMEGA: f64 = 3.0 / 14.0;

pub struct ScalarField;

/// With φ from `bank`.
fn scalar(p: &Point, bank: Bank) -> Scalar<Symbol> {
    Scalar { phi: p.field(bank, FIELD), pi: p.field(Bank::Now, MOMENTUM) }
}

impl Matter for ScalarField {
    fn variables(&self) -> &'static [Variable] {
        variables! {
            FIELD, Wave: "phi" [];
            MOMENTUM, Wave: "pi" [];
        }
    }

    fn advance(&self, p: &Point, s: &Spacetime<Symbol>) {
        p.store(Bank::Next, FIELD, &advanced_damped(p, s, FIELD, &scalar(p, Bank::Now).phi_rate(s)));
    }

    fn stress_energy(&self, p: &Point, s: &Spacetime<Symbol>) -> StressEnergy<Symbol> {
        scalar(p, Bank::Now).stress_energy(s)
    }

    fn transport(&self, p: &Point, s: &Spacetime<Symbol>) {
        let field = scalar(p, Bank::Now);
        add_transport(p, s, MOMENTUM, &(field.pi_transport(s) - puncture_drain(p, s) * field.pi.value));
    }

    fn complete(&self, p: &Point, s: &Spacetime<Symbol>) {
        add_implicit(p, MOMENTUM, &scalar(p, implicit_source(p)).pi_force(s));
    }

    fn observe(&self, p: &Point, s: &Spacetime<Symbol>) -> Observation {
        let (sources, x) = (self.stress_energy(p, s), s.inverse_psi2.value);
        Observation {
            sources,
            density: sources.energy,
            core_reach: x.squared() * p.matter_parameter(0),
            outward_speed: x * dot(&Metric::new(&s.h.value).uu[R], &sources.momentum)
                / sources.energy.at_least(f64::MIN_POSITIVE.into()),
            spreading_speed: Symbol::one(),
            greatest_omega: GREATEST_OMEGA.into(),
            spin: [Symbol::zero(); 2],
            limited: [Symbol::zero(); 2],
        }
    }
}
