//! A minimally coupled scalar field, □φ = V′(φ), with Π = n^a ∂_a φ:
//!
//! ∂_t φ = β^k ∂_k φ + αΠ
//! ∂_t Π = β^k ∂_k Π + αKΠ + D^i (α D_i φ) − αV′

use crate::common::frame::Field;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::tensor::*;
use crate::spacetime::bssn::along;
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;

pub struct Scalar<T> {
    pub phi: Field<T>,
    pub pi: Field<T>,
}

impl<T: Real> Scalar<T> {
    pub fn phi_rate(&self, s: &Spacetime<T>) -> T {
        along(&s.shift.value, &self.phi) + s.lapse.value * self.pi.value
    }

    /// L3 of Π.
    pub fn pi_transport(&self, s: &Spacetime<T>) -> T {
        along(&s.shift.value, &self.pi) + s.lapse.value * s.trace_k.value * self.pi.value
    }

    /// L2 of Π: D^i (α D_i φ) = X [αX D̄^i D̄_i φ + γ̄^ij (X ∂_i α − α ∂_i X) ∂_j φ].
    pub fn pi_force(&self, s: &Spacetime<T>) -> T {
        let metric = Metric::new(&s.h.value);
        let (lapse, x) = (s.lapse.value, s.inverse_psi2.value);
        let laplacian = contract(&metric.uu, &Christoffel::new(&metric, &s.h.d).hessian(&self.phi));
        let slope = vector(|i| x * s.lapse.d[i] - lapse * s.inverse_psi2.d[i]);
        x * (lapse * x * laplacian + dot(&apply(&metric.uu, &slope), &self.phi.d))
    }

    /// E = ½ (Π² + |Dφ|²), S_i = −Π ∂_i φ, and S_ij = ∂_i φ ∂_j φ + ½ γ_ij (Π² − |Dφ|²).
    pub fn stress_energy(&self, s: &Spacetime<T>) -> StressEnergy<T> {
        let metric = Metric::new(&s.h.value);
        let gradient = self.phi.d.times(s.inverse_psi2.value);
        let (kinetic, tension) = (self.pi.value.squared(), dot(&apply(&metric.uu, &gradient), &gradient));
        StressEnergy {
            energy: (kinetic + tension) * 0.5,
            momentum: self.phi.d.times(-self.pi.value),
            stress_trace: kinetic * 1.5 - tension * 0.5,
            trace_free_stress: symmetric(|i, j| gradient[i] * gradient[j] - metric.dd[i][j] * tension * (1.0 / 3.0)),
        }
    }
}

/// V and V′ at a point.
#[derive(Clone, Copy)]
pub struct Potential<T> {
    pub value: T,
    pub slope: T,
}

impl<T: Real> Potential<T> {
    /// What it adds to L2 of Π.
    pub fn pi_force(&self, s: &Spacetime<T>) -> T {
        -s.lapse.value * self.slope
    }

    /// It adds −V g_ab to the stress-energy.
    pub fn added_to(&self, free: StressEnergy<T>) -> StressEnergy<T> {
        StressEnergy { energy: free.energy + self.value, stress_trace: free.stress_trace - self.value * 3.0, ..free }
    }
}

/// ∂_t K on a slice that is nearly static: 4πα (E + S) − D^i D_i α.
pub fn static_rate_of_k<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> T {
    let (metric, x) = (Metric::new(&s.h.value), s.inverse_psi2.value);
    let conformal = contract(&metric.uu, &Christoffel::new(&metric, &s.h.d).hessian(&s.lapse));
    let laplacian = x * (x * conformal - dot(&apply(&metric.uu, &s.inverse_psi2.d), &s.lapse.d));
    s.lapse.value * (matter.energy + matter.stress_trace) * (4.0 * std::f64::consts::PI) - laplacian
}
