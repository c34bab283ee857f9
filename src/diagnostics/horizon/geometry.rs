//! The geometry of a trial surface in the gathered fields: its expansion, area, spin and circumferences.

use std::f64::consts::{FRAC_PI_2, PI};

use libm::{exp, sin, tan};
use ndarray::Array3;

use crate::common::frame::{Field, Frame};
use crate::common::geometry::Metric;
use crate::common::surface::{Geometry, SurfacePoint, level_function};
use crate::common::tensor::{Matrix, PHI, Tensor, apply, dot, matrix, symmetric};
use crate::diagnostics::record::Horizon;
use crate::grid::{Evolved, Grid, Parity, Stack};
use crate::math::polynomial::{derivative_weights, weighted_sum};

const NODES: usize = 6;
/// The most that R Θ of the ingoing rays may be, on average. It is zero where a slice is at rest.
const INGOING_TOLERANCE: f64 = 0.01;

/// ln h and its first two derivatives in θ, on one ray.
#[derive(Clone, Copy, Debug)]
pub struct OnRay {
    pub log_radius: f64,
    pub slope: f64,
    pub bend: f64,
}

/// The innermost rings of the whole grid.
pub struct Core<'a> {
    stack: Stack,
    grid: &'a Grid,
    /// Indexed by (variable, θ, r).
    fields: Array3<f64>,
    parities: Vec<Parity>,
    /// Those of h_ij and of Ā_ij, and those of X and of K.
    tensor_planes: [Matrix<Option<usize>>; 2],
    scalar_planes: [usize; 2],
    /// The first derivative's angular stencil, for even and odd harmonics.
    stencils: [[f64; 2]; 2],
    /// Spectral derivatives of a scalar: one row of weights per ray.
    pub slope_weights: Vec<Vec<f64>>,
    pub bend_weights: Vec<Vec<f64>>,
}

/// The expansion needs no second derivatives of the fields.
fn field<C: Tensor<f64>>(frame: &Frame<f64>, [value, dr, dtheta]: [C; 3]) -> Field<C> {
    Field { value, d: frame.gradient(&value, &dr, &dtheta), dd: [[value.times(f64::NAN); 3]; 3] }
}

impl<'a> Core<'a> {
    pub fn new(stack: Stack, grid: &'a Grid, fields: Array3<f64>) -> Self {
        let angular = &grid.angular;
        let [slope_weights, bend_weights] =
            [1, 2].map(|order| angular.centers().map(|theta| angular.derivative_weights(theta, order)).collect());
        Self {
            stack,
            grid,
            fields,
            parities: stack.variables().map(|variable| variable.parity()).collect(),
            tensor_planes: [Evolved::H, Evolved::ABar].map(|quantity| matrix(|i, j| stack.plane(quantity, &[i, j]))),
            scalar_planes: [Evolved::InversePsi2, Evolved::TraceK].map(|quantity| stack.scalar_plane(quantity)),
            stencils: [false, true].map(|odd| angular.stencils(odd)[0]),
            slope_weights,
            bend_weights,
        }
    }

    pub fn shapes(&self, log_radii: &[f64]) -> Vec<OnRay> {
        let derivative = |weights: &[f64]| weighted_sum(weights, log_radii.iter().map(|value| value - log_radii[0]));
        let shape = |(j, &log_radius): (usize, &f64)| OnRay {
            log_radius,
            slope: derivative(&self.slope_weights[j]),
            bend: derivative(&self.bend_weights[j]),
        };
        log_radii.iter().enumerate().map(shape).collect()
    }

    fn frame(&self, ray: usize, r: f64) -> Frame<f64> {
        Frame { inverse_r: r.recip(), cot_over_r: (r * tan(self.grid.angular.center(ray))).recip() }
    }

