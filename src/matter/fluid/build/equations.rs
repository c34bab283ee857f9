//! A perfect fluid with no rest mass and P = kρ, where k may depend on ρ, in Valencia form with the reference metric
//! (Montero, Baumgarte & Müller 2014). Its stress-energy is equation 3 of Baumgarte & Montero 2015.
//!
//! ∂_t Ẽ + D̂_j (α S̃^j − β^j Ẽ) = α S̃^ij K_ij − S̃^i ∂_i α
//! ∂_t S̃_i + D̂_j (α S̃^j_i − β^j S̃_i) = ½ α S̃^jk D̂_i γ_jk + S̃_k D̂_i β^k − Ẽ ∂_i α
//!
//! E, S_i and S_ij are what the normal observer measures, and a tilde marks a factor ψ⁶ = X⁻³.

use crate::common::frame::Frame;
use crate::common::real::Real;
use crate::common::tensor::*;
use crate::spacetime::coupling::{Background, StressEnergy};
use crate::spacetime::fields::Spacetime;

/// The equation of state and the limits that keep a state physical.
#[derive(Clone, Copy, Debug)]
pub struct Fluid<T> {
    /// P = kρ.
    pub k: T,
    /// The least Ẽ.
    pub floor: T,
    /// The greatest Lorentz factor.
    pub lorentz_cap: T,
}

/// Ẽ and S̃_i, or their fluxes or rates.
#[derive(Clone, Copy, Debug)]
pub struct Conserved<T> {
    pub energy: T,
    pub momentum: Vector<T>,
}

