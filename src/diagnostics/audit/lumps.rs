//! Matter that collapses off the origin, where neither the zoom nor the horizon finder can follow it.

use ndarray::{Axis, s};

use crate::diagnostics::inspection::columns_outside;
use crate::evolve::{Reading, Solver};
use crate::warning::Warning;

/// The densest point is a centre of its own once 4πR²ρ there is this, and it is this many times as dense as its sphere.
const STRENGTH: f64 = 0.8;
const CONTRAST: f64 = 2.0;

/// For a core whose readings are fresh. `mean_density` gives that of the sphere of a coordinate radius. Collective.
pub fn find(core: &Solver, rho_max: f64, mean_density: impl Fn(f64) -> f64, t: f64) -> Option<Warning> {
    let columns = columns_outside(core, None);
    let readings = core.readings(&[Reading::Density, Reading::Omega], columns.clone());
    let mut radius = [0.0];
    for (ring, &r) in readings.axis_iter(Axis(2)).zip(&core.radii()[columns.start as usize..]) {
        let mut cells = ring.slice(s![0, ..]).into_iter().zip(ring.slice(s![1, ..]));
        if cells.any(|(&density, &omega)| density >= rho_max && omega > STRENGTH) {
            radius[0] = r;
        }
    }
    core.comm.max(&mut radius);
    let [radius] = radius;
    (radius > 0.0 && rho_max > CONTRAST * mean_density(radius)).then(|| {
        let message = format!(
            "at t = {t:.5e} the matter gathered in centres off the origin, at r = {radius:.3e}; the zoom and the \
             horizon finder follow the origin alone, so take data that are less deformed"
        );
        Warning::new("off_center", message)
    })
}
