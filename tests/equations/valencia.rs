//! A perfect fluid from T^μν and the four-metric, in Cartesian coordinates (Banyuls et al. 1997). Index 0 is time.

use std::array::from_fn;

use super::adm::{Adm, Projections};
use super::jet::*;

type Mat4 = [[Jet; 4]; 4];

pub struct FourFluid {
    k: f64,
    lapse: Jet,
    metric: Mat4,
    inverse: Mat4,
    /// √−g.
    volume: Jet,
    velocity: [Jet; 4],
    /// T^μν.
    stress_energy: Mat4,
}

fn four_metric(lapse: Jet, shift: &Vec3, metric: &Mat3) -> Mat4 {
    let shift_d = metric.map(|row| over(|j| row[j] * shift[j]));
    table(|mu, nu| match (mu, nu) {
        (0, 0) => over(|i| shift[i] * shift_d[i]) - lapse * lapse,
        (0, i) | (i, 0) => shift_d[i - 1],
        (i, j) => metric[i - 1][j - 1],
    })
}

impl FourFluid {
    /// From the rest-frame density and the velocity v^i that the normal observer sees.
    pub fn new(adm: &Adm, k: f64, density: Jet, three_velocity: &Vec3) -> Self {
        let metric = four_metric(adm.lapse, &adm.shift, &adm.metric);
        let (inverse, determinant) = invert(&metric);
        let tangent: [Jet; 4] =
            from_fn(|mu| if mu == 0 { 1.0.into() } else { adm.lapse * three_velocity[mu - 1] - adm.shift[mu - 1] });
        let norm = (-over_both::<4>(|mu, nu| metric[mu][nu] * tangent[mu] * tangent[nu])).pow(0.5);
        let velocity = tangent.map(|component| component / norm);
        let stress_energy = table(|mu, nu| density * (velocity[mu] * velocity[nu] * (1.0 + k) + inverse[mu][nu] * k));
        Self { k, lapse: adm.lapse, metric, inverse, volume: (-determinant).pow(0.5), velocity, stress_energy }
    }

    /// W = α u⁰.
    pub fn lorentz(&self) -> Jet {
        self.lapse * self.velocity[0]
    }

    /// T^μ_i.
    fn mixed(&self, mu: usize, i: usize) -> Jet {
        (0..4).map(|nu| self.stress_energy[mu][nu] * self.metric[nu][i + 1]).sum()
    }

    pub fn projections(&self) -> Projections {
        Projections {
            energy: self.lapse * self.lapse * self.stress_energy[0][0],
            momentum: from_fn(|i| self.lapse * self.mixed(0, i)),
            stress: table(|i, j| (0..4).map(|mu| self.metric[i + 1][mu] * self.mixed(mu, j)).sum()),
        }
    }

    /// √−g α T^μ0: the conserved energy for μ = 0, else its flux.
    pub fn energy_current(&self, mu: usize) -> Jet {
        self.volume * self.lapse * self.stress_energy[mu][0]
    }

    /// √−g T^μ_i: the conserved momentum for μ = 0, else its flux.
    pub fn momentum_current(&self, mu: usize, i: usize) -> Jet {
        self.volume * self.mixed(mu, i)
    }

    /// −∂_j (√−g T^j_i) + ½ √−g T^μν ∂_i g_μν
    pub fn momentum_rate(&self) -> Vec3 {
        from_fn(|i| {
            self.volume * over_both::<4>(|mu, nu| self.stress_energy[mu][nu] * self.metric[mu][nu].d(i)) * 0.5
                - over(|j| self.momentum_current(j + 1, i).d(j))
        })
    }

    /// −∂_j (√−g α T^j0) + √−g (T^μ0 ∂_μ α − α T^μν Γ⁰_μν). The rates of α and β drop out, so they are held still.
    pub fn energy_rate(&self, adm: &Adm) -> Jet {
        // At fixed α and β the four-metric is linear in γ_ij.
        let metric_rate = four_metric(0.0.into(), &adm.shift, &adm.metric_rate());
        let d_metric = |by: usize, mu: usize, nu: usize| match by {
            0 => metric_rate[mu][nu],
            _ => self.metric[mu][nu].d(by - 1),
        };
        let gamma_0 = |mu: usize, nu: usize| {
            let term =
                |l: usize| self.inverse[0][l] * (d_metric(mu, l, nu) + d_metric(nu, l, mu) - d_metric(l, mu, nu));
            (0..4).map(term).sum::<Jet>() * 0.5
        };
        let source = over(|j| self.stress_energy[j + 1][0] * self.lapse.d(j))
            - self.lapse * over_both::<4>(|mu, nu| self.stress_energy[mu][nu] * gamma_0(mu, nu));
        self.volume * source - over(|j| self.energy_current(j + 1).d(j))
    }

    /// The speeds λ, slower one first, at which ξ = (−λ, `direction`) is null in the acoustic metric
    /// g^μν + (1 − 1/k) u^μ u^ν.
    pub fn sound_speeds(&self, direction: &Vec3) -> [f64; 2] {
        let acoustic: Mat4 =
            table(|mu, nu| self.inverse[mu][nu] + self.velocity[mu] * self.velocity[nu] * (1.0 - 1.0 / self.k));
        let drift = (over(|i| acoustic[0][i + 1] * direction[i]) / acoustic[0][0]).value;
        let product = over_both::<3>(|i, j| acoustic[i + 1][j + 1] * direction[i] * direction[j]) / acoustic[0][0];
        let spread = (drift * drift - product.value).sqrt();
        [drift - spread, drift + spread]
    }
}
