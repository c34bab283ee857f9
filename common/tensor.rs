//! Tensor algebra in three dimensions, on components in the orthonormal frame (r, θ, φ).

use std::array::from_fn;

use super::real::Real;

pub const R: usize = 0;
pub const THETA: usize = 1;
pub const PHI: usize = 2;

pub type Vector<T> = [T; 3];
pub type Matrix<T> = [[T; 3]; 3];

pub fn vector<C>(component: impl FnMut(usize) -> C) -> Vector<C> {
    from_fn(component)
}

pub fn matrix<C>(mut component: impl FnMut(usize, usize) -> C) -> Matrix<C> {
    from_fn(|i| from_fn(|j| component(i, j)))
}

/// A matrix of which `component` is asked for the upper triangle only.
pub fn symmetric<C>(mut component: impl FnMut(usize, usize) -> C) -> Matrix<C> {
    matrix(|i, j| component(i.min(j), i.max(j)))
}

pub fn delta<T: Real>(i: usize, j: usize) -> T {
    if i == j { T::one() } else { T::zero() }
}

/// The sum over one index.
pub fn sum<T: Real>(term: impl Fn(usize) -> T) -> T {
    term(R) + term(THETA) + term(PHI)
}

/// The sum over two indices of a term that is symmetric in them.
pub fn symmetric_sum<T: Real>(term: impl Fn(usize, usize) -> T) -> T {
    sum(|i| term(i, i)) + (term(R, THETA) + term(R, PHI) + term(THETA, PHI)) * 2.0
}

pub fn dot<T: Real>(a: &Vector<T>, b: &Vector<T>) -> T {
    sum(|i| a[i] * b[i])
}

/// `m_ij v_j`: raises or lowers an index when `m` is a metric.
pub fn apply<T: Real>(m: &Matrix<T>, v: &Vector<T>) -> Vector<T> {
    vector(|i| dot(&m[i], v))
}

/// `a_ij b_ij` of two symmetric matrices.
pub fn contract<T: Real>(a: &Matrix<T>, b: &Matrix<T>) -> T {
    symmetric_sum(|i, j| a[i][j] * b[i][j])
}

/// The cofactors of a symmetric matrix: its inverse, if its determinant is one.
pub fn cofactors<T: Real>(m: &Matrix<T>) -> Matrix<T> {
    symmetric(|i, j| {
        let (i1, i2, j1, j2) = ((i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3);
        m[i1][j1] * m[i2][j2] - m[i1][j2] * m[i2][j1]
    })
}

/// A tensor of any rank: a number, or three tensors of the rank below.
pub trait Tensor<T: Real>: Copy {
    /// Builds the tensor from a function of its indices, which follow those in `outer`.
    fn from_components(outer: &[usize], component: &impl Fn(&[usize]) -> T) -> Self;
    fn zip(&self, other: &Self, combine: &impl Fn(T, T) -> T) -> Self;
    /// The change of the components as basis vector `from` turns towards `to`.
    fn turned(&self, from: usize, to: usize) -> Self;

    fn plus(&self, other: &Self) -> Self {
        self.zip(other, &|a, b| a + b)
    }

    fn minus(&self, other: &Self) -> Self {
        self.zip(other, &|a, b| a - b)
    }

    fn times(&self, factor: T) -> Self {
        self.zip(self, &|a, _| a * factor)
    }

    fn zeroed(&self) -> Self {
        self.zip(self, &|_, _| T::zero())
    }
}

impl<T: Real> Tensor<T> for T {
    fn from_components(outer: &[usize], component: &impl Fn(&[usize]) -> T) -> Self {
        component(outer)
    }

    fn zip(&self, other: &Self, combine: &impl Fn(T, T) -> T) -> Self {
        combine(*self, *other)
    }

    fn turned(&self, _: usize, _: usize) -> Self {
        T::zero()
    }
}

impl<T: Real, C: Tensor<T>> Tensor<T> for [C; 3] {
    fn from_components(outer: &[usize], component: &impl Fn(&[usize]) -> T) -> Self {
        const HIGHEST_RANK: usize = 4;
        let mut indices = [0; HIGHEST_RANK];
        indices[..outer.len()].copy_from_slice(outer);
        from_fn(|i| {
            indices[outer.len()] = i;
            C::from_components(&indices[..=outer.len()], component)
        })
    }

    fn zip(&self, other: &Self, combine: &impl Fn(T, T) -> T) -> Self {
        from_fn(|i| self[i].zip(&other[i], combine))
    }

    fn turned(&self, from: usize, to: usize) -> Self {
        let mut turned = self.map(|inner| inner.turned(from, to));
        turned[to] = turned[to].plus(&self[from]);
        turned[from] = turned[from].minus(&self[to]);
        turned
    }
}
