//! The watch over a field that its mass may bind into a star, which can still collapse after many periods.

use serde::{Deserialize, Serialize};

use crate::matter::Binding;

/// From this M μ² R on, gravity can outweigh the spreading of a lump of size R. A star has about 3.
const LEAST_BINDING: f64 = 0.5;
/// A light star has the central density μ² (Mμ)⁴ times this (Ruffini & Bonazzola 1969).
const STAR_DENSITY: f64 = 0.0044;
/// A star counts if it has this share of the heaviest one's mass, or of the data's if that is less.
const LEAST_SHARE: f64 = 0.25;
/// The watch lasts at least so many times √(R³/M), in which the data fall together.
const LEAST_FALLS: f64 = 4.0;
/// Densities are compared over spans of time whose ends lie this factor apart. That of a free field falls as t⁻³, by far more
/// than the second.
const SPAN: f64 = 1.5;
const STEADY: f64 = 0.5;
/// A star that is more compact than this may be balanced between collapse and expansion, as long as its density is near this share
/// of its greatest. The verdict waits for it to tip, up to so many times the watch. Else the threshold would be the η whose hole
/// comes just as the watch ends.
const UNSTABLE_COMPACTNESS: f64 = 0.2;
const BALANCED: f64 = 0.7;
const LONGEST_BALANCE: f64 = 5.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vigil {
    /// The earliest time of a verdict.
    pub until: f64,
    /// The central density of the lightest star that counts.
    faintest: f64,
    /// The greatest density in the span before the last, and in the last.
    peaks: [f64; 2],
    /// The field's period, and when the star last looked balanced.
    period: f64,
    balanced_at: f64,
}

impl Vigil {
    /// For data of this `mass` and `size`, unless they are too light to be bound.
    pub fn new(binding: Binding, mass: f64, size: f64) -> Option<Self> {
        let mu = binding.mass;
        let lightest = LEAST_SHARE * mu * mass.min(binding.heaviest_star());
        (mass * mu * mu * size >= LEAST_BINDING).then(|| Self {
            until: binding.watch().max(LEAST_FALLS * size * (size / mass).sqrt()),
            faintest: STAR_DENSITY * (mu * lightest * lightest).powi(2),
            peaks: [0.0; 2],
            period: binding.period(),
            balanced_at: 0.0,
        })
    }

    /// Whether a slice of this greatest density holds no star.
    pub fn is_empty(&self, density: f64) -> bool {
        density < self.faintest
    }

    /// Returns whether the watch is over, and a star is still there. While the density fades, it goes on.
    pub fn note(&mut self, t: f64, density: f64, compactness: f64) -> bool {
        if compactness > UNSTABLE_COMPACTNESS && density > BALANCED * self.peaks[0].max(self.peaks[1]) {
            self.balanced_at = t;
        }
        if t >= self.until {
            if t < self.balanced_at + self.period && t < LONGEST_BALANCE * self.until {
                return false;
            }
            if self.peaks[1] >= STEADY * self.peaks[0] {
                return true;
            }
            (self.until, self.peaks) = (SPAN * self.until, [self.peaks[1], 0.0]);
        }
        if t * SPAN * SPAN >= self.until {
            let peak = &mut self.peaks[usize::from(t * SPAN >= self.until)];
            *peak = peak.max(density);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(compactness: f64, density: impl Fn(f64) -> f64) -> Option<u32> {
        let mut vigil = Vigil::new(Binding { mass: std::f64::consts::TAU, periods: 100.0 }, 0.1, 1.0).unwrap();
        (1..2000).find(|&t| vigil.note(f64::from(t), density(f64::from(t)), compactness))
    }

    #[test]
    fn a_star_that_pulsates_is_bound_and_a_field_that_spreads_is_not() {
        assert_eq!(verdict(0.1, |t| 1.01 + (0.3 * t).cos()), Some(100));
        assert_eq!(verdict(0.1, |t| t.powi(-3)), None);
        assert_eq!(verdict(0.1, |t| t.min(140.0).powi(-3)), Some(338));
    }

    #[test]
    fn a_compact_star_is_watched_until_it_tips() {
        assert_eq!(verdict(0.25, |t| if t < 130.0 { 1.0 } else { 0.5 }), Some(130));
        assert_eq!(verdict(0.25, |_| 1.0), Some(500));
    }
}
