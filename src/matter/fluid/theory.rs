//! What theory expects of a fluid at its threshold.

use super::eos;
use crate::config::Config;
use crate::matter::Criticality;

/// A straight line through the known exponents.
pub fn criticality(config: &Config) -> Criticality {
    Criticality { gamma: 0.112 + 0.73 * eos::typical_ratio(&config.fluid), echo_period: None }
}
