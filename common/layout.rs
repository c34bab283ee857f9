//! Where the kernels find their inputs and leave their results. The build script and the sweeps both read this.

use super::variables::Stack;

/// Declares an enum whose variants index an array of `COUNT` entries.
macro_rules! slots {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[$variant_doc])* $variant,)+ }

        impl $name {
            pub const COUNT: usize = [$(Self::$variant),+].len();
        }
    };
}

slots! {
    /// A stack of planes.
    Bank {
        /// The fields at which a stage evaluates its right-hand sides.
        Now,
        /// The fields at the start of the step.
        Start,
        /// The fields that the stage produces.
        Next,
        /// One plane per implicit variable: L2 between steps, and the first stage's half of the corrector within one.
        /// At fourth order it only hands L3 from one kernel to the next.
        Carry,
        /// At fourth order: the step's increment so far, and what the fourth differences would damp.
        Sum,
        Rough,
        /// What the matter's kernels hand to each other within a sweep. It holds the last few stations alone.
        Scratch,
        /// What they keep for the rest of the stage.
        Kept,
        /// One plane per [`Reading`].
        Readings,
    }
}

/// A kernel that uses [`Bank::Scratch`] reads it this many stations away, and runs as many beyond the tile, at most.
pub const SCRATCH_REACH: isize = 1;

/// The matter's planes in [`Bank::Scratch`] and [`Bank::Kept`].
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkPlanes {
    pub scratch: usize,
    pub kept: usize,
}

impl Bank {
    pub fn planes(self, stack: Stack, work: WorkPlanes) -> usize {
        match self {
            Self::Now | Self::Start | Self::Next | Self::Sum | Self::Rough => stack.implicit_planes().end,
            Self::Carry => stack.implicit_planes().len(),
            Self::Scratch => work.scratch,
            Self::Kept => work.kept,
            Self::Readings => Reading::COUNT,
        }
    }
}

/// The cells below and above, along r and along θ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    pub r: [isize; 2],
    pub theta: [isize; 2],
}

slots! {
    /// What the diagnostic kernels measure at each point. Ω, 2m/R and the constraints' terms leave out what the
    /// surroundings contribute.
    Reading {
        Density,
        ArealRadius,
        /// 4πR²ρ.
        Omega,
        /// Signal speed over the shortest length that the cell resolves.
        WaveRate,
        /// The same for the shift.
        AdvectionRate,
        /// The signal speed, fading with distance beyond the core's surroundings.
        AmbientSpeed,
        /// The same for the shift and for the lapse.
        AmbientShift,
        AmbientLapse,
        /// 1 / (r² + the squared coordinate size of a self-gravitating core of this curvature).
        InverseScaleSquared,
        /// r where the coordinate sphere has Θ ≤ 0, else zero.
        TrappedRadius,
        /// Its mean over a ring is 2m/R there.
        Compactness,
        /// The size of the spacetime's curvature, as a density. It is zero only where there is nothing but the surroundings.
        Curvature,
        /// The size of R_abcd R^abcd, and the matter's part of it.
        KretschmannSize,
        MatterKretschmann,
        /// E^r_r of the Weyl tensor.
        RadialTide,
        /// The real and the imaginary part of Ψ₄, and the power of the gravitational waves that leave a sphere which is all
        /// like the point.
        Psi4Real,
        Psi4Imaginary,
        WavePower,
        /// The greatest fourth difference in θ of a field, over that field's natural size.
        AngularRoughness,
        /// Ω times the inward speed.
        Infall,
        /// R where the matter is heavy enough to collapse and is not leaving, else zero.
        UnstableRadius,
        /// One where the floor or the cap acts.
        Floored,
        Capped,
        /// One where a variable is not finite.
        Broken,
        Hamiltonian,
        MomentumSquared,
        /// R² times the size of the constraints, and of the Hamiltonian constraint's terms.
        Violation,
        ConstraintTerms,
        /// The rate at which matter carries mass outward.
        MassFlux,
        /// The rate at which matter carries angular momentum outward.
        SpinFlux,
        /// This and those after it are per unit r, as if the whole sphere were like the point. The matter's angular
        /// momentum.
        Spin,
        /// The sources of M_ADM on a conformally flat slice.
        SourceMass,
        /// The Misner-Sharp mass that the constraints' residuals stand for.
        MassDefect,
        /// The energy of the matter at the floor, and at the cap.
        FlooredMass,
        CappedMass,
    }
}

