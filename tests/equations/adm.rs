//! The 3+1 equations in Cartesian coordinates, as the textbooks print them. Nothing here is conformal.

use std::array::from_fn;
use std::f64::consts::PI;

use super::jet::*;

/// Γ^i_jk = ½ γ^il (∂_j γ_lk + ∂_k γ_lj − ∂_l γ_jk)
pub fn christoffel(metric: &Mat3) -> [Mat3; 3] {
    invert(metric).0.map(|inverse| {
        table(|j, k| over(|l| inverse[l] * (metric[l][k].d(j) + metric[l][j].d(k) - metric[j][k].d(l))) * 0.5)
    })
}

/// R_ij = ∂_k Γ^k_ij − ∂_j Γ^k_ik + Γ^k_kl Γ^l_ij − Γ^k_jl Γ^l_ik
pub fn ricci(metric: &Mat3) -> Mat3 {
    let gamma = christoffel(metric);
    table(|i, j| {
        over(|k| gamma[k][i][j].d(k) - gamma[k][i][k].d(j))
            + over_both::<3>(|k, l| gamma[k][k][l] * gamma[l][i][j] - gamma[k][j][l] * gamma[l][i][k])
    })
}

pub fn trace(inverse: &Mat3, tensor: &Mat3) -> Jet {
    over_both::<3>(|i, j| inverse[i][j] * tensor[i][j])
}

/// E, S_i and S_ij.
pub struct Projections {
    pub energy: Jet,
    pub momentum: Vec3,
    pub stress: Mat3,
}

/// γ_ij, γ^ij, K_ij, α and β^i.
pub struct Adm {
    pub metric: Mat3,
    pub inverse: Mat3,
    pub curvature: Mat3,
    pub lapse: Jet,
    pub shift: Vec3,
}

impl Adm {
    pub fn trace_k(&self) -> Jet {
        trace(&self.inverse, &self.curvature)
    }

    /// K_ik K^k_j
    fn curvature_squared(&self) -> Mat3 {
        table(|i, j| over_both::<3>(|k, l| self.curvature[i][k] * self.inverse[k][l] * self.curvature[l][j]))
    }

    /// β^k ∂_k of a component.
    pub fn advect(&self, component: Jet) -> Jet {
        over(|k| self.shift[k] * component.d(k))
    }

    fn lie(&self, t: &Mat3) -> Mat3 {
        table(|i, j| self.advect(t[i][j]) + over(|k| t[k][j] * self.shift[k].d(i) + t[i][k] * self.shift[k].d(j)))
    }

    /// ∂_t γ_ij = −2α K_ij + ℒ_β γ_ij
    pub fn metric_rate(&self) -> Mat3 {
        let lie = self.lie(&self.metric);
        table(|i, j| lie[i][j] - self.lapse * self.curvature[i][j] * 2.0)
    }

    /// ∂_t K_ij = −D_i D_j α + α (R_ij + K K_ij − 2 K_ik K^k_j) − 8πα (S_ij − ½ γ_ij (S − E)) + ℒ_β K_ij
    pub fn curvature_rate(&self, matter: &Projections) -> Mat3 {
        let (gamma, ricci, lie) = (christoffel(&self.metric), ricci(&self.metric), self.lie(&self.curvature));
        let (trace_k, squared) = (self.trace_k(), self.curvature_squared());
        let four_trace = trace(&self.inverse, &matter.stress) - matter.energy;
        table(|i, j| {
            let hessian = self.lapse.d(i).d(j) - over(|k| gamma[k][i][j] * self.lapse.d(k));
            let vacuum = ricci[i][j] + trace_k * self.curvature[i][j] - squared[i][j] * 2.0;
            let source = matter.stress[i][j] - self.metric[i][j] * four_trace * 0.5;
            self.lapse * (vacuum - source * (8.0 * PI)) - hessian + lie[i][j]
        })
    }

    /// R + K² − K_ij K^ij − 16π E
    pub fn hamiltonian(&self, matter: &Projections) -> Jet {
        trace(&self.inverse, &ricci(&self.metric)) + self.trace_k() * self.trace_k()
            - trace(&self.inverse, &self.curvature_squared())
            - matter.energy * (16.0 * PI)
    }

    /// D^j K_ji − D_i K − 8π S_i
    pub fn momentum(&self, matter: &Projections) -> Vec3 {
        let (gamma, k_dd) = (christoffel(&self.metric), &self.curvature);
        from_fn(|i| {
            let gradient =
                table(|k, j| k_dd[j][i].d(k) - over(|l| gamma[l][k][j] * k_dd[l][i] + gamma[l][k][i] * k_dd[j][l]));
            trace(&self.inverse, &gradient) - self.trace_k().d(i) - matter.momentum[i] * (8.0 * PI)
        })
    }

    /// The unit normal s^i of the surfaces of constant `level`.
    pub fn normal(&self, level: Jet) -> Vec3 {
        let length = trace(&self.inverse, &table(|i, j| level.d(i) * level.d(j))).pow(0.5);
        self.inverse.map(|row| over(|j| row[j] * level.d(j)) / length)
    }

    /// D_i V^i = ∂_i (√γ V^i) / √γ
    pub fn divergence(&self, vector: &Vec3) -> Jet {
        let volume = invert(&self.metric).1.pow(0.5);
        over(|i| (volume * vector[i]).d(i)) / volume
    }
}
