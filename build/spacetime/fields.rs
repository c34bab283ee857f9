//! The spacetime at one point. Its metric is γ_ij = X⁻² γ̄_ij, and K_ij = X⁻² (Ā_ij + ⅓ γ̄_ij K).

use crate::common::frame::Field;
use crate::common::surface::Geometry;
use crate::common::tensor::{Matrix, Vector};

/// The evolved fields of the spacetime, with their derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Spacetime<T> {
    /// h_ij = γ̄_ij − δ_ij.
    pub h: Field<Matrix<T>>,
    /// X = ψ⁻².
    pub inverse_psi2: Field<T>,
    /// α.
    pub lapse: Field<T>,
    /// β^i.
    pub shift: Field<Vector<T>>,
    /// Ā_ij.
    pub a_bar: Field<Matrix<T>>,
    /// K.
    pub trace_k: Field<T>,
    /// Λ̄^i.
    pub lambda: Field<Vector<T>>,
    /// Whether γ̄_ij may be so far from δ_ij that [`Self::ricci`] must guard its trace.
    pub is_strained: bool,
}

impl<T: Copy> Spacetime<T> {
    pub fn geometry(&self) -> Geometry<T> {
        Geometry { h: self.h, inverse_psi2: self.inverse_psi2, a_bar: self.a_bar.value, trace_k: self.trace_k.value }
    }
}
