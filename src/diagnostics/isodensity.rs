//! Ω = 4πR²ρ with R from the area of a surface of constant density, which no choice of coordinates can change.

use std::f64::consts::PI;

use ndarray::{Array3, Axis, concatenate, s};

use crate::common::tensor::{Matrix, PHI, R, THETA, matrix};
use crate::evolve::{Reading, Solver};
use crate::grid::Evolved;
use crate::math::polynomial::{derivative_weights, vertex, weighted_sum};

/// The surfaces are sought within this factor of the radius at which the rays' Ω peaks.
const REACH: f64 = 2.0;
/// The step between two levels, in ln ρ, and the most steps to the peak.
const LEVEL_STEP: f64 = 0.05;
const MOST_STEPS: usize = 12;

/// The greatest Ω of the surfaces near the coordinate `radius`; zero if they do not close around the centre. Collective.
pub(super) fn greatest_omega(solver: &Solver, radius: f64) -> f64 {
    let (radial, span) = (&solver.grid.radial, solver.decomposition.span());
    let index = |r: f64| (radial.index_below(r).max(0) as usize).clamp(span.start, span.end);
    let rings = index(radius / REACH)..index(radius * REACH);
    if rings.len() < 4 {
        return 0.0;
    }
    let metric = solver.stack.planes(Evolved::H, Evolved::InversePsi2).end;
    let fields = solver.gather_on_root(rings.clone(), |columns| {
        concatenate![Axis(0), solver.read(metric, columns.clone()), solver.readings(&[Reading::Density], columns)]
    });
    let mut omega = [0.0];
    if solver.comm.is_root() {
        let radii = rings.clone().map(|i| radial.center(i as isize)).collect();
        let shells =
            Shells { solver, fields, metric_planes: matrix(|i, j| solver.stack.plane(Evolved::H, &[i, j])), radii };
        omega[0] = shells.climb(index(radius) - rings.start).filter(|omega| omega.is_finite()).unwrap_or(0.0);
    }
    solver.comm.max(&mut omega);
    omega[0]
}

struct Shells<'a> {
    solver: &'a Solver<'a>,
    /// The planes of h_ij and X, then ρ.
    fields: Array3<f64>,
    metric_planes: Matrix<Option<usize>>,
    radii: Vec<f64>,
}

impl Shells<'_> {
    /// From the mean density of a ring to the level of the greatest Ω.
    fn climb(&self, ring: usize) -> Option<f64> {
        let densities = self.fields.slice(s![-1, .., ring.min(self.radii.len() - 1)]);
        let start = weighted_sum(&self.solver.grid.angular.weights, densities.iter().copied());
        let omega = |step: f64| {
            let density = start * libm::exp(step * LEVEL_STEP);
            Some(density * self.area(density)?)
        };
        let (mut middle, mut values) = (0.0, [omega(-1.0)?, omega(0.0)?, omega(1.0)?]);
        for _ in 0..MOST_STEPS {
            if values[0] > values[1] {
                (middle, values) = (middle - 1.0, [omega(middle - 2.0)?, values[0], values[1]]);
            } else if values[2] > values[1] {
                (middle, values) = (middle + 1.0, [values[1], values[2], omega(middle + 2.0)?]);
            } else {
                return vertex([-1.0, 0.0, 1.0], values).map(|(_, peak)| peak);
            }
        }
        None
    }

    /// The first of four rings about the outermost place where a ray has this `density`, and their weights there.
    fn crossing(&self, ray: usize, density: f64) -> Option<(usize, [f64; 4])> {
        let line = self.fields.slice(s![-1, ray, ..]);
        let inside = line.iter().rposition(|&value| value > density).filter(|&ring| ring + 1 < line.len())?;
        let first = inside.saturating_sub(1).min(line.len() - 4);
        let nodes: [f64; 4] = std::array::from_fn(|n| libm::log(line[first + n] / density));
        nodes.iter().rev().is_sorted().then(|| (first, derivative_weights(&nodes, 0.0, 0)))
    }

    fn area(&self, density: f64) -> Option<f64> {
        let angular = &self.solver.grid.angular;
        let crossings = (0..angular.cells).map(|ray| self.crossing(ray, density)).collect::<Option<Vec<_>>>()?;
        let radii: Vec<_> = crossings
            .iter()
            .map(|(first, weights)| weighted_sum(weights, self.radii[*first..].iter().copied()))
            .collect();
        let elements = crossings.iter().enumerate().map(|(ray, (first, weights))| {
            let field = |plane| weighted_sum(weights, (*first..first + 4).map(|ring| self.fields[[plane, ray, ring]]));
            let metric = |i: usize, j: usize| self.metric_planes[i][j].map_or(0.0, field) + f64::from(i == j);
            let (r, slope) = (radii[ray], angular.slope(&radii, ray));
            let along =
                metric(R, R) * slope * slope + 2.0 * metric(R, THETA) * slope * r + metric(THETA, THETA) * r * r;
            let across = metric(R, PHI) * slope + metric(THETA, PHI) * r;
            r * (along * metric(PHI, PHI) - across * across).sqrt() / field(self.fields.dim().0 - 2).powi(2)
        });
        Some(4.0 * PI * weighted_sum(&angular.weights, elements))
    }
}
