//! Local non-Gaussianity: ζ at a point is a function of the Gaussian field g there.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Local {
    /// ζ = g + (3/5) f g², with this f_NL.
    Quadratic(f64),
    /// ζ = −ln(1 − b g) / b, with this b, which is not zero.
    Logarithmic(f64),
}

impl Local {
    pub const GAUSSIAN: Self = Self::Quadratic(0.0);

    /// ζ and two derivatives by g.
    pub fn at(self, g: f64) -> [f64; 3] {
        match self {
            Self::Quadratic(f) => [g + 0.6 * f * g * g, 1.0 + 1.2 * f * g, 1.2 * f],
            Self::Logarithmic(b) => {
                let slope = (1.0 - b * g).recip();
                [-libm::log1p(-b * g) / b, slope, b * slope * slope]
            }
        }
    }

    /// The least amplitude at which a profile with these `extremes` has no ζ somewhere.
    pub fn end(self, extremes: [f64; 2]) -> f64 {
        match self {
            Self::Quadratic(_) => f64::INFINITY,
            Self::Logarithmic(b) => extremes.iter().fold(0.0, |most: f64, g| most.max(b * g)).recip(),
        }
    }
}
