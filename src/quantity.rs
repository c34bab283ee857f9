//! What can be measured at a threshold. Models say what they expect of these, and the analysis what it finds.

/// Something that scales with the distance from the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observable {
    Density,
    Mass,
    FirstMass,
    AngularMomentum,
    Spin,
}

impl Observable {
    pub const ALL: [Self; 5] = [Self::Density, Self::Mass, Self::FirstMass, Self::AngularMomentum, Self::Spin];

    /// The ending of its keys in `analysis.json`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Density => "sub",
            Self::Mass => "super",
            Self::FirstMass => "first_horizon",
            Self::AngularMomentum => "j",
            Self::Spin => "spin",
        }
    }
}

/// A measure of how far a collapse is from spherical.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Axis,
    Equator,
    L2,
    L4,
}

impl Signal {
    fn key(self) -> &'static str {
        match self {
            Self::Axis => "axis",
            Self::Equator => "equator",
            Self::L2 => "l2",
            Self::L4 => "l4",
        }
    }
}

/// What a time is read from: the proper time τ at the centre, or the t of an observer far away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    Central,
    Distant,
}

impl Clock {
    pub const ALL: [Self; 2] = [Self::Central, Self::Distant];
}

/// docs/analysis.md explains each under its [key](Self::key).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Threshold,
    ThresholdShift,
    ThresholdByShift,
    Compaction,
    MassLawExponent,
    MassLawPrefactor,
    Exponent(Observable),
    Prefactor(Observable),
    PrefactorAtFixedExponent(Observable),
    WigglePeriod(Observable),
    EchoPeriodOfWiggle(Observable),
    FocalTime,
    EchoPeriod,
    Plateau,
    CentralDensity,
    Efolds,
    ProfileDrift,
    ProfileMismatch,
    Damping(Signal),
    Frequency(Signal),
    Periods,
    LateGrowth(Signal),
    LateResidual(Signal),
    GrowthBound(Signal),
    NeutralPoint,
    LeastMass,
    Lifetime(Clock),
    StarPeriod(Clock),
    StarDamping,
}

impl Quantity {
    /// Its name in `analysis.json` and on the console.
    pub fn key(self) -> String {
        match self {
            Self::Threshold => "eta_c".into(),
            Self::ThresholdShift => "eta_c_shift".into(),
            Self::ThresholdByShift => "eta_c_by_shift".into(),
            Self::Compaction => "compaction_c".into(),
            Self::MassLawExponent => "mass_law_gamma".into(),
            Self::MassLawPrefactor => "mass_law_prefactor".into(),
            Self::Exponent(of) => format!("gamma_{}", of.key()),
            Self::Prefactor(of) => format!("prefactor_{}", of.key()),
            Self::PrefactorAtFixedExponent(of) => format!("prefactor_{}_fixed_gamma", of.key()),
            Self::WigglePeriod(of) => format!("wiggle_period_{}", of.key()),
            Self::EchoPeriodOfWiggle(of) => format!("echo_period_{}", of.key()),
            Self::FocalTime => "tau_star".into(),
            Self::EchoPeriod => "echo_period".into(),
            Self::Plateau => "omega_plateau".into(),
            Self::CentralDensity => "central_density".into(),
            Self::Efolds => "self_similar_efolds".into(),
            Self::ProfileDrift => "omega_profile_drift".into(),
            Self::ProfileMismatch => "omega_profile_mismatch".into(),
            Self::Damping(Signal::L2) => "damping".into(),
            Self::Frequency(Signal::L2) => "frequency".into(),
            Self::Damping(of) => format!("damping_{}", of.key()),
            Self::Frequency(of) => format!("frequency_{}", of.key()),
            Self::Periods => "periods".into(),
            Self::LateGrowth(of) => format!("late_growth_{}", of.key()),
            Self::LateResidual(of) => format!("late_residual_{}", of.key()),
            Self::GrowthBound(of) => format!("growth_bound_{}", of.key()),
            Self::NeutralPoint => "neutral_k".into(),
            Self::LeastMass => "mass_gap".into(),
            Self::Lifetime(Clock::Central) => "sigma".into(),
            Self::Lifetime(Clock::Distant) => "sigma_t".into(),
            Self::StarPeriod(Clock::Central) => "star_period".into(),
            Self::StarPeriod(Clock::Distant) => "star_period_t".into(),
            Self::StarDamping => "star_damping".into(),
        }
    }

    /// What describes the runs rather than the solution has no continuum limit.
    pub fn has_limit(self) -> bool {
        use Quantity::*;
        !matches!(self, Efolds | ProfileDrift | ProfileMismatch | Periods | LateResidual(_) | GrowthBound(_))
    }

    /// Whether a short self-similar stage would bias it.
    pub fn needs_long_stage(self) -> bool {
        use Quantity::*;
        matches!(self, EchoPeriod | EchoPeriodOfWiggle(_) | CentralDensity | Plateau | Damping(_) | Frequency(_))
    }
}
