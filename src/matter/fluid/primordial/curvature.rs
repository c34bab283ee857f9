//! A peak as ζ against the isotropic radius, and the sphere on which its compaction is measured.

use std::rc::Rc;

use super::areal::FromAreal;
use super::keys::{Curvature, Keys};
use super::profile::{Profile, nodes};
use crate::error::{Error, Result};
use crate::initial_data::legendre::GaussRule;
use crate::initial_data::{Local, Shape, Spheroid};
use crate::math::range::extremes;
use crate::math::roots::bisect;
use crate::surroundings::Crossing;

const RAYS: usize = 32;
/// Thresholds lie near this greatest −r ζ′.
const TYPICAL_STEEPNESS: f64 = 0.65;
/// A peak that is steep enough only where it is nearly singular counts as typical at this share of that amplitude.
const NEARLY_SINGULAR: f64 = 0.97;

/// `factor_at` gives f, of C = f [1 − (1 + r ζ′)²], for a peak that enters with this r_m.
pub fn zeta(data: &Keys, profile: &Profile, factor_at: &dyn Fn(f64) -> f64) -> Result<(Spheroid, Crossing)> {
    let (shape, areal): (Rc<dyn Shape>, _) = match data.curvature {
        Curvature::Zeta => (Rc::new(Amplified::new(profile, data.local(), data.eta)?), None),
        Curvature::K | Curvature::C => {
            from_areal(data, &profile.shape, factor_at).map(|(zeta, sphere)| (zeta, Some(sphere)))?
        }
    };
    let zeta = Spheroid { shape, aspect: data.aspect };
    if let Some(crossing) = areal.filter(|_| data.aspect == 1.0) {
        return Ok((zeta, crossing));
    }
    // The sphere of a Gaussian field does not depend on the amplitude, and that of no peak at all is taken to be the same.
    let is_linear = data.eta == 0.0 || (data.curvature == Curvature::Zeta && data.local() == Local::GAUSSIAN);
    let guide = if is_linear { Spheroid { shape: Rc::clone(&profile.shape), ..zeta } } else { zeta.clone() };
    let central = |stretch: f64| {
        let mut radii = nodes(&*guide.shape, stretch);
        radii.retain(|&r| r <= stretch * profile.central_radius);
        radii
    };
    let rays: Vec<_> = GaussRule::new(if data.aspect == 1.0 { 1 } else { RAYS }).on(0.0, 1.0).collect();
    let of_guide = |r: f64| mean_on_sphere(&guide, &rays, r);
    let r_m = peak(&central(data.aspect.max(1.0)), |r| -of_guide(r)[1], |r| -of_guide(r)[1] - of_guide(r)[2])?;
    let [value, slope, _] = mean_on_sphere(&zeta, &rays, r_m);
    // r ∂_r ζ takes the same values on every ray.
    let has_neck = steepness(&*zeta.shape, &central(1.0)) >= 1.0;
    Ok((zeta, Crossing { factor: factor_at(r_m), steepness: -slope, has_neck, r_m, areal_r_m: r_m * libm::exp(value) }))
}

/// The profile near its threshold, whatever η is: the grid of a family is made for that.
pub fn typical(data: &Keys, profile: &Profile) -> Spheroid {
    let (local, radii) = (data.local(), nodes(&*profile.shape, 1.0));
    let mut shape = Rc::clone(&profile.shape);
    if local != Local::GAUSSIAN {
        let most = (NEARLY_SINGULAR * end_of(profile, local)).min(20.0 / steepness(&*shape, &radii).max(1e-30));
        let at = |eta: f64| Amplified { shape: Rc::clone(&profile.shape), far: profile.far, local, eta };
        let [_, eta] = bisect(|eta| steepness(&at(eta), &radii) < TYPICAL_STEEPNESS, [0.0, most], 16);
        shape = Rc::new(at(eta));
    }
    Spheroid { shape, aspect: data.aspect }
}

