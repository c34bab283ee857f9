//! What theory expects of a scalar field at its threshold.

use crate::matter::criticality::{Criticality, Published, Scaling};
use crate::quantity::Quantity::*;
use crate::quantity::{Observable, Signal};

/// Of Choptuik's solution (Martín-García & Gundlach 1999, 2003).
const GAMMA: f64 = 0.37396;
const ECHO_PERIOD: f64 = 3.445452;
const WIGGLE_PERIOD: f64 = 4.607;
/// Its ℓ = 2 mode decays by 0.07 and turns by 0.3 cycles in each period.
const DAMPING: f64 = 0.02;
const FREQUENCY: f64 = 0.55;

pub fn criticality() -> Criticality {
    let mut theory =
        vec![(EchoPeriod, ECHO_PERIOD), (Damping(Signal::L2), DAMPING), (Frequency(Signal::L2), FREQUENCY)];
    for of in [Observable::Density, Observable::Mass, Observable::FirstMass] {
        theory.extend([
            (Exponent(of), GAMMA),
            (WigglePeriod(of), WIGGLE_PERIOD),
            (EchoPeriodOfWiggle(of), ECHO_PERIOD),
        ]);
    }
    Criticality { theory: Published(theory), ..Criticality::new(Scaling { gamma: 0.37, echo_period: Some(3.45) }) }
}
