//! A field that is a function of one radius s, at rest or moving along s.
//!
//! In flat space s φ = F(t + s) − F(t − s) falls inward. With F(s) = ½ s φ (1 + tanh(s/ℓ)) it starts as any even φ, and has
//!
//! ```text
//! Π = ∂_s [s φ tanh(s/ℓ)] / s.
//! ```
//!
//! That is regular at the origin, and purely ingoing beyond ℓ. The data have this Π times −`motion` ψ⁻².

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::keys::Scalar;
use super::source::{Pattern, Sample};
use crate::initial_data::{Gradient, Hump, Needs, Profile, Shape, Spheroid};

pub struct Shaped {
    field: Gradient,
    mass: f64,
    motion: f64,
    /// ℓ.
    turn: f64,
}

impl Shaped {
    pub fn at_rest(shape: Rc<dyn Shape>, aspect: f64, scalar: &Scalar) -> Self {
        Self { field: Gradient(Spheroid { shape, aspect }), mass: scalar.potential().mass(), motion: 0.0, turn: 1.0 }
    }

    /// With this ℓ a Gaussian shell moves as a whole, and so does its mirror image.
    pub fn moving(self, motion: f64, Hump { center, width }: Hump) -> Self {
        Self { motion, turn: width * width / width.max(2.0 * center), ..self }
    }

    /// In flat space.
    fn pi(&self, s: f64) -> f64 {
        if self.motion == 0.0 {
            return 0.0;
        }
        let ([phi, slope, _], tanh) = (self.field.0.shape.at(s), libm::tanh(s / self.turn));
        let over_s = if s > 0.0 { tanh / s } else { self.turn.recip() };
        -self.motion * (slope * tanh + phi * (over_s + (1.0 - tanh * tanh) / self.turn))
    }
}

impl Pattern for Shaped {
    fn is_spherical(&self) -> bool {
        self.field.0.aspect == 1.0
    }

    fn moves(&self) -> bool {
        self.motion != 0.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64) -> Sample {
        let (sin_theta, squeeze) = ((1.0 - cos_theta * cos_theta).sqrt(), self.field.0.squeeze(cos_theta));
        move |r, psi| {
            let (phi, gradient, _) = self.field.0.at(r, cos_theta, sin_theta);
            Sample { phi, gradient, pi: self.pi(r * squeeze) / (psi * psi) }
        }
    }

    fn sharpened(&self, needs: Needs) -> Needs {
        self.field.0.sharpened(needs)
    }
}

impl Profile for Shaped {
    fn density(&self, radius: f64) -> f64 {
        let s = radius / self.field.stretch();
        self.field.density(radius) + 0.5 * (self.pi(s).powi(2) + (self.mass * self.field.0.shape.at(s)[0]).powi(2))
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.field.support()
    }

    fn landmarks(&self) -> Vec<f64> {
        self.field.landmarks()
    }

    fn log_width(&self) -> f64 {
        self.field.log_width()
    }

    fn key(&self) -> &'static str {
        self.field.key()
    }
}
