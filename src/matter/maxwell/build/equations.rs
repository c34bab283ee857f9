//! Maxwell's equations without charges, in Gaussian units and with no electric potential. The variables are A_i and the
//! density 𝓔^i = ψ⁶ E^i. With 𝓑^i = ψ⁶ B^i = ε^ijk ∂_j A_k and the flat ε:
//!
//! ∂_t A_i = ℒ_β A_i − α X γ̄_ij 𝓔^j
//! ∂_t 𝓔^i = ℒ_β 𝓔^i + ε^ijk ∂_j (α X γ̄_kl 𝓑^l)

use std::f64::consts::PI;

use crate::common::frame::Field;
use crate::common::geometry::Metric;
use crate::common::real::Real;
use crate::common::tensor::*;
use crate::spacetime::bssn::along;
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;

pub struct Maxwell<T> {
    pub potential: Field<Vector<T>>,
    pub electric: Field<Vector<T>>,
}

/// ε^ijk t_jk.
fn dual<T: Real>(t: impl Fn(usize, usize) -> T) -> Vector<T> {
    vector(|i| t((i + 1) % 3, (i + 2) % 3) - t((i + 2) % 3, (i + 1) % 3))
}

impl<T: Real> Maxwell<T> {
    /// 𝓑^i.
    pub fn magnetic(&self) -> Vector<T> {
        dual(|j, k| self.potential.d[j][k])
    }

    pub fn potential_rate(&self, s: &Spacetime<T>) -> Vector<T> {
        let lie = along(&s.shift.value, &self.potential).plus(&apply(&s.shift.d, &self.potential.value));
        let electric = apply(&Metric::new(&s.h.value).dd, &self.electric.value);
        lie.minus(&electric.times(s.lapse.value * s.inverse_psi2.value))
    }

    /// L3 of 𝓔^i: β^k D̂_k 𝓔^i − 𝓔^k D̂_k β^i + 𝓔^i D̂_k β^k.
    pub fn electric_transport(&self, s: &Spacetime<T>) -> Vector<T> {
        let (electric, d_shift) = (&self.electric.value, &s.shift.d);
        let strain = vector(|i| sum(|k| electric[i] * d_shift[k][k] - electric[k] * d_shift[k][i]));
        along(&s.shift.value, &self.electric).plus(&strain)
    }

    /// L2 of 𝓔^i: the curl, with the product written out.
    pub fn electric_force(&self, s: &Spacetime<T>) -> Vector<T> {
        let (metric, magnetic) = (Metric::new(&s.h.value).dd, self.magnetic());
        let (lapse, x) = (&s.lapse, &s.inverse_psi2);
        dual(|j, k| {
            let d_magnetic = dual(|m, n| self.potential.dd[j][m][n]);
            let d_speed = lapse.d[j] * x.value + lapse.value * x.d[j];
            d_speed * dot(&metric[k], &magnetic)
                + lapse.value * x.value * (dot(&s.h.d[j][k], &magnetic) + dot(&metric[k], &d_magnetic))
        })
    }

    /// E = S = (E² + B²) / 8π, S_i = ε_ijk E^j B^k / 4π, and S_ij = γ_ij E − (E_i E_j + B_i B_j) / 4π.
    pub fn stress_energy(&self, s: &Spacetime<T>) -> StressEnergy<T> {
        let (metric, x) = (Metric::new(&s.h.value), s.inverse_psi2.value);
        let [electric, magnetic] = [self.electric.value, self.magnetic()].map(|field| field.times(x.squared()));
        let [e_d, b_d] = [electric, magnetic].map(|field| apply(&metric.dd, &field));
        let energy = (dot(&e_d, &electric) + dot(&b_d, &magnetic)) * (1.0 / (8.0 * PI));
        StressEnergy {
            energy,
            momentum: dual(|j, k| electric[j] * magnetic[k]).times(x.reciprocal() * (1.0 / (4.0 * PI))),
            stress_trace: energy,
            trace_free_stress: symmetric(|i, j| {
                metric.dd[i][j] * energy * (2.0 / 3.0) - (e_d[i] * e_d[j] + b_d[i] * b_d[j]) * (1.0 / (4.0 * PI))
            }),
        }
    }
}