slots! {
    /// A number that is the same at every point of a sweep.
    Parameter {
        Dt,
        /// One in the first stage of a step, zero in the second.
        IsPredictor,
        /// The weights of a stage of fourth order; see `rk4`.
        Ahead,
        Gathers,
        Keeps,
        Share,
        /// Of the signals that count, and of the Gamma-driver's waves.
        Speed,
        ShiftSpeed,
        /// r times the rate at which the shift is damped.
        ShiftDrag,
        DragSoftening,
        /// One over the radius from which on the shift undoes the shear of the rays.
        InverseCore,
        /// A damping of the shift that is the same everywhere.
        UniformDrag,
        /// The slicing's law, and its floor on the lapse.
        LapseLinear,
        LapseSquare,
        LapseConstant,
        LeastLapse,
        /// The factor on the upwind dissipation of smooth flow.
        Damping,
        /// K and ρ of the surroundings.
        AmbientTraceK,
        AmbientDensity,
        /// The Kreiss-Oliger strength, as a speed.
        DissipationSpeed,
        /// The same for conserved matter, which has it at fourth order alone.
        MatterDissipation,
        InverseDtheta,
        /// One over the radius of the outer face.
        InverseBoundary,
        InverseSurroundings,
        /// Within it the Weyl tensor does not count.
        FirstTidalRadius,
    }
}

slots! {
    /// A number that depends on r alone.
    Radial {
        Radius,
        InverseRadius,
        /// 1 / (dr/di): turns a difference of face fluxes into a derivative.
        InverseWidth,
        /// One over the shortest length that the cell resolves, in any direction and in θ.
        InverseLength,
        InverseAngularLength,
        /// The least of 1/(rΔθ) and 1/Δr, which keeps the angular dissipation finite at the origin.
        AngularDissipation,
        /// The share of its upwind dissipation that smooth flow keeps, at the face below the cell.
        Upwinding,
    }
}

slots! {
    /// The derivatives for which there are stencils. The fourth is scaled by the cube of the spacing.
    Derivative {
        First,
        Second,
        Fourth,
        /// The angular factor of ∂_r ∂_θ; it has no radial weights of its own.
        Mixed,
    }
}

/// The neighbours in a five-point stencil; weights multiply their differences from the centre.
pub const NEIGHBOURS: [isize; 4] = [-2, -1, 1, 2];

/// [`Radial::Upwinding`] away from the origin, at second order. At fourth it is zero there.
pub const SMOOTH_UPWINDING: f64 = 0.25;

/// Left (2), right (2) and centred (3) weights of the face below a cell.
pub const FACE_WEIGHTS: usize = 7;

/// Row of the radial table for one weight of one stencil; the [`Radial`] rows come first.
pub const fn stencil_row(derivative: Derivative, neighbour: usize) -> usize {
    Radial::COUNT + derivative as usize * NEIGHBOURS.len() + neighbour
}

/// Row of the radial table for one of the [`FACE_WEIGHTS`].
pub const fn face_row(weight: usize) -> usize {
    stencil_row(Derivative::Mixed, 0) + weight
}

pub const RADIAL_ROWS: usize = face_row(FACE_WEIGHTS);

/// Slot among the parameters of an angular weight, for the neighbours at distance 1 or 2.
pub const fn angular_slot(derivative: Derivative, odd_harmonics: bool, distance: usize) -> usize {
    Parameter::COUNT + derivative as usize * 4 + odd_harmonics as usize * 2 + distance - 1
}

/// The most literal numbers that one kernel may hold.
pub const CONSTANT_SLOTS: usize = 40;

/// Slot among the parameters of one of the matter's own.
pub const fn matter_slot(number: usize) -> usize {
    Parameter::COUNT + Derivative::COUNT * 4 + number
}

pub const PARAMETER_SLOTS: usize = matter_slot(5);
