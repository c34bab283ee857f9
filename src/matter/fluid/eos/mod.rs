//! The equation of state: P = kρ, a table, or the Standard Model's.

pub mod cosmic;
pub mod standard_model;
pub mod table;

use crate::math::lookup::Lookup;
use crate::math::spline::Spline;
use crate::warning::Warning;

/// P/ρ and dP/dρ against ρ, which is in the table's unit times `unit`. Beyond the rows P/ρ is constant.
pub fn curves(rows: &[[f64; 2]], unit: f64) -> [Lookup; 2] {
    let (densities, pressures): (Vec<_>, Vec<_>) = rows.iter().map(|row| row.map(libm::log).into()).unzip();
    let (least, most) = (densities[0], densities[rows.len() - 1]);
    // In the logarithms a constant ratio is a straight line, which the spline follows exactly.
    let spline = Spline::new(densities, pressures);
    let at = |density: f64| {
        let logarithm = libm::log(density / unit);
        let inside = logarithm.clamp(least, most);
        let [pressure, slope, _] = spline.at(inside);
        let ratio = libm::exp(pressure - inside);
        [ratio, if inside == logarithm { (ratio * slope).clamp(0.0, 1.0) } else { ratio }]
    };
    [0, 1].map(|curve| Lookup::new(0.5 * unit * rows[0][0], 2.0 * unit * rows[rows.len() - 1][0], |x| at(x)[curve]))
}

/// The warning for densities from `least` to `greatest`, in the unit of the `rows`, if they pass an end of these.
pub fn beyond_table(rows: &[[f64; 2]], least: f64, greatest: f64) -> Option<Warning> {
    let tell = |moves: &str, reached: f64, row: &str, [density, pressure]: [f64; 2]| {
        let ratio = pressure / density;
        format!("{moves} to {reached:.1e}, past the {row} row at {density:.1e}, and keeps its P/rho = {ratio:.4}")
    };
    let (first, last) = (*rows.first()?, *rows.last()?);
    let below = (least < first[0]).then(|| tell("falls", least, "first", first));
    let above = (greatest > last[0]).then(|| tell("rises", greatest, "last", last));
    let told = Vec::from_iter(below.into_iter().chain(above)).join("; it also ");
    let message = format!(
        "in the unit of the equation of state's table, the density {told}; extend the table unless that is right"
    );
    (!told.is_empty()).then(|| Warning::new("beyond_eos_table", message))
}
