//! The stiffest modes of the first ring, which follow the second ring instead of their own equations.
//!
//! Take a tensor's Cartesian components. Their multipole L is stiff as L(L + 1)/r², and a regular one falls off as r^L. So
//! the first ring's amplitude is the second's times the ratio of their radii to the L. That holds for the highest L that
//! a vector or a tensor keeps there, and for the lapse's L = 2, whose waves are the fastest.

use libm::{cos, sin};

use crate::common::tensor::{PHI, R, THETA};
use crate::grid::{AngularGrid, Evolved, Nature, Stack, Variable};

/// Of one component, as a function of sin θ and cos θ. As in the filter, θθ and φφ stand for their half sum and difference.
type Pattern = (&'static [usize], fn(f64, f64) -> f64);

const fn p2(_: f64, c: f64) -> f64 {
    1.5 * c * c - 0.5
}

/// L, and the shapes of r⁻³P₂, of its first and second gradients, and of their counterparts that rotation brings.
const SCALAR_MODES: &[(i32, &[Pattern])] = &[(2, &[(&[], p2)])];
const VECTOR: &[(i32, &[Pattern])] =
    &[(3, &[(&[R], p2), (&[THETA], |s, c| s * c)]), (3, &[(&[PHI], |s, c| s * (5.0 * c * c - 1.0))])];
const TENSOR: &[(i32, &[Pattern])] = &[
    (
        4,
        &[
            (&[R, R], p2),
            (&[R, THETA], |s, c| s * c),
            (&[THETA, THETA], |s, c| -0.5 * p2(s, c)),
            (&[PHI, PHI], |s, _| 0.125 * s * s),
        ],
    ),
    (4, &[(&[R, PHI], |s, c| s * (5.0 * c * c - 1.0)), (&[THETA, PHI], |s, c| 2.0 * s * s * c)]),
];

struct Component {
    plane: usize,
    /// On each ray: the mode, and the weight that gives its amplitude.
    shape: Vec<f64>,
    weights: Vec<f64>,
    /// Whether a constant is set aside, which keeps a spherical field exactly spherical.
    has_constant: bool,
}

pub(super) struct StiffMode {
    components: Vec<Component>,
    /// The first ring's amplitude over the second's.
    ratio: f64,
}

impl StiffMode {
    /// `radii` is the second ring's over the first's.
    pub fn all(stack: Stack, grid: &AngularGrid, radii: f64) -> Vec<Self> {
        let kinds = [
            (Evolved::Lapse, SCALAR_MODES),
            (Evolved::TraceK, SCALAR_MODES),
            (Evolved::Shift, VECTOR),
            (Evolved::Lambda, VECTOR),
            (Evolved::H, TENSOR),
            (Evolved::ABar, TENSOR),
        ];
        // The matter's waves that are vectors. Those that flip at the equator keep no such L.
        let is_stiff = |v: &&Variable| v.nature == Nature::Wave && v.indices == [PHI] && !v.flips.equator;
        let of_matter = stack.matter.iter().filter(is_stiff).map(|variable| (variable.quantity, VECTOR));
        let modes = kinds
            .into_iter()
            .chain(of_matter)
            .flat_map(|(quantity, modes)| modes.iter().map(move |mode| (quantity, mode)));
        modes
            .filter_map(|(quantity, &(order, shapes))| Self::new(stack, grid, quantity, radii.powi(-order), shapes))
            .collect()
    }

    fn new(stack: Stack, grid: &AngularGrid, quantity: Evolved, ratio: f64, shapes: &[Pattern]) -> Option<Self> {
        let component = |&(indices, shape): &Pattern| {
            let shape: Vec<_> = grid.centers().map(|theta| shape(sin(theta), cos(theta))).collect();
            let count = if indices.len() == 2 && indices != [R, R] { 2.0 } else { 1.0 };
            let weights = shape.iter().zip(&grid.weights).map(|(value, weight)| count * value * weight).collect();
            let plane = stack.plane(quantity, indices)?;
            let has_constant = super::Harmonics::of(&stack.variables().nth(plane)?).spin == 0;
            Some(Component { plane, shape, weights, has_constant })
        };
        let mut components = shapes.iter().map(component).collect::<Option<Vec<_>>>()?;
        let norm: f64 = components.iter().flat_map(|c| c.shape.iter().zip(&c.weights)).map(|(s, w)| s * w).sum();
        components.iter_mut().flat_map(|component| &mut component.weights).for_each(|weight| *weight /= norm);
        Some(Self { components, ratio })
    }

    pub fn first_plane(&self) -> usize {
        self.components[0].plane
    }

    /// `place` gives the index in `values` of a plane on a ray, in the first ring or the second.
    pub fn tie(&self, values: &mut [f64], place: impl Fn(usize, usize, usize) -> usize) {
        let mut change = 0.0;
        for &Component { plane, ref weights, has_constant, .. } in &self.components {
            let excess = |ray| self.ratio * values[place(plane, ray, 1)] - values[place(plane, ray, 0)];
            let constant = if has_constant { excess(0) } else { 0.0 };
            change += weights.iter().enumerate().map(|(ray, weight)| weight * (excess(ray) - constant)).sum::<f64>();
        }
        for Component { plane, shape, .. } in &self.components {
            shape.iter().enumerate().for_each(|(ray, shape)| values[place(*plane, ray, 0)] += change * shape);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix3, Vector3};

    use super::*;
    use crate::evolve::Order;
    use crate::evolve::kernels::FLUID;
    use crate::grid::{Symmetry, Variable};

    type Point = Vector3<f64>;

    /// By differences, which are good to about 1e-6 when nested.
    fn gradient(field: impl Fn(Point) -> Point, x: Point) -> Matrix3<f64> {
        let step = 1e-4 * x.norm();
        Matrix3::from_columns(
            &[0, 1, 2].map(|i| (field(x + Point::ith(i, step)) - field(x - Point::ith(i, step))) / (2.0 * step)),
        )
    }

    /// The components that come from r^`powers`[0] P₂ by gradients, and from r^`powers`[1] P₃ by a curl.
    fn component(variable: &Variable, powers: [i32; 2], r: f64, theta: f64) -> f64 {
        let potentials = |x: Point| {
            let (r, c) = (x.norm(), x.z / x.norm());
            Point::new(r.powi(powers[0]) * (3.0 * c * c - 1.0), r.powi(powers[1]) * (5.0 * c * c - 3.0) * c, 0.0)
        };
        let vector = |x: Point| {
            let slopes = gradient(potentials, x).transpose();
            slopes.column(0) + x.cross(&slopes.column(1))
        };
        let (s, c) = theta.sin_cos();
        let frame = [Point::new(s, 0.0, c), Point::new(c, 0.0, -s), Point::y()];
        let x = r * frame[0];
        let tensor = |i: usize, j: usize| frame[i].dot(&(gradient(vector, x).symmetric_part() * frame[j]));
        match *variable.indices {
            [] => potentials(x).x,
            [i] => frame[i].dot(&vector(x)),
            [THETA, THETA] => 0.5 * (tensor(THETA, THETA) + tensor(PHI, PHI)),
            [PHI, PHI] => 0.5 * (tensor(THETA, THETA) - tensor(PHI, PHI)),
            [i, j] => tensor(i, j),
            _ => unreachable!("no variable has more indices"),
        }
    }

    #[test]
    fn regular_fields_stay_and_singular_ones_become_regular() {
        let (stack, grid) =
            (FLUID.of(Symmetry::Rotating, Order::Second).stack, AngularGrid::new(Symmetry::Rotating, 8));
        let variables: Vec<_> = stack.variables().collect();
        let place = |plane: usize, ray: usize, ring: usize| (plane * grid.cells + ray) * 2 + ring;
        for (powers, is_singular) in [([2, 3], false), ([-3, -4], true)] {
            let on_rays = |variable| {
                grid.centers().flat_map(move |theta| [0.5, 1.5].map(|r| component(variable, powers, r, theta)))
            };
            let before: Vec<_> = variables.iter().flat_map(on_rays).collect();
            let mut after = before.clone();
            for mode in StiffMode::all(stack, &grid, 3.0) {
                mode.tie(&mut after, place);
                for (Component { plane, .. }, ray) in
                    mode.components.iter().flat_map(|c| (0..grid.cells).map(move |ray| (c, ray)))
                {
                    let [first, second] = [0, 1].map(|ring| before[place(*plane, ray, ring)]);
                    let expected = if is_singular { mode.ratio * second } else { first };
                    let error = (after[place(*plane, ray, 0)] - expected).abs();
                    assert!(error < 1e-4 * (1.0 + first.abs()), "{}, ray {ray}: {error}", variables[*plane].name);
                }
            }
        }
    }
}
