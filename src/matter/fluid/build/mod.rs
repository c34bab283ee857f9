//! The fluid's half of the kernel generator. It runs at build time alone.

mod equations;
mod fluxes;
mod riemann;
mod storage;

use std::f64::consts::PI;

use self::equations::{Barotrope, Flow, Fluid, Recovered, Tabulated};
use self::storage::{ENERGY, MOMENTUM, VARIABLES, conserved, primitive};
use super::{Matter, Observation, Preparation};
use crate::common::layout::{Bank, Reach, WorkPlanes};
use crate::common::real::Real;
use crate::common::tensor::{PHI, R, THETA, apply};
use crate::common::variables::{Symmetry, Variable};
use crate::kernels::stage::{advanced, puncture_drain};
use crate::point::{HERE, Point};
use crate::spacetime::coupling::{Background, StressEnergy};
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

pub enum PerfectFluid {
    Linear,
    Tabulated,
}

fn limits(p: &Point) -> Fluid<Symbol> {
    Fluid { k: p.matter_parameter(0), floor: p.matter_parameter(1), lorentz_cap: p.matter_parameter(2) }
}

impl PerfectFluid {
    fn fluid<'a>(&self, p: &'a Point) -> Box<dyn Barotrope<Symbol> + 'a> {
        let ratio_and_sound_squared = |density| [0, 1].map(|curve| p.matter_curve(curve, density));
        match self {
            Self::Linear => Box::new(limits(p)),
            Self::Tabulated => Box::new(Tabulated { limits: limits(p), ratio_and_sound_squared }),
        }
    }

    /// Within a stage.
    fn flow(&self, p: &Point, s: &Spacetime<Symbol>) -> Flow<Symbol> {
        self.fluid(p).flow(&primitive(p, HERE), &Background::of(s))
    }

    /// Between steps.
    fn recovered(&self, p: &Point, s: &Spacetime<Symbol>) -> (Recovered<Symbol>, Flow<Symbol>) {
        let state = self.fluid(p).recover(&conserved(p), &Background::of(s));
        (state, self.fluid(p).flow(&state.primitive, &Background::of(s)))
    }
}

impl Matter for PerfectFluid {
    fn variables(&self) -> &'static [Variable] {
        VARIABLES
    }

    fn symmetries(&self) -> &'static [Symmetry] {
        match self {
            Self::Linear => &[Symmetry::Spherical, Symmetry::Axial, Symmetry::Rotating],
            Self::Tabulated => &[Symmetry::Spherical, Symmetry::Axial],
        }
    }

    fn preparations(&self, symmetry: Symmetry) -> Vec<Preparation<'_>> {
        let kernel = |job, r, theta, driver: fn(&Point, &Self)| Preparation {
            job,
            reach: Reach { r, theta },
            driver: Box::new(move |p| driver(p, self)),
        };
        let mut kernels = vec![
            kernel("primitives", [2, 2], [2, 2], fluxes::primitives),
            kernel("cell_waves", [1, 1], [1, 1], fluxes::cell_waves),
            kernel("smoothness", [0, 1], [0, 1], |p, _| fluxes::face_smoothness(p)),
            kernel("radial_faces", [0, 1], [0, 0], fluxes::radial_faces),
        ];
        kernels.extend(
            (symmetry != Symmetry::Spherical).then(|| kernel("angular_faces", [0, 0], [0, 1], fluxes::angular_faces)),
        );
        kernels
    }

    fn work_planes(&self, symmetry: Symmetry) -> WorkPlanes {
        storage::work_planes(symmetry)
    }

    fn advance(&self, p: &Point, s: &Spacetime<Symbol>) {
        let conserved = conserved(p);
        let sources = self.flow(p, s).sources(&conserved, s, &p.frame());
        let drain = puncture_drain(p, s);
        let rate = fluxes::less_flux_differences(p, sources.zip(&conserved, |source, value| source - drain * value));
        p.store(Bank::Next, ENERGY, &advanced(p, ENERGY, &rate.energy));
        p.store(Bank::Next, MOMENTUM, &advanced(p, MOMENTUM, &rate.momentum));
    }

    fn stress_energy(&self, p: &Point, s: &Spacetime<Symbol>) -> StressEnergy<Symbol> {
        self.flow(p, s).stress_energy(&conserved(p))
    }

    fn observe(&self, p: &Point, s: &Spacetime<Symbol>) -> Observation {
        let (zero, one, x) = (Symbol::zero(), Symbol::one(), s.inverse_psi2.value);
        let (fluid, (state, flow)) = (limits(p), self.recovered(p, s));
        let ratio = flow.pressure / state.primitive.density;
        Observation {
            sources: flow.stress_energy(&state.conserved),
            density: state.primitive.density * x.squared() * x,
            // The Jeans length is √(3k / 4πρ).
            core_reach: x.squared() * fluid.k * (3.0 / (4.0 * PI)),
            outward_speed: flow.three_velocity()[R],
            spreading_speed: ratio.sqrt(),
            // That of the static solution whose density falls as 1/R² (Misner & Zapolsky 1964).
            greatest_omega: ratio * 2.0 / (ratio * (ratio + 6.0) + 1.0),
            spin: [state.conserved.momentum[PHI], flow.flux(R).momentum[PHI]],
            limited: [
                fluid.floor.if_below(state.conserved.energy, zero, one),
                state.momentum_kept.if_below(one, one, zero),
            ],
        }
    }

    /// The velocity in an orthonormal frame: normal to the coordinate sphere, along the meridian and along the orbit.
    fn portrait(&self, p: &Point, s: &Spacetime<Symbol>) -> Vec<(&'static str, Symbol)> {
        let (metric, up) = (Background::of(s).metric, self.recovered(p, s).1.three_velocity());
        let (down, twist) = (apply(&metric.dd, &up), metric.dd[THETA][PHI] / metric.dd[PHI][PHI]);
        let meridian = (metric.dd[THETA][THETA] - twist * metric.dd[THETA][PHI]).sqrt();
        let components = [
            ("velocity_r", up[R] / metric.uu[R][R].sqrt()),
            ("velocity_theta", (down[THETA] - twist * down[PHI]) / meridian),
            ("velocity_phi", down[PHI] / metric.dd[PHI][PHI].sqrt()),
        ];
        [R, THETA, PHI].into_iter().filter(|&i| p.symmetry.stores(&[i])).map(|i| components[i]).collect()
    }
}
