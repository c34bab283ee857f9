//! The two methods of time stepping.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// PIRK2, with upwinding and dissipation of third order: the paper's scheme.
    Second,
    /// The classical Runge-Kutta method, with centred advection and dissipation of fifth order.
    Fourth,
}

/// One stage of a Runge-Kutta method in which each starts from the rate of the last.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    /// The share of the step at which it takes its rate, and the weight of that rate in the whole step.
    pub time: f64,
    pub share: f64,
}

const fn weights(time: f64, share: f64) -> Weights {
    Weights { time, share }
}

impl Order {
    pub fn number(self) -> u32 {
        if self == Self::Second { 2 } else { 4 }
    }

    /// Its step over that of PIRK2, for one Courant factor. The classical method bears waves up to √2 times the step.
    pub fn step_factor(self) -> f64 {
        if self == Self::Second { 1.0 } else { 1.4 }
    }

    /// For PIRK2, those of its explicit variables.
    pub fn stages(self) -> &'static [Weights] {
        const HEUN: [Weights; 2] = [weights(0.0, 0.5), weights(1.0, 0.5)];
        const CLASSICAL: [Weights; 4] =
            [weights(0.0, 1.0 / 6.0), weights(0.5, 1.0 / 3.0), weights(0.5, 1.0 / 3.0), weights(1.0, 1.0 / 6.0)];
        match self {
            Self::Second => &HEUN,
            Self::Fourth => &CLASSICAL,
        }
    }
}
