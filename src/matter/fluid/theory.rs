//! What theory expects of a fluid at its threshold, and what Baumgarte & Montero (2015) found.

use crate::matter::criticality::{Constant, Criticality, Paper, Published, Scaling};
use crate::quantity::Observable::*;
use crate::quantity::Quantity::*;
use crate::quantity::Signal::*;

const RADIATION: f64 = 1.0 / 3.0;
/// The self-similar solution and its unstable mode: k, γ, max Ω, 4πρ_c(τ* − τ)².
const CRITICAL_SOLUTIONS: [[f64; 4]; 5] = [
    [0.1, 0.1875, 0.20517, 157.8],
    [0.2, 0.261407, 0.29179, 35.536],
    [RADIATION, 0.355802, 0.344942, 8.9013],
    [0.4, 0.403468, 0.35903, 5.1739],
    [0.5, 0.477401, 0.37154, 2.5956],
];
/// κ and ω of radiation's ℓ = 2 mode, and the k at which that turns unstable (Gundlach 2002).
const RADIATION_MODE: (f64, f64) = (0.37, 3.6);
const NEUTRAL_K: f64 = 0.49;

/// Of a fluid whose P/ρ is about `ratio`, and is `k` throughout if that is given.
pub fn criticality(ratio: f64, k: Option<f64>) -> Criticality {
    // A straight line through the known exponents.
    let scaling = Scaling { gamma: 0.112 + 0.73 * ratio, echo_period: None };
    let Some(k) = k else { return Criticality::new(scaling) };
    let is_k = |other: f64| (other - k).abs() < 1e-6;
    let theory = Vec::from(CRITICAL_SOLUTIONS.map(|solution| (solution[0], theory(solution))));
    Criticality {
        binding: None,
        scaling,
        theory: theory.iter().find(|(k, _)| is_k(*k)).map(|(_, values)| values.clone()).unwrap_or_default(),
        paper: None,
        constant: Some(Constant {
            value: k,
            subject: "fluids",
            symbol: "k",
            definition: "k = P / ρ",
            theory,
            neutral: NEUTRAL_K,
        }),
    }
}

fn theory([k, gamma, plateau, density]: [f64; 4]) -> Published {
    let gamma_j = gamma * 5.0 * (1.0 + 3.0 * k) / (3.0 * (1.0 + k));
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let mut values = vec![
        (Exponent(AngularMomentum), rounded(gamma_j)),
        (Exponent(Spin), rounded(gamma_j - 2.0 * gamma)),
        (Plateau, plateau),
        (CentralDensity, density),
    ];
    values.extend([Exponent(Density), Exponent(Mass), Exponent(FirstMass), MassLawExponent].map(|of| (of, gamma)));
    if k == RADIATION {
        let (damping, frequency) = RADIATION_MODE;
        values.extend([L2, Axis, Equator].map(|of| [(Damping(of), damping), (Frequency(of), frequency)]).concat());
    }
    Published(values)
}

/// For the paper's Gaussians of unit width, with P = kρ.
pub fn paper(k: f64, r_c: f64, epsilon: f64) -> Option<Paper> {
    let spherical =
        |values: [f64; 4]| [Threshold, Exponent(Density), Exponent(Mass), FocalTime].into_iter().zip(values);
    let values = match (r_c, epsilon) {
        (0.0, 0.0) => spherical([1.0183772, 0.357, 0.363, 2.624]).collect(),
        (3.0, 0.0) => spherical([0.1240904, 0.356, 0.357, 6.45]).collect(),
        (3.0, 0.1) => vec![(Threshold, 0.124094), (ThresholdShift, 9e-6), (Damping(L2), 0.35), (Frequency(L2), 3.33)],
        (3.0, 0.5) => vec![(Threshold, 0.124432), (ThresholdShift, 3.47e-4), (Damping(Axis), 0.27)],
        _ => Vec::new(),
    };
    ((k - RADIATION).abs() < 1e-6).then_some(Paper { r_c, epsilon, values: Published(values) })
}
