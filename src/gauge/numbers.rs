//! The numbers through which a gauge steers its equations, and their means over the long step of an outer level.

use serde::{Deserialize, Serialize};

/// The numbers of the gauge, which are uniform in space.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gauge {
    /// Of the signals that count, and so of the dissipation.
    pub speed: f64,
    /// Of the Gamma-driver's waves; no more than that.
    pub shift_speed: f64,
    /// The factor by which the slicing is slowed.
    pub slicing: f64,
    /// The shift is damped at this speed over r.
    pub drag: f64,
    /// The length that softens that r at the origin, for a model that strains its coordinates.
    pub softening: f64,
    /// One over the radius from which on the shift keeps the rays normal to the spheres; zero if it does not.
    pub inverse_core: f64,
}

/// The numbers as the equations take them, in which they are averaged.
type Terms = [f64; 6];

impl Gauge {
    fn terms(self) -> Terms {
        [self.speed, self.shift_speed * self.shift_speed, self.slicing, self.drag, self.inverse_core, self.softening]
    }

    fn of_terms([speed, squared, slicing, drag, inverse_core, softening]: Terms) -> Self {
        Self { speed, shift_speed: squared.sqrt(), slicing, drag, inverse_core, softening }
    }
}

/// The gauge over one step: the straight line that fits it best.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub mean: Gauge,
    /// From the step's start to its end.
    change: Terms,
}

impl From<Gauge> for Course {
    fn from(mean: Gauge) -> Self {
        Self { mean, change: Terms::default() }
    }
}

impl Course {
    /// At this share of the step.
    pub fn at(&self, time: f64) -> Gauge {
        let mean = self.mean.terms();
        Gauge::of_terms(std::array::from_fn(|n| mean[n] + (time - 0.5) * self.change[n]))
    }
}

/// A span of time, and the integrals over it of what the equations take from the gauge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lag {
    pub time: f64,
    speed: f64,
    shift_speed_squared: f64,
    slicing: f64,
    drag: f64,
    inverse_core: f64,
    softening: f64,
    /// The same integrals, weighted by the time since the span began. With the mean alone a level would be of second order.
    moments: Terms,
}

impl Lag {
    pub fn add(&mut self, dt: f64, Course { mean: gauge, change }: Course) {
        for ((moment, term), change) in self.moments.iter_mut().zip(gauge.terms()).zip(change) {
            *moment += dt * (term * (self.time + 0.5 * dt) + change * dt / 12.0);
        }
        self.time += dt;
        self.speed += dt * gauge.speed;
        self.shift_speed_squared += dt * gauge.shift_speed * gauge.shift_speed;
        self.slicing += dt * gauge.slicing;
        self.drag += dt * gauge.drag;
        self.inverse_core += dt * gauge.inverse_core;
        self.softening += dt * gauge.softening;
    }

    /// Of a step over the whole span. A number that has leapt changes by no more than its mean, and so stays positive.
    pub fn course(&self) -> Option<Course> {
        let mean = [self.speed, self.shift_speed_squared, self.slicing, self.drag, self.inverse_core, self.softening]
            .map(|sum| sum / self.time);
        let change =
            |n: usize| (12.0 * (self.moments[n] / self.time / self.time - 0.5 * mean[n])).max(-mean[n]).min(mean[n]);
        (self.time > 0.0).then(|| Course { mean: Gauge::of_terms(mean), change: std::array::from_fn(change) })
    }
}
