//! The units that a header may name.

const LIGHT: f64 = 299_792_458.0;
const GRAVITY: f64 = 6.674_30e-11;
/// In joules.
const ELECTRONVOLT: f64 = 1.602_176_634e-19;
/// ħc in joule metres.
const HBAR_C: f64 = 197.326_980_4e-9 * ELECTRONVOLT;

/// Boltzmann's constant in electronvolts per kelvin.
const BOLTZMANN: f64 = 8.617_333_262e-5;
/// In metres.
const MEGAPARSEC: f64 = 3.085_677_581e22;
/// H₀ over 100 km/s/Mpc (Planck 2018).
const HUBBLE: f64 = 0.674;

/// Lower case has no meV: it could not be told from MeV.
const ENERGIES: [(&str, f64); 5] = [("ev", 1.0), ("kev", 1e3), ("mev", 1e6), ("gev", 1e9), ("tev", 1e12)];
const LENGTHS: [(&str, f64); 4] = [("fm", 1e-15), ("cm", 1e-2), ("km", 1e3), ("m", 1.0)];

/// One spelling for many: `g cm^-3`, `g/cm**3` and `g/cm³` all give `g/cm3`.
pub fn plain(unit: &str) -> String {
    let mut unit = unit.to_lowercase().replace("dynes", "dyn").replace("dyne", "dyn").replace("ergs", "erg");
    for (raised, level) in [("²", "2"), ("³", "3"), ("⁴", "4"), ("⁻", "-"), ("−", "-"), ("_per_", "/"), ("/cc", "/cm3")]
    {
        unit = unit.replace(raised, level);
    }
    unit.retain(|letter| !" ^*·.{}()[]_".contains(letter));
    let Some((base, power)) = unit.rsplit_once('-') else { return unit };
    let over = |(length, _): &(&str, f64)| {
        let above = base.strip_suffix(length)?;
        Some(format!("{}/{length}{power}", if above.is_empty() { "1" } else { above }))
    };
    LENGTHS.iter().find_map(over).unwrap_or(unit)
}

/// In J/m³, for a unit of pressure, or of the density of energy or mass.
pub fn energy_density(unit: &str) -> Option<f64> {
    // As in `10^14 g/cm^3`.
    if let Some((factor, rest)) = unit.split_once(' ')
        && let Ok(factor) = factor.replace("10^", "1e").parse::<f64>()
        && rest.starts_with(char::is_alphabetic)
        && factor.is_normal()
    {
        return Some(factor * energy_density(rest)?);
    }
    let size = |sizes: &[(&str, f64)], name: &str| sizes.iter().find(|(known, _)| *known == name).map(|entry| entry.1);
    let energy = |name: &str| size(&ENERGIES, name).map(|size| size * ELECTRONVOLT);
    let unit = plain(unit);
    let Some((above, below)) = unit.split_once('/') else {
        let natural = || Some(energy(unit.strip_suffix('4')?)?.powi(4) / HBAR_C.powi(3));
        return size(&[("pa", 1.0), ("ba", 0.1), ("barye", 0.1), ("bar", 1e5)], &unit).or_else(natural);
    };
    let (length, power) = below.split_at_checked(below.len().checked_sub(1)?)?;
    let (numerator, power) = match power {
        "2" => (size(&[("n", 1.0), ("dyn", 1e-5), ("1", LIGHT.powi(4) / GRAVITY)], above)?, 2),
        "3" => {
            let others = [("j", 1.0), ("erg", 1e-7), ("kg", LIGHT * LIGHT), ("g", 1e-3 * LIGHT * LIGHT)];
            (energy(above).or(size(&others, above))?, 3)
        }
        "4" if above == "1" => (HBAR_C, 4),
        _ => return None,
    };
    Some(numerator / size(&LENGTHS, length)?.powi(power))
}

/// In GeV.
pub fn temperature(unit: &str) -> Option<f64> {
    let mut known = ENERGIES.into_iter().chain([("k", BOLTZMANN), ("kelvin", BOLTZMANN)]);
    known.find(|(name, _)| *name == plain(unit)).map(|(_, size)| size / 1e9)
}

/// In 1/Mpc.
pub fn wavenumber(unit: &str) -> Option<f64> {
    let unit = plain(unit);
    let inverse = unit.strip_suffix("-1").map(|length| format!("1/{length}")).unwrap_or(unit);
    let parsecs =
        [("1/gpc", 1e-3), ("1/mpc", 1.0), ("1/kpc", 1e3), ("1/pc", 1e6), ("h/mpc", HUBBLE), ("1/hmpc", HUBBLE)];
    let metric =
        || LENGTHS.iter().find(|(name, _)| inverse.strip_prefix("1/") == Some(name)).map(|(_, size)| MEGAPARSEC / size);
    parsecs.iter().find(|(name, _)| *name == inverse).map(|entry| entry.1).or_else(metric)
}

/// Whether `text` is a unit even without brackets. K, m and g are not, as they name quantities too.
pub fn is_unit(text: &str) -> bool {
    let unit = plain(text);
    let others = ["kelvin", "fm", "cm", "km", "pc", "kpc", "mpc", "mpc/h", "mpc3", "mpc/h3", "cgs", "si"];
    let is_known = energy_density(text).or(wavenumber(text)).is_some();
    ENERGIES.iter().any(|(name, _)| *name == unit) || others.contains(&&*unit) || is_known
}

#[cfg(test)]
mod tests {
    use super::energy_density;

    #[test]
    fn conversions_agree_with_the_textbooks() {
        for (unit, other, factor) in [
            ("g cm^-3", "dyne/cm²", 8.987_552e20),
            ("MeV/fm^3", "g/cm**3", 1.782_662e12),
            ("GeV^4", "GeV fm^{-3}", 130.149),
            ("fm^-4", "MeV/fm3", 197.327),
            ("km^-2", "g/cc", 1.346_59e18),
            ("kg/m^3", "Pa", 8.987_552e16),
            ("10^14 g/cm^3", "1e34 dyn/cm^2", 8.987_552),
        ] {
            let found = energy_density(unit).unwrap() / energy_density(other).unwrap();
            assert!((found / factor - 1.0).abs() < 1e-5, "{unit} is {found} {other}");
        }
    }
}
