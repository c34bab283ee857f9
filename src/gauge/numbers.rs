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
    /// One over the radius from which on the shift keeps the rays normal to the spheres; zero if it does not.
    pub inverse_core: f64,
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
}

impl Lag {
    pub fn add(&mut self, dt: f64, gauge: Gauge) {
        self.time += dt;
        self.speed += dt * gauge.speed;
        self.shift_speed_squared += dt * gauge.shift_speed * gauge.shift_speed;
        self.slicing += dt * gauge.slicing;
        self.drag += dt * gauge.drag;
        self.inverse_core += dt * gauge.inverse_core;
    }

    pub fn mean_gauge(&self) -> Option<Gauge> {
        let [speed, squared, slicing, drag, inverse_core] =
            [self.speed, self.shift_speed_squared, self.slicing, self.drag, self.inverse_core]
                .map(|integral| integral / self.time);
        (self.time > 0.0).then_some(Gauge { speed, shift_speed: squared.sqrt(), slicing, drag, inverse_core })
    }
}
