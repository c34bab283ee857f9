//! What the report calls things.

use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::runs::Run;
use crate::quantity::{Clock, Observable, Quantity, Signal};
use crate::simulation::describe_fate;

/// What the console, the top of `analysis.json` and the top of the page show.
pub const HEADLINES: [Quantity; 17] = [
    Quantity::Threshold,
    Quantity::Exponent(Observable::Density),
    Quantity::Exponent(Observable::Mass),
    Quantity::FocalTime,
    Quantity::Plateau,
    Quantity::Damping(Signal::L2),
    Quantity::Frequency(Signal::L2),
    Quantity::EchoPeriod,
    Quantity::Compaction,
    Quantity::MassLawExponent,
    Quantity::MassLawPrefactor,
    Quantity::LeastMass,
    Quantity::Lifetime(Clock::Central),
    Quantity::Lifetime(Clock::Distant),
    Quantity::StarPeriod(Clock::Central),
    Quantity::StarPeriod(Clock::Distant),
    Quantity::StarDamping,
];

/// Of the family's parameter.
pub fn symbol(measured: &Measured) -> &'static str {
    measured.family.vary.symbol()
}

/// What measures a collapse: the density, or without matter the curvature.
#[derive(Clone, Copy)]
pub struct Measure {
    /// In a snapshot.
    pub dataset: &'static str,
    pub noun: &'static str,
    pub title: &'static str,
    pub symbol: &'static str,
}

pub fn measure(measured: &Measured) -> Measure {
    match measured.family.config.has_matter() {
        true => Measure { dataset: "rho", noun: "density", title: "Density", symbol: "ρ" },
        false => Measure { dataset: "curvature", noun: "curvature", title: "Curvature", symbol: "C" },
    }
}

pub fn observable_symbol(measured: &Measured, observable: Observable) -> &'static str {
    match observable {
        Observable::Density if !measured.family.config.has_matter() => "1/√C_{max}",
        Observable::Density => "1/√ρ_{max}",
        Observable::Mass => "M_{BH}",
        Observable::FirstMass => "M of the first horizon",
        Observable::AngularMomentum => "|J|",
        Observable::Spin => "|J| / M^{2}",
    }
}

pub fn signal_name(signal: Signal) -> &'static str {
    match signal {
        Signal::Axis => "axis",
        Signal::Equator => "equator",
        Signal::L2 => "ℓ = 2",
        Signal::L4 => "ℓ = 4",
    }
}

pub fn describe(quantity: Quantity) -> String {
    use Quantity::*;
    let from = |name: &str, observable| {
        let source = match observable {
            Observable::Density => "the densities",
            Observable::Mass => "the masses",
            Observable::FirstMass => "the first horizons",
            Observable::AngularMomentum => "J",
            Observable::Spin => "J/M^{2}",
        };
        format!("{name} from {source}")
    };
    let of = |name: &str, signal| format!("{name}, {}", signal_name(signal));
    match quantity {
        Threshold => "threshold".into(),
        ThresholdShift => "threshold less the spherical one".into(),
        ThresholdByShift => "threshold, by way of the shift".into(),
        Compaction => "compaction at the threshold".into(),
        MassLawExponent => "γ of the mass law".into(),
        MassLawPrefactor => "K of the mass law".into(),
        Exponent(observable) => from("γ", observable),
        Prefactor(observable) => from("prefactor C", observable),
        PrefactorAtFixedExponent(observable) => from("C", observable) + ", with the densities' γ",
        WigglePeriod(observable) => from("wiggle's period", observable),
        EchoPeriodOfWiggle(observable) => from("Δ", observable),
        FocalTime => "focal time τ*".into(),
        EchoPeriod => "echoing period Δ".into(),
        Plateau => "plateau of max Ω".into(),
        CentralDensity => "4πρ_{c}(τ* − τ)^{2}".into(),
        Efolds => "e-folds of self-similarity".into(),
        ProfileDrift => "last change of Ω(ξ)".into(),
        ProfileMismatch => "Ω(ξ) less the first family's".into(),
        Damping(signal) => of("damping κ", signal),
        Frequency(signal) => of("frequency ω", signal),
        Periods => "periods fitted".into(),
        LateGrowth(signal) => of("growth of the late envelope", signal),
        LateResidual(signal) => of("late residual over early amplitude", signal),
        GrowthBound(signal) => of("bound on a further mode's growth", signal),
        NeutralPoint => "change of stability".into(),
        LeastMass => "smallest mass".into(),
        Lifetime(Clock::Central) => "σ of the lifetime, in τ".into(),
        Lifetime(Clock::Distant) => "σ of the lifetime, in t".into(),
        StarPeriod(Clock::Central) => "period of the star, in τ".into(),
        StarPeriod(Clock::Distant) => "period of the star, in t".into(),
        StarDamping => "damping of the star's shear, in τ".into(),
    }
}

/// Of a family that could have either.
pub fn type_of(measured: &Measured) -> Option<String> {
    let kind = measured.laws.kind.as_ref().ok().filter(|_| measured.family.expected.binding.is_some())?;
    Some("I".repeat(*kind as usize))
}

pub fn fate_of(run: &Run) -> String {
    // A run without a summary that can be read has the default one.
    match (run.summary.format_version, &run.problem) {
        (0, Some(problem)) => problem.clone(),
        _ => describe_fate(&run.summary),
    }
}
