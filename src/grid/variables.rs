//! The evolved variables, their parities, and which of them each symmetry stores.

use std::ops::Range;

use crate::math::tensor::{PHI, R, THETA};

/// What the solution is assumed to respect, beyond axisymmetry and the equatorial mirror.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// Nothing depends on θ, and the θθ and φφ components agree.
    Spherical,
    /// No component has a single φ index.
    Axial,
    Rotating,
}

/// The evolved tensors, in the order of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    H,
    InversePsi2,
    Lapse,
    Shift,
    Energy,
    Momentum,
    ABar,
    TraceK,
    Lambda,
}

/// One component of one tensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: &'static str,
    /// The name in checkpoints of the variable's L2, for the partially implicit ones.
    carried_name: &'static str,
    pub quantity: Quantity,
    pub indices: &'static [usize],
}

macro_rules! variables {
    ($($quantity:ident: $($name:literal $indices:expr),+;)+) => {
        [$($(Variable {
            name: $name,
            carried_name: concat!("l2_", $name),
            quantity: Quantity::$quantity,
            indices: &$indices,
        }),+),+]
    };
}

/// The names are those in checkpoints and snapshots.
const VARIABLES: [Variable; 25] = variables! {
    H: "h_rr" [R, R], "h_rtheta" [R, THETA], "h_rphi" [R, PHI],
        "h_thetatheta" [THETA, THETA], "h_thetaphi" [THETA, PHI], "h_phiphi" [PHI, PHI];
    InversePsi2: "inverse_psi2" [];
    Lapse: "lapse" [];
    Shift: "shift_r" [R], "shift_theta" [THETA], "shift_phi" [PHI];
    Energy: "energy" [];
    Momentum: "momentum_r" [R], "momentum_theta" [THETA], "momentum_phi" [PHI];
    ABar: "a_rr" [R, R], "a_rtheta" [R, THETA], "a_rphi" [R, PHI],
        "a_thetatheta" [THETA, THETA], "a_thetaphi" [THETA, PHI], "a_phiphi" [PHI, PHI];
    TraceK: "trace_k" [];
    Lambda: "lambda_r" [R], "lambda_theta" [THETA], "lambda_phi" [PHI];
};

/// The signs that a component takes in the mirror cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parity {
    /// Across the origin onto the same ray: the point reflection followed by the equatorial mirror.
    pub origin: f64,
    pub axis: f64,
    pub equator: f64,
}

impl Parity {
    pub fn of(indices: &[usize]) -> Self {
        let sign = |flips: &[usize]| indices.iter().map(|i| if flips.contains(i) { -1.0 } else { 1.0 }).product();
        Self { origin: sign(&[R, THETA, PHI]), axis: sign(&[THETA, PHI]), equator: sign(&[THETA]) }
    }

    /// Whether the component is a series in odd multiples of θ rather than in even ones.
    pub fn has_odd_harmonics(&self) -> bool {
        self.axis != self.equator
    }
}

impl Symmetry {
    fn stores(self, indices: &[usize]) -> bool {
        match self {
            Self::Spherical => matches!(indices, [] | [R] | [R, R] | [THETA, THETA]),
            Self::Axial => !Parity::of(indices).has_odd_harmonics(),
            Self::Rotating => true,
        }
    }

    /// The stored variables, one plane each.
    pub fn variables(self) -> impl Iterator<Item = Variable> {
        VARIABLES.into_iter().filter(move |variable| self.stores(variable.indices))
    }

    /// The names of the stored variables, then of the L2 that one step hands to the next.
    pub fn restart_names(self) -> Vec<&'static str> {
        let implicit = self.variables().skip(self.planes(Quantity::ABar, Quantity::Lambda).start);
        self.variables().map(|variable| variable.name).chain(implicit.map(|variable| variable.carried_name)).collect()
    }

    /// The plane that holds a component, or `None` if it vanishes.
    pub fn plane(self, quantity: Quantity, indices: &[usize]) -> Option<usize> {
        let stored: &[usize] = match *indices {
            [PHI, PHI] if self == Self::Spherical => &[THETA, THETA],
            [i, j] => &[i.min(j), i.max(j)],
            _ => indices,
        };
        self.variables().position(|variable| variable.quantity == quantity && variable.indices == stored)
    }

    /// The planes of the quantities from `first` to `last`.
    pub fn planes(self, first: Quantity, last: Quantity) -> Range<usize> {
        let before = |order: usize| self.variables().filter(|variable| (variable.quantity as usize) < order).count();
        before(first as usize)..before(last as usize + 1)
    }
}
