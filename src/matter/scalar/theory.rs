//! What theory expects of a scalar field at its threshold.

use crate::matter::Criticality;

pub fn criticality() -> Criticality {
    Criticality { gamma: 0.37, echo_period: Some(3.45) }
}
