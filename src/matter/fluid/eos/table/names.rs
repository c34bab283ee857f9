//! What the columns of an equation of state are called.

use crate::input::table::{Column, Scale};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Density,
    Pressure,
    /// w = P/ρ.
    Ratio,
    Temperature,
    /// ρ/T⁴ and P/T⁴, as lattice QCD gives them.
    ScaledDensity,
    ScaledPressure,
    EnergyDegrees,
    EntropyDegrees,
    /// g_P, with P = π² g_P T⁴ / 90.
    PressureDegrees,
    /// g_ρ/g_s, and its inverse.
    EnergyOverEntropy,
    EntropyOverEnergy,
    /// Known, and of no use.
    Other,
}

const DENSITY: &[&str] = &["rho", "density", "e", "energy", "energydensity", "epsilon", "eps", "edens", "massdensity"];
const PRESSURE: &[&str] = &["p", "pressure", "press", "pres"];
const TEMPERATURE: &[&str] = &["t", "temperature", "temp", "tgamma"];
const OTHER: &[&str] = &["cs", "cs2", "soundspeed", "s", "entropy", "entropydensity", "n", "nb", "a", "z", "time"];

pub fn role(column: &Column) -> Option<Role> {
    let name = column.name().to_lowercase();
    if column.is_skipped {
        return None;
    }
    if let Some((above, below)) = name.split_once('/') {
        return match (degrees(above), degrees(below)) {
            (Some(Role::EnergyDegrees), Some(Role::EntropyDegrees)) => Some(Role::EnergyOverEntropy),
            (Some(Role::EntropyDegrees), Some(Role::EnergyDegrees)) => Some(Role::EntropyOverEnergy),
            _ if PRESSURE.contains(&above) && DENSITY.contains(&below) => Some(Role::Ratio),
            _ if PRESSURE.contains(&above) && below == "c2" => Some(Role::Pressure),
            _ if DENSITY.contains(&above) && below == "t4" => Some(Role::ScaledDensity),
            _ if PRESSURE.contains(&above) && below == "t4" => Some(Role::ScaledPressure),
            _ => None,
        };
    }
    let lists = [
        (DENSITY, Role::Density),
        (PRESSURE, Role::Pressure),
        (&["w", "weff"], Role::Ratio),
        (TEMPERATURE, Role::Temperature),
        (OTHER, Role::Other),
    ];
    let listed = lists.into_iter().find(|(names, _)| column.is_any(names)).map(|(_, role)| role);
    let is_bare_logarithm = name.is_empty() && column.scale != Scale::Linear;
    listed.or_else(|| degrees(&name)).or(is_bare_logarithm.then_some(Role::Temperature))
}

fn degrees(name: &str) -> Option<Role> {
    let is_prose = name.contains("degrees") || name.contains("dof");
    match &*name.replace("star", "").replace("eff", "").replace('*', "") {
        "gs" | "h" | "hs" | "gentropy" => Some(Role::EntropyDegrees),
        "gp" | "gpressure" => Some(Role::PressureDegrees),
        "g" | "grho" | "ge" | "genergy" | "gepsilon" => Some(Role::EnergyDegrees),
        _ if is_prose && name.contains("entrop") => Some(Role::EntropyDegrees),
        _ if is_prose && name.contains("energ") => Some(Role::EnergyDegrees),
        _ => None,
    }
}
