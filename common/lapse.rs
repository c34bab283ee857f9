//! The function F(α) of a slicing.

use super::real::Real;

/// F = 2 `half_linear` α + `square` α² + `constant`. The lapse's waves have the coordinate speed √F ψ⁻².
#[derive(Clone, Copy, Debug)]
pub struct LapseLaw<T> {
    pub half_linear: T,
    pub square: T,
    pub constant: T,
}

impl<T: Real> LapseLaw<T> {
    /// The part of F that is even in α.
    pub fn even(&self, lapse: T) -> T {
        self.square * lapse.squared() + self.constant
    }

    /// ½ F.
    pub fn half(&self, lapse: T) -> T {
        lapse * self.half_linear + self.even(lapse) * 0.5
    }
}