/// The greatest −r ζ′.
fn steepness(shape: &dyn Shape, radii: &[f64]) -> f64 {
    radii.iter().map(|&s| -s * shape.at(s)[1]).fold(0.0, f64::max)
}

/// ζ, r ζ′ and r² ζ″.
fn mean_on_sphere(zeta: &Spheroid, rays: &[(f64, f64)], r: f64) -> [f64; 3] {
    rays.iter().fold([0.0; 3], |sum, &(cos_theta, weight)| {
        let s = r * zeta.squeeze(cos_theta);
        let [value, slope, bend] = zeta.shape.at(s);
        [sum[0] + weight * value, sum[1] + weight * s * slope, sum[2] + weight * s * s * bend]
    })
}

/// Where `height` is greatest. `slope` has the sign of its derivative.
fn peak(radii: &[f64], height: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Result<f64> {
    let heights = (1..radii.len() - 1).map(|node| (node, height(radii[node])));
    let best = heights.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > 0.0);
    let (best, _) =
        best.ok_or(Error::BadInput("initial_data: the compaction function is nowhere positive".to_owned()))?;
    Ok(bisect(|r| slope(r) > 0.0, [radii[best - 1], radii[best + 1]], 60)[1])
}

/// For a `shape` of f K r_0².
fn from_areal(data: &Keys, shape: &Rc<dyn Shape>, factor_at: &dyn Fn(f64) -> f64) -> Result<(Rc<dyn Shape>, Crossing)> {
    let compaction = |r: f64| shape.at(r)[0] * (r / data.r_0).powi(2);
    let r_m = peak(&nodes(&**shape, 1.0), compaction, |r| 2.0 * shape.at(r)[0] + r * shape.at(r)[1])?;
    let (eta, factor) = (data.eta, factor_at(r_m));
    let end = factor / compaction(r_m);
    if eta >= end {
        return Err(Error::BadInput(format!(
            "initial_data.eta = {eta}: there are no data from {end:.5} on, where the areal radius gets a neck (type II) and \
             no function of it can describe the peak; a profile of zeta can"
        )));
    }
    let steepness = 1.0 - (1.0 - eta / end).sqrt();
    let zeta = FromAreal::new(shape, eta / (factor * data.r_0 * data.r_0));
    Ok((Rc::new(zeta), Crossing { factor, steepness, has_neck: false, r_m, areal_r_m: r_m }))
}

/// The η from which there is no ζ.
fn end_of(profile: &Profile, local: Local) -> f64 {
    let values = nodes(&*profile.shape, 1.0).into_iter().map(|s| profile.far + profile.shape.at(s)[0]);
    local.end(extremes(values).unwrap_or_default())
}

/// ζ of g = η (`shape` + `far`), less its value far out, which only rescales a.
struct Amplified {
    shape: Rc<dyn Shape>,
    far: f64,
    local: Local,
    eta: f64,
}

impl Amplified {
    fn new(profile: &Profile, local: Local, eta: f64) -> Result<Self> {
        let end = end_of(profile, local);
        if eta >= end {
            return Err(Error::BadInput(format!(
                "initial_data.eta = {eta}: there are no data from {end:.5} on, where initial_data.tail makes zeta infinite"
            )));
        }
        Ok(Self { shape: Rc::clone(&profile.shape), far: profile.far, local, eta })
    }
}

impl Shape for Amplified {
    fn at(&self, s: f64) -> [f64; 3] {
        let ([value, slope, bend], far) = (self.shape.at(s).map(|part| self.eta * part), self.eta * self.far);
        let [zeta, first, second] = self.local.at(value + far);
        [zeta - self.local.at(far)[0], first * slope, first * bend + second * slope * slope]
    }

    fn landmarks(&self) -> Vec<f64> {
        self.shape.landmarks()
    }

    fn log_width(&self) -> f64 {
        self.shape.log_width()
    }

    fn key(&self) -> &'static str {
        self.shape.key()
    }
}
