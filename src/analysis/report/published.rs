//! Published values. They stand beside the results, and enter no fit.

use crate::analysis::input::Family;
use crate::config::{DataFamily, Parameter};

/// The self-similar solution and its unstable mode: k, γ, max Ω, 4πρ_c(τ* − τ)².
pub const CRITICAL_SOLUTIONS: [[f64; 4]; 5] = [
    [0.1, 0.1875, 0.20517, 157.8],
    [0.2, 0.261407, 0.29179, 35.536],
    [1.0 / 3.0, 0.355802, 0.344942, 8.9013],
    [0.4, 0.403468, 0.35903, 5.1739],
    [0.5, 0.477401, 0.37154, 2.5956],
];

/// The massless scalar field (Martín-García & Gundlach 1999, 2003), by the start of a key. Its ℓ = 2 mode decays by 0.07
/// and turns by 0.3 cycles in each period.
const CHOPTUIK: [(&str, f64); 5] =
    [("gamma", 0.37396), ("echo_period", 3.445452), ("wiggle_period", 4.607), ("damping", 0.02), ("frequency", 0.55)];

/// Where the ℓ = 2 mode turns unstable in perturbation theory (Gundlach 2002).
pub const NEUTRAL_K: f64 = 0.49;

fn is_radiation(family: &Family) -> bool {
    family.config.linear_k().is_some_and(|k| (k - 1.0 / 3.0).abs() < 1e-6)
}

/// R_c and ε, if the family is of the kind that Baumgarte & Montero (2015) evolved.
pub fn paper_data(family: &Family) -> Option<(f64, f64)> {
    let data = &family.config.initial_data;
    let is_theirs = data.family == DataFamily::Ball
        && data.epsilon4 == 0.0
        && data.omega == 0.0
        && data.r_0 == 1.0
        && data.table.is_empty();
    (is_theirs && is_radiation(family) && family.vary == Parameter::Eta).then_some((data.r_c, data.epsilon))
}

/// What they found for this family.
pub fn paper(family: &Family, key: &str) -> Option<f64> {
    let values: &[(&str, f64)] = match paper_data(family)? {
        (0.0, 0.0) => &[("eta_c", 1.0183772), ("gamma_sub", 0.357), ("gamma_super", 0.363), ("tau_star", 2.624)],
        (3.0, 0.0) => &[("eta_c", 0.1240904), ("gamma_sub", 0.356), ("gamma_super", 0.357), ("tau_star", 6.45)],
        (3.0, 0.1) => &[("eta_c", 0.124094), ("eta_c_shift", 9e-6), ("damping", 0.35), ("frequency", 3.33)],
        (3.0, 0.5) => &[("eta_c", 0.124432), ("eta_c_shift", 3.47e-4), ("damping_axis", 0.27)],
        _ => &[],
    };
    values.iter().find(|(known, _)| *known == key).map(|(_, value)| *value)
}

/// What the self-similar solution and its perturbations give for this matter.
pub fn theory(family: &Family, key: &str) -> Option<f64> {
    if family.echoes() {
        return CHOPTUIK.iter().find(|(stem, _)| key.starts_with(stem)).map(|(_, value)| *value);
    }
    let k = family.config.linear_k()?;
    let [k, gamma, plateau, density] = *CRITICAL_SOLUTIONS.iter().find(|row| (row[0] - k).abs() < 1e-6)?;
    let gamma_j = gamma * 5.0 * (1.0 + 3.0 * k) / (3.0 * (1.0 + k));
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    match key {
        "gamma_sub" | "gamma_super" | "gamma_first_horizon" | "mass_law_gamma" => Some(gamma),
        "gamma_j" => Some(rounded(gamma_j)),
        "gamma_spin" => Some(rounded(gamma_j - 2.0 * gamma)),
        "omega_plateau" => Some(plateau),
        "central_density" => Some(density),
        "damping" | "damping_axis" | "damping_equator" if is_radiation(family) => Some(0.37),
        "frequency" | "frequency_axis" | "frequency_equator" if is_radiation(family) => Some(3.6),
        _ => None,
    }
}
