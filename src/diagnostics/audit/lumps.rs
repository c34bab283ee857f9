//! A collapse off the origin, where neither the zoom nor the horizon finder can follow it.

use std::f64::consts::PI;

use ndarray::{Axis, s};

use super::measure::Rings;
use crate::diagnostics::inspection::columns_outside;
use crate::evolve::{Reading, Solver};
use crate::warning::Warning;

/// The densest point is a centre of its own once 4πR²ρ there is this, and it is this many times as dense as its sphere.
/// Without matter, the curvature takes the place of ρ.
const STRENGTH: f64 = 0.8;
const CONTRAST: f64 = 2.0;

/// For a core whose readings are fresh, and whose slice has this `Inspection::peak`. Collective.
pub fn find(core: &Solver, peak: f64, rings: &Rings, t: f64) -> Option<Warning> {
    let (measure, what) =
        if core.stack.has_matter() { (Reading::Density, "matter") } else { (Reading::Curvature, "curvature") };
    let (columns, ambient) = (columns_outside(core, None), core.blueprint.method.surroundings.at(t).density());
    let readings = core.readings(&[measure, Reading::ArealRadius], columns.clone());
    let mut radius = [0.0];
    for (ring, &r) in readings.axis_iter(Axis(2)).zip(&core.radii()[columns.start as usize..]) {
        let mut cells = ring.slice(s![0, ..]).into_iter().zip(ring.slice(s![1, ..]));
        if cells.any(|(&value, areal)| value >= peak && 4.0 * PI * areal * areal * (value - ambient) > STRENGTH) {
            radius[0] = r;
        }
    }
    core.comm.max(&mut radius);
    let [radius] = radius;
    (radius > 0.0 && peak > CONTRAST * rings.mean(measure, radius)).then(|| {
        let message = format!(
            "at t = {t:.5e} the {what} gathered in centres off the origin, at r = {radius:.3e}; the zoom and the \
             horizon finder follow the origin alone, so take data that are less deformed, or further from the threshold"
        );
        Warning::new("off_center", message)
    })
}
