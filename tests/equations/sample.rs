//! Random smooth axisymmetric fields around a random point, both in Cartesian and in frame components.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use super::adm::{Adm, christoffel, trace};
use super::jet::*;
use super::valencia::FourFluid;
use crate::common::frame::{Field, Frame, Partials};
use crate::perfect_fluid::equations::{Barotrope, Flow, Fluid, Primitive};
use crate::spacetime::coupling::{Background, StressEnergy};
use crate::spacetime::fields::Spacetime;

/// A point off the axis, at any azimuth.
pub struct Place {
    pub r: Jet,
    pub cos_theta: Jet,
    /// The Cartesian components of e_r, e_θ and e_φ.
    pub basis: Mat3,
    pub frame: Frame<f64>,
}

impl Place {
    fn random(random: &mut Rng) -> Self {
        let (r, theta, phi) = (0.3 + 3.0 * random.f64(), 0.2 + (PI - 0.4) * random.f64(), TAU * random.f64());
        let frame = Frame { inverse_r: 1.0 / r, cot_over_r: 1.0 / (r * theta.tan()) };
        let position = [r * theta.sin() * phi.cos(), r * theta.sin() * phi.sin(), r * theta.cos()];
        let [x, y, z] = from_fn(|axis| Jet::coordinate(axis, position[axis]));
        let (r, s) = ((x * x + y * y + z * z).pow(0.5), (x * x + y * y).pow(0.5));
        let basis = [[x / r, y / r, z / r], [x * z / (r * s), y * z / (r * s), -s / r], [-y / s, x / s, 0.0.into()]];
        Self { r, cos_theta: z / r, basis, frame }
    }

    /// A function of r and θ that stays within `amplitude` of `mean`.
    pub fn scalar(&self, random: &mut Rng, mean: f64, amplitude: f64) -> Jet {
        let mut wave =
            |_| (self.r * (2.0 * random.f64()) + self.cos_theta * (3.0 * random.f64()) + TAU * random.f64()).sin();
        let [a, b, c] = from_fn(&mut wave);
        (a * b + c) * (0.5 * amplitude) + mean
    }

    pub fn vector(&self, random: &mut Rng, amplitude: f64) -> Vec3 {
        let components: Vec3 = from_fn(|_| self.scalar(random, 0.0, amplitude));
        from_fn(|i| over(|a| components[a] * self.basis[a][i]))
    }

    fn symmetric_tensor(&self, random: &mut Rng, diagonal: f64, amplitude: f64) -> Mat3 {
        let components: Mat3 = table(|a, b| self.scalar(random, diagonal * f64::from(a == b), amplitude));
        table(|i, j| over_both::<3>(|a, b| components[a.min(b)][a.max(b)] * self.basis[a][i] * self.basis[b][j]))
    }

    pub fn vector_in_frame(&self, vector: &Vec3) -> Vec3 {
        self.basis.map(|e| over(|i| e[i] * vector[i]))
    }

    pub fn tensor_in_frame(&self, tensor: &Mat3) -> Mat3 {
        table(|a, b| over_both::<3>(|i, j| self.basis[a][i] * self.basis[b][j] * tensor[i][j]))
    }

    /// The partial derivatives in r and θ of whatever `components` builds from scalars.
    fn partials<C>(&self, components: impl Fn(&dyn Fn(Jet) -> f64) -> C) -> Partials<C> {
        let dr = |f: Jet| over(|i| self.basis[0][i] * f.d(i));
        let dtheta = |f: Jet| self.r * over(|i| self.basis[1][i] * f.d(i));
        Partials {
            value: components(&|f| f.value),
            dr: components(&|f| dr(f).value),
            dtheta: components(&|f| dtheta(f).value),
            dr_dr: components(&|f| dr(dr(f)).value),
            dr_dtheta: components(&|f| dr(dtheta(f)).value),
            dtheta_dtheta: components(&|f| dtheta(dtheta(f)).value),
        }
    }

    pub fn scalar_partials(&self, scalar: Jet) -> Partials<f64> {
        self.partials(|part| part(scalar))
    }

    pub fn scalar_field(&self, scalar: Jet) -> Field<f64> {
        self.frame.field(&self.scalar_partials(scalar))
    }

    pub fn vector_field(&self, vector: &Vec3) -> Field<[f64; 3]> {
        let components = self.vector_in_frame(vector);
        self.frame.field(&self.partials(|part| components.map(part)))
    }

    fn tensor_field(&self, tensor: &Mat3) -> Field<[[f64; 3]; 3]> {
        let components = self.tensor_in_frame(tensor);
        self.frame.field(&self.partials(|part| components.map(|row| row.map(part))))
    }
}

