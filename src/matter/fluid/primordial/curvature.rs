//! The profile of a peak, as ζ against the isotropic radius.

use std::rc::Rc;

use libm::{exp, log, pow};

use super::keys::{Curvature, Keys};
use super::kink::Kink;
use crate::error::{Error, Result};
use crate::initial_data::legendre::GaussRule;
use crate::initial_data::{Shape, Spheroid, continued};
use crate::math::ode::runge_kutta;
use crate::math::roots::bisect;
use crate::math::spline::Spline;

/// exp(−x) is below round-off beyond this.
const TAIL: f64 = 42.0;
/// Radii at which a profile is searched for its peak, or integrated: this many in all, and two to a row at least.
const NODES: usize = 4096;
const RAYS: usize = 32;

/// `height` exp(−(s / width)^(2p)).
struct Bump {
    height: f64,
    width: f64,
    p: f64,
}

impl Shape for Bump {
    fn at(&self, s: f64) -> [f64; 3] {
        let s = s.max(1e-100 * self.width);
        let (power, twice) = (pow(s / self.width, 2.0 * self.p).min(1e3), 2.0 * self.p);
        let value = self.height * exp(-power);
        [value, -value * twice * power / s, value * twice * power * (twice * (power - 1.0) + 1.0) / (s * s)]
    }

    fn landmarks(&self) -> Vec<f64> {
        vec![self.width * pow(TAIL, 0.5 / self.p)]
    }

    fn log_width(&self) -> f64 {
        0.4 / self.p
    }

    fn key(&self) -> &'static str {
        "initial_data.shape"
    }
}

/// A kink in K is only a step in the density.
pub fn kink(data: &Keys) -> Option<Kink> {
    Kink::find(&data.table).filter(|_| data.curvature == Curvature::Zeta)
}

/// What η multiplies: ζ against the isotropic radius, or f K r_0² against the areal one.
pub fn given(data: &Keys) -> Result<Spheroid> {
    let p = data.shape;
    let shape: Rc<dyn Shape> = match data.curvature {
        _ if !data.table.is_empty() => continued(&data.table, kink(data).iter().flat_map(Kink::continuation))?,
        Curvature::Zeta => Rc::new(Bump { height: 1.0, width: data.r_0, p }),
        Curvature::K => Rc::new(Bump { height: exp(p.recip()), width: data.r_0 * pow(p, 0.5 / p), p }),
    };
    Ok(Spheroid { shape, aspect: data.aspect })
}

/// ζ is `amplitude` times `shape`.
#[derive(Clone)]
pub struct Zeta {
    pub shape: Spheroid,
    pub amplitude: f64,
    /// The compaction function's peak, over f; its radius as the user gave it; and its areal radius over a.
    pub compaction: f64,
    pub r_m: f64,
    pub areal_r_m: f64,
}

impl Zeta {
    /// `f` is 3 (1 + w) / (5 + 3w).
    pub fn new(data: &Keys, f: f64) -> Result<Self> {
        let (given, eta) = (given(data)?, data.eta);
        let radii = nodes(&*given.shape, given.aspect.max(1.0));
        let type_two = |most: f64| {
            Error::BadInput(format!(
                "initial_data.eta = {eta}: from {most:.5} on, the areal radius of this peak is not monotonic (type II), \
                 which is not supported"
            ))
        };
        let no_peak = || Error::BadInput("initial_data.table: the compaction function is nowhere positive".to_owned());
        if data.curvature == Curvature::K {
            let weight = |r: f64| given.shape.at(r)[0] * (r / data.r_0).powi(2) / f;
            let slope = |r: f64| 2.0 * given.shape.at(r)[0] + r * given.shape.at(r)[1];
            let r_m = peak(&radii, weight, slope).ok_or_else(no_peak)?;
            if eta * weight(r_m) >= 1.0 {
                return Err(type_two(weight(r_m).recip()));
            }
            let shape =
                Spheroid { shape: Rc::new(FromAreal::new(&given.shape, eta / (f * data.r_0 * data.r_0))), aspect: 1.0 };
            return Ok(Self { shape, amplitude: 1.0, compaction: eta * weight(r_m), r_m, areal_r_m: r_m });
        }

        // r ∂_r ζ takes the same values on every ray.
        let steepest = nodes(&*given.shape, 1.0).iter().map(|&s| -s * given.shape.at(s)[1]).fold(0.0, f64::max);
        if eta * steepest >= 1.0 {
            return Err(type_two(steepest.recip()));
        }
        let rays: Vec<_> = GaussRule::new(if given.aspect == 1.0 { 1 } else { RAYS }).on(0.0, 1.0).collect();
        // ζ, r ζ′ and r² ζ″, averaged over the sphere.
        let mean = |r: f64| {
            rays.iter().fold([0.0; 3], |sum, &(cos_theta, weight)| {
                let s = r * given.squeeze(cos_theta);
                let [value, slope, bend] = given.shape.at(s);
                [sum[0] + weight * value, sum[1] + weight * s * slope, sum[2] + weight * s * s * bend]
            })
        };
        let r_m = peak(&radii, |r| -mean(r)[1], |r| -mean(r)[1] - mean(r)[2]).ok_or_else(no_peak)?;
        let [zeta, slope, _] = mean(r_m).map(|value| eta * value);
        Ok(Self { compaction: -slope * (2.0 + slope), r_m, areal_r_m: r_m * exp(zeta), shape: given, amplitude: eta })
    }
}

