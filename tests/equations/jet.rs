//! Exact derivatives in Cartesian coordinates, by carrying Taylor series to second order through the arithmetic.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A function of (x, y, z) near one point.
#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub value: f64,
    pub gradient: [f64; 3],
    pub hessian: [[f64; 3]; 3],
}

impl Jet {
    pub fn constant(value: f64) -> Self {
        Self { value, gradient: [0.0; 3], hessian: [[0.0; 3]; 3] }
    }

    pub fn coordinate(axis: usize, value: f64) -> Self {
        Self { gradient: from_fn(|i| f64::from(i == axis)), ..Self::constant(value) }
    }

    /// ∂ along `axis`. Its own second derivatives are unknown, and NaN so that no test can rely on them.
    pub fn d(self, axis: usize) -> Self {
        Self { value: self.gradient[axis], gradient: self.hessian[axis], hessian: [[f64::NAN; 3]; 3] }
    }

    pub fn pow(self, n: f64) -> Self {
        let x = self.value;
        self.chain(x.powf(n), n * x.powf(n - 1.0), n * (n - 1.0) * x.powf(n - 2.0))
    }

    pub fn sin(self) -> Self {
        self.chain(self.value.sin(), self.value.cos(), -self.value.sin())
    }

    fn product_rule(a: Self, b: Self) -> Self {
        let cross = |i: usize, j: usize| a.gradient[i] * b.gradient[j] + a.gradient[j] * b.gradient[i];
        Self {
            value: a.value * b.value,
            gradient: from_fn(|i| a.gradient[i] * b.value + a.value * b.gradient[i]),
            hessian: from_fn(|i| from_fn(|j| a.hessian[i][j] * b.value + cross(i, j) + a.value * b.hessian[i][j])),
        }
    }

    fn chain(self, value: f64, first: f64, second: f64) -> Self {
        let Self { gradient, hessian, .. } = self;
        let hessian = from_fn(|i| from_fn(|j| first * hessian[i][j] + second * gradient[i] * gradient[j]));
        Self { value, gradient: gradient.map(|slope| first * slope), hessian }
    }
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl<T: Into<Jet>> Add<T> for Jet {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value + other.value,
            gradient: from_fn(|i| self.gradient[i] + other.gradient[i]),
            hessian: from_fn(|i| from_fn(|j| self.hessian[i][j] + other.hessian[i][j])),
        }
    }
}

impl<T: Into<Jet>> Mul<T> for Jet {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        Self::product_rule(self, other.into())
    }
}

impl Neg for Jet {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<T: Into<Jet>> Sub<T> for Jet {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Jet>> Div<T> for Jet {
    type Output = Self;
    fn div(self, other: T) -> Self {
        Mul::mul(self, other.into().pow(-1.0))
    }
}

impl Sum for Jet {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::constant(0.0), Add::add)
    }
}

pub type Vec3 = [Jet; 3];
pub type Mat3 = [[Jet; 3]; 3];

pub fn table<T, const N: usize>(mut entry: impl FnMut(usize, usize) -> T) -> [[T; N]; N] {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

/// The sum over a spatial index.
pub fn over(term: impl Fn(usize) -> Jet) -> Jet {
    (0..3).map(term).sum()
}

/// The sum over two indices that each take `N` values.
pub fn over_both<const N: usize>(term: impl Fn(usize, usize) -> Jet) -> Jet {
    table::<Jet, N>(term).into_iter().flatten().sum()
}

/// The inverse and the determinant, by Gauss-Jordan elimination.
pub fn invert<const N: usize>(matrix: &[[Jet; N]; N]) -> ([[Jet; N]; N], Jet) {
    let (mut left, mut right) = (*matrix, table::<Jet, N>(|i, j| f64::from(i == j).into()));
    let mut determinant = Jet::constant(1.0);
    for n in 0..N {
        let pivot = left[n][n];
        determinant = determinant * pivot;
        let factors = left.map(|row| row[n] / pivot);
        for side in [&mut left, &mut right] {
            *side = table(|i, j| if i == n { side[n][j] / pivot } else { side[i][j] - factors[i] * side[n][j] });
        }
    }
    (right, determinant)
}
