//! What theory expects of a model at its threshold.

/// What to expect at the threshold. It only aims searches and starts fits.
#[derive(Clone, Copy, Debug)]
pub struct Criticality {
    /// Roughly γ.
    pub gamma: f64,
    /// Roughly Δ, if the critical solution is discretely self-similar.
    pub echo_period: Option<f64>,
}