impl<T: Real> Conserved<T> {
    pub fn zip(&self, other: &Self, combine: impl Fn(T, T) -> T) -> Self {
        Self { energy: combine(self.energy, other.energy), momentum: self.momentum.zip(&other.momentum, &combine) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Primitive<T> {
    /// ρ̃ = ψ⁶ρ, with ρ the density in the rest frame.
    pub density: T,
    /// ū^i = ψ² W v^i, so that the Lorentz factor obeys W² = 1 + γ̄_ij ū^i ū^j.
    pub velocity: Vector<T>,
}

/// The outcome of [`Barotrope::recover`].
#[derive(Clone, Copy, Debug)]
pub struct Recovered<T> {
    /// The given state, brought within the floor and the cap.
    pub conserved: Conserved<T>,
    pub primitive: Primitive<T>,
    /// The factor by which the cap cut the momentum: one if it did not.
    pub momentum_kept: T,
}

/// An equation of state, as the fluxes see it.
pub trait Barotrope<T: Real> {
    fn recover(&self, conserved: &Conserved<T>, background: &Background<T>) -> Recovered<T>;
    fn flow(&self, primitive: &Primitive<T>, background: &Background<T>) -> Flow<T>;
}

/// A fluid whose P/ρ and dP/dρ are functions of ρ.
pub struct Tabulated<T, F> {
    /// For its floor and its cap.
    pub limits: Fluid<T>,
    pub ratio_and_sound_squared: F,
}

impl<T: Real, F: Fn(T) -> [T; 2]> Tabulated<T, F> {
    /// Each gains a factor of about v² |dP/dρ − P/ρ|.
    const ITERATIONS: usize = 4;

    /// The linear fluid of the same P at this ψ⁶ρ, and dP/dρ.
    fn local(&self, density: T, background: &Background<T>) -> (Fluid<T>, T) {
        let x = background.inverse_psi2;
        let [k, sound_squared] = (self.ratio_and_sound_squared)(density * x.squared() * x);
        (Fluid { k, ..self.limits }, sound_squared)
    }
}

impl<T: Real, F: Fn(T) -> [T; 2]> Barotrope<T> for Tabulated<T, F> {
    fn recover(&self, conserved: &Conserved<T>, background: &Background<T>) -> Recovered<T> {
        let guess = |density| self.local(density, background).0.recover(conserved, background);
        (1..Self::ITERATIONS).fold(guess(conserved.energy), |state, _| guess(state.primitive.density))
    }

    fn flow(&self, primitive: &Primitive<T>, background: &Background<T>) -> Flow<T> {
        let (fluid, sound_squared) = self.local(primitive.density, background);
        Flow { sound_squared, ..fluid.flow(primitive, background) }
    }
}

impl<T: Real> Barotrope<T> for Fluid<T> {
    /// The primitives in closed form, from (E − ρ)(E + kρ) = S_i S^i and E + kρ = (1 + k) ρ W².
    fn recover(&self, conserved: &Conserved<T>, background: &Background<T>) -> Recovered<T> {
        let k = self.k;
        let energy = conserved.energy.at_least(self.floor);
        let momentum_u = apply(&background.metric.uu, &conserved.momentum);
        let momentum_squared = background.inverse_psi2.squared() * dot(&momentum_u, &conserved.momentum);

        let cap_squared = self.lorentz_cap.squared();
        let energy_at_cap = cap_squared - k / (k + 1.0);
        let most_squared = energy.squared() * (cap_squared * (cap_squared - 1.0) / energy_at_cap.squared());
        let momentum_kept = (most_squared / momentum_squared.at_least(most_squared)).sqrt();

        let invariant = energy.squared() - momentum_squared.at_most(most_squared);
        let linear = (T::one() - k) * energy;
        let density = invariant * 2.0 / (linear + (linear.squared() + invariant * (k * 4.0)).sqrt());
        let inertia = ((k + 1.0) * density * (energy + k * density)).sqrt();
        Recovered {
            conserved: Conserved { energy, momentum: conserved.momentum.times(momentum_kept) },
            primitive: Primitive {
                density,
                velocity: momentum_u.times(background.inverse_psi2 * momentum_kept / inertia),
            },
            momentum_kept,
        }
    }

    fn flow(&self, primitive: &Primitive<T>, background: &Background<T>) -> Flow<T> {
        let velocity_d = apply(&background.metric.dd, &primitive.velocity);
        let speed_squared = dot(&velocity_d, &primitive.velocity);
        Flow {
            sound_squared: self.k,
            background: *background,
            pressure: self.k * primitive.density,
            enthalpy: (self.k + 1.0) * primitive.density,
            velocity_u: primitive.velocity,
            velocity_d,
            speed_squared,
            lorentz: (speed_squared + 1.0).sqrt(),
        }
    }
}

/// A state of the fluid on its background, with what its fluxes and sources share.
#[derive(Clone, Copy, Debug)]
pub struct Flow<T> {
    /// dP/dρ.
    sound_squared: T,
    background: Background<T>,
    /// kρ̃.
    pub pressure: T,
    /// (1 + k) ρ̃.
    enthalpy: T,
    velocity_u: Vector<T>,
    velocity_d: Vector<T>,
    /// ū_i ū^i = W² − 1.
    speed_squared: T,
    lorentz: T,
}

impl<T: Real> Flow<T> {
    /// v^i, in units of the speed of light along the frame's directions.
    pub fn three_velocity(&self) -> Vector<T> {
        self.velocity_u.times(self.lorentz.reciprocal())
    }

    pub fn conserved(&self) -> Conserved<T> {
        let inertia = self.enthalpy * self.lorentz * self.background.inverse_psi2.reciprocal();
        Conserved {
            energy: self.enthalpy * (self.speed_squared + 1.0) - self.pressure,
            momentum: self.velocity_d.times(inertia),
        }
    }

    /// The flux along direction `n`.
    pub fn flux(&self, n: usize) -> Conserved<T> {
        let mut flux = self.flux_without_pressure(n, &self.conserved());
        flux.momentum[n] = flux.momentum[n] + self.background.lapse * self.pressure;
        flux
    }

    fn flux_without_pressure(&self, n: usize, conserved: &Conserved<T>) -> Conserved<T> {
        let Background { lapse, inverse_psi2, shift, .. } = self.background;
        let current = lapse * self.enthalpy * self.velocity_u[n];
        Conserved {
            energy: current * (inverse_psi2 * self.lorentz) - shift[n] * conserved.energy,
            momentum: vector(|i| current * self.velocity_d[i] - shift[n] * conserved.momentum[i]),
        }
    }

    /// The coordinate speeds of the two sound waves along direction `n`, slower one first.
    pub fn sound_speeds(&self, n: usize) -> [T; 2] {
        let Background { lapse, inverse_psi2, shift, metric } = self.background;
        let softness = T::one() - self.sound_squared;
        let denominator = softness * self.speed_squared + 1.0;
        let drift = softness * self.velocity_u[n];
        let spread = (self.sound_squared * (metric.uu[n][n] * denominator - drift * self.velocity_u[n])).abs().sqrt();
        let scale = lapse * inverse_psi2 / denominator;
        [-spread, spread].map(|sound| scale * (drift * self.lorentz + sound) - shift[n])
    }

    /// The right-hand sides, less the part of the fluxes' divergence that the turning of the frame gives. The pressure
    /// is isotropic and so has no such part: a uniform fluid stays at rest exactly.
    pub fn sources(&self, conserved: &Conserved<T>, s: &Spacetime<T>, frame: &Frame<T>) -> Conserved<T> {
        let Background { lapse, inverse_psi2: x, metric, .. } = self.background;
        let kinetic_uu = symmetric(|i, j| self.velocity_u[i] * self.velocity_u[j]);
        let stress_trace = self.stress_trace();

        let work = self.enthalpy * contract(&kinetic_uu, &s.a_bar.value) + stress_trace * s.trace_k.value * (1.0 / 3.0);
        let energy = lapse * work - x.squared() * dot(&apply(&metric.uu, &conserved.momentum), &s.lapse.d);
        let momentum = vector(|i| {
            lapse * self.enthalpy * contract(&kinetic_uu, &s.h.d[i]) * 0.5
                - lapse * stress_trace / x * s.inverse_psi2.d[i]
                + dot(&conserved.momentum, &s.shift.d[i])
                - conserved.energy * s.lapse.d[i]
        });

        let fluxes = vector(|n| self.flux_without_pressure(n, conserved));
        let energy_turning = frame.connection(&fluxes.map(|flux| flux.energy));
        let momentum_turning = frame.connection(&fluxes.map(|flux| flux.momentum));
        Conserved {
            energy: energy - sum(|j| energy_turning[j][j]),
            momentum: vector(|i| momentum[i] - sum(|j| momentum_turning[j][j][i])),
        }
    }

    pub fn stress_energy(&self, conserved: &Conserved<T>) -> StressEnergy<T> {
        let x = self.background.inverse_psi2;
        let inverse_psi6 = x.squared() * x;
        let third_of_speed_squared = self.speed_squared * (1.0 / 3.0);
        let shear = symmetric(|i, j| {
            self.velocity_d[i] * self.velocity_d[j] - self.background.metric.dd[i][j] * third_of_speed_squared
        });
        StressEnergy {
            energy: conserved.energy * inverse_psi6,
            momentum: conserved.momentum.times(inverse_psi6),
            stress_trace: self.stress_trace() * inverse_psi6,
            trace_free_stress: shear.times(self.enthalpy * inverse_psi6),
        }
    }

    /// ψ⁶ S.
    fn stress_trace(&self) -> T {
        self.enthalpy * self.speed_squared + self.pressure * 3.0
    }
}
