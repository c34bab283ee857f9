//! The thermodynamics of a plasma with ρ = π² g_ρ T⁴ / 30 and s = 2π² g_s T³ / 45.
//!
//! With one temperature, dρ = T ds and P = Ts − ρ. Once a species has decoupled neither holds, but the entropy is still
//! conserved, so that 1 + P/ρ = d ln ρ / d ln s.

use std::f64::consts::PI;

use libm::{exp, log};

use crate::math::spline::Spline;

/// Rows closer than this in ln T are passed over where a slope is needed, as their rounding would swamp it.
const LEAST_STEP: f64 = 0.15;
const SLICES: u32 = 8;
/// Tables are good to about this departure from dρ = T ds.
const TABLE_ERROR: f64 = 0.01;
/// A departure ends where it has fallen to this.
const NO_DEPARTURE: f64 = 1e-3;
/// The neutrinos decouple below this g_ρ, and are colder from then on.
const DECOUPLING_DEGREES: f64 = 10.75;

pub fn density(temperature: f64, degrees: f64) -> f64 {
    PI * PI / 30.0 * degrees * temperature.powi(4)
}

fn entropy(temperature: f64, degrees: f64) -> f64 {
    2.0 * PI * PI / 45.0 * degrees * temperature.powi(3)
}

/// The integral over `width` of a function that is exponential between its two values.
fn integral(start: f64, end: f64, width: f64) -> f64 {
    if (end / start - 1.0).abs() < 1e-8 { start * width } else { (end - start) / log(end / start) * width }
}

/// The stretch between two rows.
struct Step {
    /// At its hot end.
    temperature: f64,
    /// ln(Δρ / ∫ T ds).
    departure: f64,
    /// How much of that the coarseness of the rows can explain.
    allowance: f64,
}

/// Rows of T, g_ρ and g_s, from cold to hot.
pub struct Plasma {
    pub rows: Vec<[f64; 3]>,
    /// ln ρ and ln s against ln T.
    curves: [Spline; 2],
    steps: Vec<Step>,
}

impl Plasma {
    /// `None` unless all numbers are positive and the temperature rises.
    pub fn new(rows: Vec<[f64; 3]>) -> Option<Self> {
        let is_sound =
            |&[t, g, h]: &[f64; 3]| [t, density(t, g), entropy(t, h)].iter().all(|x| x.is_normal() && *x > 0.0);
        let (first, last) = (*rows.first()?, *rows.last()?);
        if !(rows.iter().all(is_sound) && rows.is_sorted_by_key(|row| row[0]) && log(last[0]) > log(first[0])) {
            return None;
        }
        let mut spaced = vec![first];
        for row in &rows {
            if log(row[0] / spaced[spaced.len() - 1][0]) >= LEAST_STEP && log(last[0] / row[0]) >= LEAST_STEP {
                spaced.push(*row);
            }
        }
        spaced.push(last);
        let logarithms = |of: fn(&[f64; 3]) -> f64| Vec::from_iter(spaced.iter().map(|row| log(of(row))));
        let values = [logarithms(|row| density(row[0], row[1])), logarithms(|row| entropy(row[0], row[2]))];
        let curves = values.map(|values| Spline::new(logarithms(|row| row[0]), values));
        let step = |[cold, hot]: [[f64; 3]; 2]| {
            let width = log(hot[0] / cold[0]);
            let at = |slice: u32| log(cold[0]) + width * f64::from(slice) / f64::from(SLICES);
            let enthalpy = |slice: u32| exp(at(slice) + curves[1].at(at(slice))[0]);
            let pressure: f64 = (0..SLICES).map(|n| integral(enthalpy(n), enthalpy(n + 1), at(n + 1) - at(n))).sum();
            let heat = enthalpy(SLICES) - enthalpy(0) - pressure;
            let departure = log((density(hot[0], hot[1]) - density(cold[0], cold[1])) / heat);
            let allowance = TABLE_ERROR + 0.25 * width.min(1.0) * log(hot[2] / cold[2]).abs();
            Step { temperature: hot[0], departure: if departure.is_finite() { departure } else { 1.0 }, allowance }
        };
        let steps = spaced.windows(2).map(|pair| step([pair[0], pair[1]])).collect();
        Some(Self { rows, curves, steps })
    }

    /// How many steps from the cold end on have a second temperature.
    fn decoupled_steps(&self) -> usize {
        let first = &self.steps[0];
        let goes_on = |step: &&Step| step.departure * first.departure.signum() > NO_DEPARTURE;
        if first.departure.abs() > first.allowance { self.steps.iter().take_while(goes_on).count() } else { 0 }
    }

    /// The temperature below which dρ = T ds fails, if it does so at the cold end.
    pub fn decoupling(&self) -> Option<f64> {
        Some(self.steps[self.decoupled_steps().checked_sub(1)?].temperature)
    }