/// From zero to the end of the shape, which is stretched by `stretch`.
fn nodes(shape: &dyn Shape, stretch: f64) -> Vec<f64> {
    let landmarks = shape.landmarks();
    let parts = NODES.div_ceil(landmarks.len()).max(2);
    let between = |(&from, &to): (&f64, &f64)| (1..=parts).map(move |n| from + (to - from) * n as f64 / parts as f64);
    let radii = [0.0].iter().chain(&landmarks).zip(&landmarks).flat_map(between);
    [0.0].into_iter().chain(radii).map(|s| s * stretch).collect()
}

/// Where `height` is greatest, if it is positive there. `slope` has the sign of its derivative.
fn peak(radii: &[f64], height: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Option<f64> {
    let heights = (1..radii.len() - 1).map(|node| (node, height(radii[node])));
    let (best, _) = heights.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > 0.0)?;
    Some(bisect(|r| slope(r) > 0.0, [radii[best - 1], radii[best + 1]], 60)[1])
}

/// ζ of the metric dR² / (1 − K R²) + R² dΩ², with R = r e^ζ and so r ζ′ = √(1 − K R²) − 1.
struct FromAreal {
    /// K is `amplitude` times this.
    shape: Rc<dyn Shape>,
    amplitude: f64,
    /// Against the isotropic radius.
    zeta: Spline,
}

impl FromAreal {
    fn new(shape: &Rc<dyn Shape>, amplitude: f64) -> Self {
        // K R / (1 + √(1 − K R²)), which is −r ζ′ / R, and the root.
        let fall = |areal: f64| {
            let curvature = amplitude * shape.at(areal)[0];
            let root = (1.0 - curvature * areal * areal).sqrt();
            (curvature * areal / (1.0 + root), root)
        };
        let areal = nodes(&**shape, 1.0);
        let mut values = vec![0.0; areal.len()];
        for node in (1..areal.len()).rev() {
            let rate = |areal, _| [-fall(areal).0 / fall(areal).1];
            [values[node - 1]] = runge_kutta(rate, areal[node], [values[node]], areal[node - 1] - areal[node]);
        }
        let radii = areal.iter().zip(&values).map(|(areal, zeta)| exp(log(*areal) - zeta)).collect();
        let slopes = areal.iter().zip(&values).map(|(&areal, &zeta)| -fall(areal).0 * exp(zeta)).collect();
        Self { shape: Rc::clone(shape), amplitude, zeta: Spline::with_slopes(radii, values, slopes) }
    }
}

impl Shape for FromAreal {
    fn at(&self, r: f64) -> [f64; 3] {
        let zeta = Shape::at(&self.zeta, r)[0];
        let (areal, squared) = (r * exp(zeta), exp(2.0 * zeta));
        let [curvature, slope, _] = self.shape.at(areal).map(|value| self.amplitude * value);
        let over_r = -squared * curvature / (1.0 + (1.0 - curvature * areal * areal).sqrt());
        [zeta, r * over_r, -squared * (curvature + 0.5 * areal * slope) - over_r]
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
