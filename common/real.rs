//! The number type that the equations are generic over.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A real number: `f64`, or the symbol with which the build script turns the equations into SIMD kernels.
pub trait Real:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The greater of the two. Unlike `f64::max` it keeps a NaN in `self`.
    fn at_least(self, floor: Self) -> Self;
    /// The lesser of the two; keeps a NaN in `self`.
    fn at_most(self, ceiling: Self) -> Self;
    /// `then` where `self < bound`, else `otherwise`.
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;

    fn zero() -> Self {
        Self::from(0.0)
    }

    fn one() -> Self {
        Self::from(1.0)
    }

    fn squared(self) -> Self {
        self * self
    }

    fn reciprocal(self) -> Self {
        Self::one() / self
    }
}

impl Real for f64 {
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    fn abs(self) -> Self {
        f64::abs(self)
    }

    fn at_least(self, floor: Self) -> Self {
        if floor > self { floor } else { self }
    }

    fn at_most(self, ceiling: Self) -> Self {
        if ceiling < self { ceiling } else { self }
    }

    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }
}
