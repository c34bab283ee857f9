//! Where the scaling law, ρ_max^(-1/2) = C (η_c − η)^γ, puts the threshold.

/// A dispersed run. Positions are oriented so that the threshold lies above them.
#[derive(Clone, Copy, Debug)]
pub struct Subcritical {
    pub position: f64,
    /// ρ_max^(-1/2).
    pub scale: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    /// From the nearest dispersed run to the threshold.
    pub distance: f64,
    /// How far off the previous prediction was, as a fraction of its distance.
    pub last_miss: Option<f64>,
}

/// A fitted γ further than this factor from the expected one means that the runs do not scale yet.
const GAMMA_RANGE: f64 = 1.6;

/// A straight line through the known exponents for P = kρ. It only aims the first steps of a search.
pub fn expected_gamma(k: f64) -> f64 {
    0.112 + 0.73 * k
}

/// `runs` are in ascending order.
pub fn predict(runs: &[Subcritical], gamma: f64) -> Option<Prediction> {
    let distance = distance_to_threshold(runs, gamma)?;
    let (nearest, earlier) = runs.split_last()?;
    let last_miss = distance_to_threshold(earlier, gamma).zip(earlier.last()).map(|(expected, previous)| {
        let found = nearest.position - previous.position + distance;
        (found - expected).abs() / expected
    });
    Some(Prediction { distance, last_miss })
}

/// From the nearest two runs, with γ from the nearest three if they give a plausible one.
fn distance_to_threshold(runs: &[Subcritical], gamma: f64) -> Option<f64> {
    let fitted = runs.last_chunk().and_then(|three| fitted_gamma(three, gamma));
    let [far, near] = runs.last_chunk()?;
    distance_for(far, near, fitted.unwrap_or(gamma))
}

fn distance_for(far: &Subcritical, near: &Subcritical, gamma: f64) -> Option<f64> {
    let distance = (near.position - far.position) / (libm::pow(far.scale / near.scale, 1.0 / gamma) - 1.0);
    (distance.is_finite() && distance > 0.0).then_some(distance)
}

/// The γ for which both pairs of neighbours point at the same threshold.
fn fitted_gamma([far, middle, near]: &[Subcritical; 3], expected: f64) -> Option<f64> {
    let overshoots = |gamma| {
        let via_near = near.position - middle.position + distance_for(middle, near, gamma)?;
        Some(distance_for(far, middle, gamma)? > via_near)
    };
    let (mut low, mut high) = (expected / GAMMA_RANGE, expected * GAMMA_RANGE);
    let at_low = overshoots(low)?;
    if overshoots(high)? == at_low {
        return None;
    }
    for _ in 0..50 {
        let gamma = 0.5 * (low + high);
        *(if overshoots(gamma)? == at_low { &mut low } else { &mut high }) = gamma;
    }
    Some(low)
}
