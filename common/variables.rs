//! The evolved variables, their parities, and the planes in which a symmetry and a kind of matter store them.

use std::ops::Range;

use super::tensor::{PHI, R, THETA};

/// What the solution is assumed to respect, from the most to the least. All have an axis, and a mirror at the equator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symmetry {
    /// Nothing depends on θ, and the θθ and φφ components agree.
    Spherical,
    /// No component has a single φ index.
    Axial,
    Rotating,
}

/// The evolved tensors, in the order of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evolved {
    H,
    InversePsi2,
    Lapse,
    Shift,
    /// Matter that PIRK advances with the metric. Waves come before conserved densities.
    Explicit(u8),
    ABar,
    TraceK,
    Lambda,
    /// Matter that PIRK advances with the curvature.
    Implicit(u8),
}

/// What the outer boundary and the interpolation may assume of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// Smooth, and outgoing far away.
    Wave,
    /// Conserved and positive. It may jump, and flows out freely.
    Density,
    /// Conserved, and carried by the density before it.
    Current,
}

/// The mirrors under which a field changes its sign, on top of what its components do. A field may, if all that it does to
/// spacetime is quadratic in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flips {
    /// φ → −φ. Such a field lists only the components that this leaves.
    pub meridian: bool,
    pub equator: bool,
}

impl Flips {
    pub const NONE: Self = Self { meridian: false, equator: false };
}

/// One component of one tensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    /// In checkpoints and snapshots.
    pub name: &'static str,
    /// The name in checkpoints of the variable's L2, for the partially implicit ones.
    pub carried_name: &'static str,
    pub quantity: Evolved,
    pub nature: Nature,
    pub indices: &'static [usize],
    pub flips: Flips,
}

impl Variable {
    pub fn parity(&self) -> Parity {
        let Parity { origin, axis, equator } = Parity::of(self.indices);
        let sign = if self.flips.equator { -1.0 } else { 1.0 };
        Parity { origin: sign * origin, axis, equator: sign * equator }
    }
}

macro_rules! variables {
    (flips $flips:expr; $($quantity:expr, $nature:ident: $($name:literal $indices:expr),+;)+) => {
        &[$($($crate::common::variables::Variable {
            name: $name,
            carried_name: concat!("l2_", $name),
            quantity: $quantity,
            nature: $crate::common::variables::Nature::$nature,
            indices: &$indices,
            flips: $flips,
        }),+),+]
    };
    ($($quantity:expr, $nature:ident: $($name:literal $indices:expr),+;)+) => {
        $crate::common::variables::variables! {
            flips $crate::common::variables::Flips::NONE; $($quantity, $nature: $($name $indices),+;)+
        }
    };
}
pub(crate) use variables;

const METRIC: &[Variable] = self::variables! {
    Evolved::H, Wave: "h_rr" [R, R], "h_rtheta" [R, THETA], "h_rphi" [R, PHI],
        "h_thetatheta" [THETA, THETA], "h_thetaphi" [THETA, PHI], "h_phiphi" [PHI, PHI];
    Evolved::InversePsi2, Wave: "inverse_psi2" [];
    Evolved::Lapse, Wave: "lapse" [];
    Evolved::Shift, Wave: "shift_r" [R], "shift_theta" [THETA], "shift_phi" [PHI];
};

const CURVATURE: &[Variable] = self::variables! {
    Evolved::ABar, Wave: "a_rr" [R, R], "a_rtheta" [R, THETA], "a_rphi" [R, PHI],
        "a_thetatheta" [THETA, THETA], "a_thetaphi" [THETA, PHI], "a_phiphi" [PHI, PHI];
    Evolved::TraceK, Wave: "trace_k" [];
    Evolved::Lambda, Wave: "lambda_r" [R], "lambda_theta" [THETA], "lambda_phi" [PHI];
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
    /// Whether anything depends on θ.
    pub fn has_angles(self) -> bool {
        self != Self::Spherical
    }

    /// A scalar is a series in cos mθ, with m a multiple of this. The mirror leaves the even ones.
    pub fn harmonic_step(self) -> usize {
        2
    }

    /// The grid covers θ from the axis to this angle.
    pub fn span(self) -> f64 {
        std::f64::consts::PI / self.harmonic_step() as f64
    }

    pub fn stores(self, indices: &[usize]) -> bool {
        match self {
            Self::Spherical => matches!(indices, [] | [R] | [R, R] | [THETA, THETA]),
            Self::Axial => !Parity::of(indices).has_odd_harmonics(),
            Self::Rotating => true,
        }
    }
}

/// The variables of a run, one plane each.
#[derive(Clone, Copy, Debug)]
pub struct Stack {
    pub symmetry: Symmetry,
    pub matter: &'static [Variable],
}

impl Stack {
    pub fn variables(self) -> impl Iterator<Item = Variable> {
        let (explicit, implicit) = self.matter.split_at(self.matter.partition_point(|v| v.quantity < Evolved::ABar));
        let all = [METRIC, explicit, CURVATURE, implicit].into_iter().flatten();
        all.copied().filter(move |variable| variable.flips.meridian || self.symmetry.stores(variable.indices))
    }

    /// The plane that holds a component, or `None` if it vanishes.
    pub fn plane(self, quantity: Evolved, indices: &[usize]) -> Option<usize> {
        let stored: &[usize] = match *indices {
            [PHI, PHI] if self.symmetry == Symmetry::Spherical => &[THETA, THETA],
            [i, j] => &[i.min(j), i.max(j)],
            _ => indices,
        };
        self.variables().position(|variable| variable.quantity == quantity && variable.indices == stored)
    }

    /// The planes of the partially implicit variables, which are the last.
    pub fn implicit_planes(self) -> Range<usize> {
        self.variables().filter(|variable| variable.quantity < Evolved::ABar).count()..self.variables().count()
    }
}
