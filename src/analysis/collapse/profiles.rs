//! Ω as a function of the self-similar coordinate ξ = R / (τ* − τ).

use super::similarity::SelfSimilarStage;
use crate::analysis::estimators::curve::{between, value_at};
use crate::analysis::estimators::least_squares::Point;
use crate::io::Snapshot;

pub const XI_RANGE: (f64, f64) = (0.01, 10.0);
/// Profiles are compared out to this ξ, well past the maximum; further out the slicing still changes.
const XI_COMPARED: f64 = 1.0;
const MOST_PROFILES: usize = 5;
/// Snapshots nearer than this in T count as one.
const LEAST_SEPARATION: f64 = 0.3;

/// Averages over angle on one slice.
#[derive(Clone, Debug)]
pub struct ScaledProfile {
    /// T = −ln(τ* − τ).
    pub time: f64,
    pub omega_of_xi: Vec<Point>,
    pub density_of_radius: Vec<Point>,
}

/// A field against the areal radius, both averaged over angle, outside the horizon and the radius's least value.
pub fn radial_curve(snapshot: &Snapshot, field: &str) -> Vec<Point> {
    let Some((radius, values)) = snapshot.fields.get("areal_radius").zip(snapshot.fields.get(field)) else {
        return Vec::new();
    };
    let weights: ndarray::Array1<f64> = snapshot.theta.iter().map(|theta| theta.sin()).collect();
    let average = |ring: ndarray::ArrayView1<f64>| ring.dot(&weights) / weights.sum();
    let rings = radius.columns().into_iter().zip(values.columns());
    let mut curve: Vec<Point> = rings.map(|(radius, values)| (average(radius), average(values))).collect();
    let throat = curve.windows(2).rposition(|pair| pair[1].0 <= pair[0].0).map_or(0, |before| before + 1);
    let horizon = snapshot.horizon.iter().flatten().fold(0.0, |most: f64, radius| most.max(*radius));
    curve.split_off(throat.max(snapshot.r.partition_point(|&r| r < horizon)))
}

/// τ* − τ, which is negative after the focal time.
pub fn time_to_focus(snapshot: &Snapshot, stage: &SelfSimilarStage) -> f64 {
    stage.time_left(snapshot.step, snapshot.tau)
}

/// The last few profiles of the self-similar stage, in order of time.
pub fn self_similar(snapshots: &[Snapshot], stage: &SelfSimilarStage) -> Vec<ScaledProfile> {
    let mut profiles: Vec<ScaledProfile> = Vec::new();
    for snapshot in snapshots.iter().rev() {
        let remaining = time_to_focus(snapshot, stage);
        let time = -remaining.ln();
        let latest = profiles.last().map_or(stage.end, |later| later.time - LEAST_SEPARATION);
        if (stage.start..=latest).contains(&time) && profiles.len() < MOST_PROFILES {
            let omega: Vec<Point> = radial_curve(snapshot, "omega").iter().map(|&(r, y)| (r / remaining, y)).collect();
            let omega_of_xi = between(&omega, XI_RANGE.0, XI_RANGE.1).to_vec();
            profiles.push(ScaledProfile { time, omega_of_xi, density_of_radius: radial_curve(snapshot, "rho") });
        }
    }
    profiles.reverse();
    profiles
}

impl ScaledProfile {
    /// The largest difference in Ω at equal ξ.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let inner = between(&self.omega_of_xi, 0.0, XI_COMPARED).iter();
        inner.filter_map(|&(xi, omega)| Some((value_at(&other.omega_of_xi, xi)? - omega).abs())).fold(0.0, f64::max)
    }
}
