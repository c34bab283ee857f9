//! The scalar field's half of the kernel generator. It runs at build time alone.

mod equations;

use self::equations::{Potential, Scalar, static_rate_of_k};
use super::{Matter, Observation};
use crate::common::geometry::Metric;
use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::order::Order;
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

/// Beyond half of the grid's radius Π is damped, at a rate that rises as a cube to this many times μ. The outgoing-wave condition
/// is made for the speed of light, and would send most of a slow wave back.
const SPONGE: f64 = 0.25;
/// The steps of a free oscillation are as short as if light crossed this many cells in a radian of it.
const CELLS_PER_RADIAN: f64 = 2.0;

/// A star's pressure shakes the lapse for as long as it lives. Those waves steepen in the core and are too short for the outer
/// cells, where they would violate the constraints. So the lapse answers to the K of a moment later, which damps them and breaks
/// no constraint. That moment is this share of a cell's width, at second order and at fourth.
const FORESIGHT: [f64; 2] = [0.2, 0.35];

#[derive(PartialEq)]
pub enum ScalarField {
    Massless,
    WithPotential,
}

/// Where φ lies on the potential's curves. A table covers those from 1¼ to 1¾.
fn place(p: &Point, phi: Symbol) -> Symbol {
    phi * p.matter_parameter(2) + p.matter_parameter(3)
}

/// V′/φ, which is the squared frequency of a free oscillation.
fn stiffness(p: &Point, phi: Symbol) -> Symbol {
    p.matter_curve(1, place(p, phi)) + p.matter_parameter(1) * phi.squared()
}

fn potential(p: &Point, phi: Symbol) -> Potential<Symbol> {
    let factor = p.matter_curve(0, place(p, phi)) + p.matter_parameter(1) * phi.squared() * 0.25;
    Potential { value: phi.squared() * factor, slope: phi * stiffness(p, phi) }
}

fn sponge(p: &Point) -> Symbol {
    let depth =
        (p.radial(Radial::Radius) * p.parameter(Parameter::InverseBoundary) * 2.0 - 1.0).at_least(Symbol::zero());
    p.matter_parameter(4) * depth.squared() * depth * SPONGE
}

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
        let field = scalar(p, Bank::Now);
        match self {
            Self::Massless => field.stress_energy(s),
            Self::WithPotential => potential(p, field.phi.value).added_to(field.stress_energy(s)),
        }
    }

    fn transport(&self, p: &Point, s: &Spacetime<Symbol>) {
        let field = scalar(p, Bank::Now);
        let (rate, drain) = (field.pi_transport(s), puncture_drain(p, s));
        let drain = if *self == Self::Massless { drain } else { drain + sponge(p) };
        add_transport(p, s, MOMENTUM, &(rate - drain * field.pi.value));
    }

    fn complete(&self, p: &Point, s: &Spacetime<Symbol>) {
        let field = scalar(p, implicit_source(p));
        let force = match self {
            Self::Massless => field.pi_force(s),
            Self::WithPotential => field.pi_force(s) + potential(p, field.phi.value).pi_force(s),
        };
        add_implicit(p, MOMENTUM, &force);
    }

    fn foreseen_k(&self, p: &Point, s: &Spacetime<Symbol>) -> Option<Symbol> {
        (*self == Self::WithPotential).then(|| {
            let share = FORESIGHT[usize::from(p.order == Order::Fourth)];
            static_rate_of_k(s, &self.stress_energy(p, s)) * share / p.radial(Radial::InverseLength)
        })
    }

    fn own_rate(&self, p: &Point, s: &Spacetime<Symbol>) -> Option<Symbol> {
        let frequency = || stiffness(p, scalar(p, Bank::Now).phi.value).abs().sqrt();
        (*self == Self::WithPotential).then(|| s.lapse.value.abs() * frequency() * CELLS_PER_RADIAN)
    }

    fn observe(&self, p: &Point, s: &Spacetime<Symbol>) -> Observation {
        let (sources, x) = (self.stress_energy(p, s), s.inverse_psi2.value);
        let (zero, phi) = (Symbol::zero(), scalar(p, Bank::Now).phi.value);
        let is_beyond_table = match self {
            Self::Massless => zero,
            Self::WithPotential => (place(p, phi) - 1.5).abs().if_below(0.25.into(), zero, Symbol::one()),
        };
        Observation {
            sources,
            density: sources.energy,
            core_reach: x.squared() * p.matter_parameter(0),
            outward_speed: x * dot(&Metric::new(&s.h.value).uu[R], &sources.momentum)
                / sources.energy.at_least(f64::MIN_POSITIVE.into()),
            spreading_speed: Symbol::one(),
            greatest_omega: GREATEST_OMEGA.into(),
            spin: [zero; 2],
            limited: [zero, is_beyond_table],
        }
    }
}