    /// Whether the coldest row is as the Standard Model's neutrinos would make it.
    pub fn has_cold_neutrinos(&self) -> bool {
        let [_, energy, entropy] = self.rows[0];
        energy < DECOUPLING_DEGREES && (1.0..1.2).contains(&(entropy / energy))
    }

    /// The temperature at which dρ = T ds fails worst above that, if beyond doubt.
    pub fn inconsistency(&self) -> Option<f64> {
        let excess = |step: &Step| step.departure.abs() - step.allowance;
        let worst = self.steps[self.decoupled_steps()..].iter().max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
        (excess(worst) > 2.0 * TABLE_ERROR).then_some(worst.temperature)
    }

    /// The root mean square of the departure from dρ = T ds. What cold neutrinos explain counts as a table's usual error.
    pub fn misfit(&self) -> f64 {
        let excused = if self.has_cold_neutrinos() { self.decoupled_steps() } else { 0 };
        let departures = self.steps.iter().enumerate().map(|(at, step)| match step.departure {
            -0.2..0.0 if at < excused => step.departure.max(-TABLE_ERROR),
            departure => departure,
        });
        (departures.map(|departure| departure * departure).sum::<f64>() / self.steps.len() as f64).sqrt()
    }

    /// ρ and P of each row.
    pub fn states(&self) -> Vec<[f64; 2]> {
        let decoupling = self.decoupling();
        let state = |row: &[f64; 3]| {
            let [density, pressure] = one_temperature(row);
            // One formula gives way to the other over an e-fold in which both hold, so that the sound speed has no jump.
            let past = decoupling.map_or(1.0, |decoupling| log(row[0] / decoupling).clamp(0.0, 1.0));
            if past == 1.0 {
                return [density, pressure];
            }
            let [energy, entropy] = self.curves.each_ref().map(|curve| curve.at(log(row[0]))[1]);
            let adiabatic = density * (energy / entropy - 1.0);
            [density, adiabatic + past * past * (3.0 - 2.0 * past) * (pressure - adiabatic)]
        };
        self.rows.iter().map(state).collect()
    }
}

/// ρ and P from T, g_ρ and g_s.
pub fn one_temperature(&[temperature, energy, other]: &[f64; 3]) -> [f64; 2] {
    let density = density(temperature, energy);
    [density, temperature * entropy(temperature, other) - density]
}

/// ρ and P from rows of T and g_ρ, by dρ = T ds. The coldest row is radiation.
pub fn from_energy_degrees(rows: &[[f64; 2]]) -> Vec<[f64; 2]> {
    // The last row's T, ρ and s.
    let mut last: Option<[f64; 3]> = None;
    let state = |&[temperature, degrees]: &[f64; 2]| {
        let density = density(temperature, degrees);
        let entropy = last.map_or(entropy(temperature, degrees), |[before, thinner, entropy]| {
            // Exact for a power law between the rows.
            let power = log(density / thinner) / log(temperature / before);
            entropy + power / (power - 1.0) * (density / temperature - thinner / before)
        });
        last = Some([temperature, density, entropy]);
        [density, temperature * entropy - density]
    };
    rows.iter().map(state).collect()
}

/// The same from T and g_s, by dP = s dT.
pub fn from_entropy_degrees(rows: &[[f64; 2]]) -> Vec<[f64; 2]> {
    // The last row's T, Ts and P.
    let mut last: Option<[f64; 3]> = None;
    let state = |&[temperature, degrees]: &[f64; 2]| {
        let enthalpy = temperature * entropy(temperature, degrees);
        let pressure = last.map_or(0.25 * enthalpy, |[before, start, pressure]| {
            pressure + integral(start, enthalpy, log(temperature / before))
        });
        last = Some([temperature, enthalpy, pressure]);
        [enthalpy - pressure, pressure]
    };
    rows.iter().map(state).collect()
}

/// The same from T and w = P/ρ, by dP = (ρ + P) d ln T. That leaves a factor open, which g_ρ in the hottest row fixes.
pub fn from_ratio(rows: &[[f64; 2]], hottest_degrees: f64) -> Vec<[f64; 2]> {
    // The last row's T, w and P.
    let mut last: Option<[f64; 3]> = None;
    let state = |&[temperature, ratio]: &[f64; 2]| {
        let pressure = last.map_or(ratio * density(temperature, hottest_degrees), |[before, other, pressure]| {
            pressure * exp((1.0 + 0.5 / ratio + 0.5 / other) * log(temperature / before))
        });
        last = Some([temperature, ratio, pressure]);
        [pressure / ratio, pressure]
    };
    let mut states: Vec<_> = rows.iter().rev().map(state).collect();
    states.reverse();
    states
}
