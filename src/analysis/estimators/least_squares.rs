//! Linear and nonlinear least squares, with the errors that the scatter implies.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use crate::math::estimate::Estimate;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Solution<const N: usize> {
    pub parameters: [Estimate; N],
    /// Root mean square of the residuals.
    pub scatter: f64,
}

impl<const N: usize> Solution<N> {
    pub fn values(&self) -> [f64; N] {
        self.parameters.map(|parameter| parameter.value)
    }

    fn at(parameters: &DVector<f64>, jacobian: &DMatrix<f64>, residuals: &DVector<f64>) -> Option<Self> {
        let freedom = residuals.len().checked_sub(N)?;
        let variance = if freedom == 0 { 0.0 } else { residuals.norm_squared() / freedom as f64 };
        let covariance = jacobian.tr_mul(jacobian).cholesky()?.inverse() * variance;
        let parameters = std::array::from_fn(|i| Estimate::new(parameters[i], covariance[(i, i)].sqrt()));
        let scatter = residuals.norm() / (residuals.len() as f64).sqrt();
        scatter.is_finite().then_some(Self { parameters, scatter })
    }
}

/// Fits y by a combination of the functions in `basis`.
pub fn linear<const N: usize>(points: &[Point], basis: impl Fn(f64) -> [f64; N]) -> Option<Solution<N>> {
    let design = DMatrix::from_row_iterator(points.len(), N, points.iter().flat_map(|point| basis(point.0)));
    let data = DVector::from_iterator(points.len(), points.iter().map(|point| point.1));
    let parameters = design.tr_mul(&design).cholesky()?.solve(&design.tr_mul(&data));
    Solution::at(&parameters, &design, &(&design * &parameters - data))
}

/// Intercept and slope.
pub fn line(points: &[Point]) -> Option<[Estimate; 2]> {
    linear(points, |x| [1.0, x]).map(|solution| solution.parameters)
}

/// Minimises the squares of `residual` by Levenberg-Marquardt. Parameters should be of order one.
pub fn nonlinear<const N: usize>(
    points: &[Point],
    guess: [f64; N],
    residual: &dyn Fn(Point, &[f64]) -> f64,
) -> Option<Solution<N>> {
    let problem = Problem { points, residual, parameters: DVector::from_row_slice(&guess) };
    let (problem, report) = LevenbergMarquardt::new().with_tol(1e-12).minimize(problem);
    report.termination.was_successful().then_some(())?;
    Solution::at(&problem.parameters, &problem.jacobian()?, &problem.residuals()?)
}

struct Problem<'a> {
    points: &'a [Point],
    residual: &'a dyn Fn(Point, &[f64]) -> f64,
    parameters: DVector<f64>,
}

impl Problem<'_> {
    const DIFFERENCE_STEP: f64 = 1e-6;

    fn residuals_at(&self, parameters: &DVector<f64>) -> DVector<f64> {
        let residuals = self.points.iter().map(|&point| (self.residual)(point, parameters.as_slice()));
        DVector::from_iterator(self.points.len(), residuals)
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.residuals_at(&self.parameters))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let column = |index: usize| {
            let shifted = |step: f64| {
                let mut parameters = self.parameters.clone();
                parameters[index] += step;
                self.residuals_at(&parameters)
            };
            (shifted(Self::DIFFERENCE_STEP) - shifted(-Self::DIFFERENCE_STEP)) / (2.0 * Self::DIFFERENCE_STEP)
        };
        Some(DMatrix::from_columns(&(0..self.parameters.len()).map(column).collect::<Vec<_>>()))
    }
}