/// One spacetime with a fluid. It obeys no constraint but det γ̄ = 1, tr Ā = 0 and Λ̄^i = γ̄^jk Γ̄^i_jk.
pub struct Sample {
    pub random: Rng,
    pub place: Place,
    /// X = ψ⁻².
    pub inverse_psi2: Jet,
    pub conformal_metric: Mat3,
    pub lambda: Vec3,
    pub adm: Adm,
    pub four_fluid: FourFluid,
    /// The same, as the equations under test take it.
    pub spacetime: Spacetime<f64>,
    pub fluid: Fluid<f64>,
    pub primitive: Primitive<f64>,
}

impl Sample {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let place = Place::random(&mut random);
        let (x, lapse) = (place.scalar(&mut random, 0.7, 0.3), place.scalar(&mut random, 0.8, 0.4));
        let (trace_k, shift) = (place.scalar(&mut random, 0.0, 1.0), place.vector(&mut random, 0.5));

        let unscaled = place.symmetric_tensor(&mut random, 1.0, 0.3);
        let scale = invert(&unscaled).1.pow(-1.0 / 3.0);
        let conformal_metric = unscaled.map(|row| row.map(|entry| entry * scale));
        let conformal_inverse = invert(&conformal_metric).0;
        let lambda = christoffel(&conformal_metric).map(|gamma| trace(&conformal_inverse, &gamma));
        let with_trace = place.symmetric_tensor(&mut random, 0.0, 1.0);
        let a_bar =
            table(|i, j| with_trace[i][j] - conformal_metric[i][j] * trace(&conformal_inverse, &with_trace) / 3.0);

        let metric = table(|i, j| conformal_metric[i][j] / (x * x));
        let curvature = table(|i, j| a_bar[i][j] / (x * x) + metric[i][j] * trace_k / 3.0);
        let adm = Adm { metric, inverse: invert(&metric).0, curvature, lapse, shift };

        let (k, density) = (0.05 + 0.95 * random.f64(), place.scalar(&mut random, 0.1, 0.08));
        let heading = place.vector(&mut random, 2.0);
        let length = (trace(&metric, &table(|i, j| heading[i] * heading[j])) + 1.0).pow(0.5);
        let three_velocity = heading.map(|component| component / length);
        let four_fluid = FourFluid::new(&adm, k, density, &three_velocity);

        let spacetime = Spacetime {
            is_strained: seed % 2 == 1,
            h: place.tensor_field(&table(|i, j| conformal_metric[i][j] - f64::from(i == j))),
            inverse_psi2: place.scalar_field(x),
            lapse: place.scalar_field(lapse),
            shift: place.vector_field(&shift),
            a_bar: place.tensor_field(&a_bar),
            trace_k: place.scalar_field(trace_k),
            lambda: place.vector_field(&lambda),
        };
        let velocity = place.vector_in_frame(&three_velocity).map(|v| (v * four_fluid.lorentz() / x).value);
        let primitive = Primitive { density: (density * x.pow(-3.0)).value, velocity };
        let fluid = Fluid { k, floor: 1e-100, lorentz_cap: 1e3 };
        Self { random, place, inverse_psi2: x, conformal_metric, lambda, adm, four_fluid, spacetime, fluid, primitive }
    }

    pub fn background(&self) -> Background<f64> {
        Background::of(&self.spacetime)
    }

    pub fn flow(&self) -> Flow<f64> {
        self.fluid.flow(&self.primitive, &self.background())
    }

    pub fn matter(&self) -> StressEnergy<f64> {
        self.flow().stress_energy(&self.flow().conserved())
    }

    /// Compares frame components with a Cartesian vector.
    #[track_caller]
    pub fn assert_vector(&self, name: &str, found: [f64; 3], expected: &Vec3) {
        for (a, expected) in self.place.vector_in_frame(expected).into_iter().enumerate() {
            assert_agree(&format!("{name}[{a}]"), found[a], expected.value);
        }
    }

    /// Compares frame components with a Cartesian tensor.
    #[track_caller]
    pub fn assert_tensor(&self, name: &str, found: [[f64; 3]; 3], expected: &Mat3) {
        for (a, e) in self.place.basis.iter().enumerate() {
            self.assert_vector(&format!("{name}[{a}]"), found[a], &from_fn(|j| over(|i| e[i] * expected[i][j])));
        }
    }
}

/// Agreement to round-off, for terms of order one to a thousand.
#[track_caller]
pub fn assert_agree(name: &str, found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-11 * (1.0 + expected.abs()), "{name} is {found:e}, not {expected:e}");
}

pub fn samples() -> impl Iterator<Item = Sample> {
    (0..100).map(Sample::new)
}