    /// The fields and their first derivatives on a ray.
    pub fn spacetime(&self, ray: usize, log_radius: f64) -> Geometry<f64> {
        let r = exp(log_radius);
        let around = self.grid.radial.around::<NODES>(r);
        let [value_weights, slope_weights] = [0, 1].map(|order| derivative_weights(&around.nodes, r, order));
        let on_ray = |plane: usize, weights: &[f64], j: isize| {
            let parity = self.parities[plane];
            let (sign, j) = self.grid.angular.image(j, parity);
            sign * weighted_sum(weights, around.values(parity.origin, |i| self.fields[[plane, j, i]]))
        };
        let j = ray as isize;
        let value = |plane: usize| on_ray(plane, &value_weights, j);
        let partials = |plane: usize| {
            let differences =
                (1..=2).map(|n| on_ray(plane, &value_weights, j + n) - on_ray(plane, &value_weights, j - n));
            let stencil = &self.stencils[usize::from(self.parities[plane].has_odd_harmonics())];
            let dtheta = if self.stack.symmetry.has_angles() { weighted_sum(stencil, differences) } else { 0.0 };
            [value(plane), on_ray(plane, &slope_weights, j), dtheta]
        };
        let ([h, a_bar], [inverse_psi2, trace_k], frame) =
            (&self.tensor_planes, self.scalar_planes, self.frame(ray, r));
        let upper = matrix(|i, j| h[i][j].filter(|_| i <= j).map_or([0.0; 3], partials));
        Geometry {
            h: field(&frame, [0, 1, 2].map(|n| symmetric(|i, j| upper[i][j][n]))),
            inverse_psi2: field(&frame, partials(inverse_psi2)),
            a_bar: Tensor::from_components(&[], &|at| a_bar[at[0]][at[1]].map_or(0.0, value)),
            trace_k: value(trace_k),
        }
    }

    fn surface_point(&self, ray: usize, spacetime: &Geometry<f64>, shape: OnRay) -> SurfacePoint<f64> {
        let r = exp(shape.log_radius);
        let bend = r * (shape.bend + shape.slope * shape.slope);
        SurfacePoint::new(spacetime, &level_function(&self.frame(ray, r), r * shape.slope, bend))
    }

    /// Θ times the length ψ²r, and times the tilt that keeps the weight of h″ near one.
    pub fn residual(&self, ray: usize, spacetime: &Geometry<f64>, shape: OnRay) -> f64 {
        let length = exp(shape.log_radius) / spacetime.inverse_psi2.value;
        self.surface_point(ray, spacetime, shape).expansion() * length * (1.0 + shape.slope * shape.slope).sqrt()
    }

    /// `None` if the ingoing rays expand, as they do in an expanding universe and not around a black hole.
    pub fn measure(&self, log_radii: &[f64]) -> Option<Horizon> {
        let angular = &self.grid.angular;
        let (mut area, mut angular_momentum, mut polar_circumference) = (0.0, 0.0, 0.0);
        let (mut equatorial_radii, mut ingoing) = (Vec::new(), 0.0);
        for (j, shape) in self.shapes(log_radii).into_iter().enumerate() {
            let spacetime = self.spacetime(j, shape.log_radius);
            let metric = Metric::new(&spacetime.h.value).dd;
            let (r, x) = (exp(shape.log_radius), spacetime.inverse_psi2.value);
            let tangent = [shape.slope, 1.0, 0.0];
            let lowered = apply(&metric, &tangent);
            // The meridian is measured across the orbits of the axial symmetry.
            let meridian = r / x * (dot(&lowered, &tangent) - lowered[PHI].powi(2) / metric[PHI][PHI]).sqrt();
            let orbit = r / x * metric[PHI][PHI].sqrt();
            let element = 4.0 * PI * angular.weights[j] * meridian * orbit;
            area += element;
            let point = self.surface_point(j, &spacetime, shape);
            angular_momentum += element * point.twist * r * sin(angular.center(j));
            ingoing += angular.weights[j] * orbit * point.ingoing_expansion();
            polar_circumference += 4.0 * angular.spacing() * meridian;
            equatorial_radii.push(orbit);
        }
        let angular_momentum = angular_momentum / (8.0 * PI);
        let irreducible_mass = (area / (16.0 * PI)).sqrt();
        (ingoing < INGOING_TOLERANCE).then(|| Horizon {
            mass: libm::hypot(irreducible_mass, angular_momentum / (2.0 * irreducible_mass)),
            irreducible_mass,
            angular_momentum,
            polar_circumference,
            equatorial_circumference: 2.0
                * PI
                * weighted_sum(&angular.derivative_weights(FRAC_PI_2, 0), equatorial_radii),
            radii: log_radii.iter().map(|&value| exp(value)).collect(),
        })
    }
}
