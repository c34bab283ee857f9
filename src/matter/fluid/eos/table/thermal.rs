//! A table against the temperature. Where its header leaves open which column is which, dρ = T ds decides.

use super::names::{Role, role};
use super::plasma::{self, Plasma};
use crate::error::Result;
use crate::input::intake::Intake;
use crate::input::table::{Naming, Scale, Table, units};
use crate::math::range::extremes;
use crate::matter::fluid::eos::cosmic::TEMPERATURES;
use crate::matter::fluid::eos::standard_model::ALL_DEGREES;
use crate::warning::Warning;

/// An order of the columns is believed if its misfit is below this, and that of any other this many times greater.
const MOST_MISFIT: f64 = 0.03;
const LEAST_LEAD: f64 = 3.0;
/// Misfits below this are the rounding of the rows.
const ROUNDING: f64 = 1e-4;
/// No more columns without a name are tried in every order.
const MOST_UNNAMED: usize = 8;

/// One way to take the columns.
#[derive(Clone, Copy, PartialEq)]
struct Order {
    temperature: usize,
    scale: Scale,
    energy: usize,
    /// It holds g_s, a ratio of the two, or g_P.
    third: (usize, Role),
}

/// A table's rows from cold to hot, without any at T = 0.
struct History {
    /// Indices of the table's rows.
    rows: Vec<usize>,
    temperatures: Vec<f64>,
}

impl History {
    fn new(temperatures: &[f64]) -> Self {
        let mut rows: Vec<_> = (0..temperatures.len()).filter(|&row| temperatures[row] != 0.0).collect();
        if temperatures.first() > temperatures.last() {
            rows.reverse();
        }
        Self { temperatures: rows.iter().map(|&row| temperatures[row]).collect(), rows }
    }

    fn with(&self, values: &[f64]) -> Vec<[f64; 2]> {
        self.rows.iter().zip(&self.temperatures).map(|(&row, &temperature)| [temperature, values[row]]).collect()
    }
}

struct Thermal<'a> {
    table: &'a Table,
    /// The numbers of each column that has nothing else, with the logarithm of any but the temperature undone.
    numbers: Vec<Option<Vec<f64>>>,
    entry: Entry,
}

/// How the user has placed a peak in the table.
#[derive(Clone, Copy)]
pub struct Entry {
    /// `fluid.eos_entry`.
    pub density: Option<f64>,
    /// Whether by a key that needs the table in GeV.
    pub in_gev: bool,
}

pub fn read(table: &Table, entry: Entry) -> Result<Intake> {
    let mut numbers = Vec::new();
    for (at, column) in table.columns.iter().enumerate() {
        numbers.push(match role(column) {
            _ if column.is_skipped => None,
            Some(Role::Other | Role::Density | Role::Pressure) => None,
            Some(Role::Temperature) => Some(table.written_numbers(at)?),
            None if table.naming != Naming::Nameless => table.numbers(at).ok(),
            _ => Some(table.numbers(at)?),
        });
    }
    Thermal { table, numbers, entry }.read()
}

impl Thermal<'_> {
    fn named(&self, wanted: Role) -> Vec<usize> {
        self.table.select(|column| role(column) == Some(wanted))
    }

    fn unnamed(&self) -> Vec<usize> {
        let columns = self.table.select(|column| role(column).is_none());
        columns.into_iter().filter(|&column| self.numbers[column].is_some()).collect()
    }

    fn values(&self, column: usize) -> &[f64] {
        self.numbers[column].as_deref().unwrap_or_default()
    }

    fn read(&self) -> Result<Intake> {
        let orders = self.orders();
        let is_named = |order: &Order| {
            let columns = [order.temperature, order.energy, order.third.0];
            columns.iter().all(|&column| role(&self.table.columns[column]).is_some())
        };
        if let [order] = orders[..]
            && is_named(&order)
        {
            return self.as_named(order);
        }
        let plasmas: Vec<_> = orders.iter().filter_map(|&order| Some((order, self.plausible(order)?))).collect();
        let mut misfits: Vec<_> = plasmas.iter().map(|(order, plasma)| (*order, plasma.misfit())).collect();
        misfits.sort_by(|a, b| a.1.total_cmp(&b.1));
        if let [(order, best), rest @ ..] = &misfits[..]
            && rest.first().map_or(*best < MOST_MISFIT, |second| beats(*best, second.1))
        {
            return Ok(self.with_both(*order, "; only this order obeys d rho = T ds"));
        }
        match plasmas.first() {
            Some((order, plasma)) if has_equal_degrees(plasma) && self.table.select(|_| true).len() == 3 => {
                Ok(self.with_both(*order, ""))
            }
            _ => self.without_both()?.ok_or_else(|| {
                self.table.undecided(match misfits.first() {
                    Some((_, best)) if *best < MOST_MISFIT => {
                        "d rho = T ds holds about as well for several choices of T, g_rho and g_s among the columns"
                    }
                    _ => "no columns are named rho and P, and no choice of T, g_rho and g_s among them obeys d rho = T ds",
                })
            }),
        }
    }

    /// All that agree with the names.
    fn orders(&self) -> Vec<Order> {
        let unnamed = Some(self.unnamed()).filter(|columns| columns.len() <= MOST_UNNAMED).unwrap_or_default();
        let candidates = |role| Some(self.named(role)).filter(|named| !named.is_empty()).unwrap_or(unnamed.clone());
        let holding = |role, columns: Vec<usize>| Vec::from_iter(columns.into_iter().map(|column| (column, role)));
        let kinds = [Role::EntropyDegrees, Role::EnergyOverEntropy, Role::PressureDegrees, Role::EntropyOverEnergy];
        let thirds = kinds.into_iter().map(|role| holding(role, self.named(role))).find(|named| !named.is_empty());
        let thirds =
            thirds.unwrap_or_else(|| kinds[..3].iter().flat_map(|&role| holding(role, unnamed.clone())).collect());
        let mut orders = Vec::new();
        for temperature in candidates(Role::Temperature) {
            let column = &self.table.columns[temperature];
            let may_be_logarithm = may_be_logarithm(self.values(temperature));
            let scales = match (role(column), column.scale) {
                (Some(_), Scale::Log) => vec![Scale::Log10, Scale::Ln],
                (Some(_), scale) => vec![scale],
                (None, Scale::Linear) if may_be_logarithm => vec![Scale::Linear, Scale::Log10, Scale::Ln],
                (None, _) => vec![Scale::Linear],
            };
            for scale in scales {
                for energy in candidates(Role::EnergyDegrees).into_iter().filter(|&energy| energy != temperature) {
                    let thirds = thirds.iter().filter(|third| third.0 != temperature && third.0 != energy);
                    orders.extend(thirds.map(|&third| Order { temperature, scale, energy, third }));
                }
            }
        }
        orders
    }

    fn history(&self, column: usize, scale: Scale) -> History {
        History::new(&Vec::from_iter(self.values(column).iter().copied().map(scale.undo().unwrap_or(|value| value))))
    }

    fn degrees(&self, order: Order) -> (History, Vec<[f64; 3]>) {
        let history = self.history(order.temperature, order.scale);
        let pairs = history.with(self.values(order.energy)).into_iter().zip(history.with(self.values(order.third.0)));
        let rows = pairs.map(|([temperature, energy], [_, third])| match order.third.1 {
            Role::EnergyOverEntropy => [temperature, energy, energy / third],
            Role::EntropyOverEnergy => [temperature, energy, energy * third],
            Role::PressureDegrees => [temperature, energy, 0.75 * energy + 0.25 * third],
            _ => [temperature, energy, third],
        });
        let rows = rows.collect();
        (history, rows)
    }

    /// Photons alone have two degrees of freedom, and 0 < P < ρ bounds the ratio of the two counts.
    fn plausible(&self, order: Order) -> Option<Plasma> {
        let rows = self.degrees(order).1;
        let is_plausible =
            |&[_, energy, entropy]: &[f64; 3]| energy >= 1.5 && (0.75..1.5).contains(&(entropy / energy));
        let plasma = rows.iter().all(is_plausible).then(|| Plasma::new(rows))??;
        // Cold neutrinos add to g_s, and leave g_P equal to g_ρ.
        (order.third.1 != Role::PressureDegrees || plasma.decoupling().is_none()).then_some(plasma)
    }

    /// A header may have the two counts the wrong way round.
    fn as_named(&self, order: Order) -> Result<Intake> {
        let mut reading = self.with_both(order, "");
        let rows = self.degrees(order).1;
        let swapped =
            Plasma::new(rows.iter().map(|&[temperature, energy, entropy]| [temperature, entropy, energy]).collect());
        if Plasma::new(rows).zip(swapped).is_some_and(|(named, swapped)| beats(swapped.misfit(), named.misfit())) {
            let (energy, third) = (self.table.describe(order.energy), self.table.describe(order.third.0));
            let cause = format!("{energy} and {third} obey d rho = T ds only with g_rho and g_s swapped");
            if self.table.naming != Naming::Key {
                return Err(self.table.undecided(&cause));
            }
            reading.warnings.retain(|warning| warning.code != "eos_inconsistent");
            reading.warnings.push(Warning::new("eos_inconsistent", format!("{cause}; they are taken as named")));
        }
        Ok(reading)
    }

    fn with_both(&self, order: Order, reason: &str) -> Intake {
        let (history, rows) = self.degrees(order);
        let third = match order.third.1 {
            Role::EnergyOverEntropy => "g_rho/g_s",
            Role::EntropyOverEnergy => "g_s/g_rho",
            Role::PressureDegrees => "g_P",
            _ => "g_s",
        };
        let [energy, other] = [order.energy, order.third.0].map(|column| self.table.describe(column));
        let mut taken = format!("g_rho is {energy}, and {third} is {other}{reason}");
        let mut warnings = Vec::new();
        let states = match Plasma::new(rows.clone()).filter(|_| order.third.1 != Role::PressureDegrees) {
            // g_P gives P outright. Of faulty rows, their check names the line.
            None => rows.iter().map(plasma::one_temperature).collect(),
            Some(plasma) if has_equal_degrees(&plasma) && plasma.inconsistency().is_some() => {
                taken += "; the two are equal though they vary, so g_s is taken from d rho = T ds";
                plasma::from_energy_degrees(&history.with(self.values(order.energy)))
            }
            Some(plasma) => {
                if let Some(temperature) = plasma.decoupling() {
                    taken += &format!(
                        "; up to T = {temperature:.2e} the rows do not have one temperature, so there 1 + P/rho = d ln rho / d ln s"
                    );
                    if !plasma.has_cold_neutrinos() {
                        let message = format!(
                            "g_rho and g_s break d rho = T ds up to T = {temperature:.2e}, and not as cold neutrinos do; \
                             P is right only if another species has decoupled"
                        );
                        warnings.push(Warning::new("eos_inconsistent", message));
                    }
                }
                warnings.extend(plasma.inconsistency().map(|temperature| {
                    let message =
                        format!("g_rho and g_s break d rho = T ds near T = {temperature:.2e}, so P is in doubt there");
                    Warning::new("eos_inconsistent", message)
                }));
                plasma.states()
            }
        };
        self.reading(order.temperature, order.scale, &history, &states, &taken).warning_of(warnings)
    }

    /// From a named temperature and whatever else has a name; `None` if that is not enough.
    fn without_both(&self) -> Result<Option<Intake>> {
        let table = self.table;
        let one = |role, name| table.at_most_one(&self.named(role), name);
        let Some(temperature) = one(Role::Temperature, "T")? else { return Ok(None) };
        let history = History::new(&table.numbers(temperature)?);
        let rows = |column: usize| history.with(self.values(column));
        let pairs = |a: usize, b: usize| rows(a).into_iter().zip(rows(b)).map(|([t, a], [_, b])| (t, a, b));
        let name = |column: usize| table.describe(column);
        let (energy, entropy) = (one(Role::EnergyDegrees, "g_rho")?, one(Role::EntropyDegrees, "g_s")?);
        let scaled = one(Role::ScaledDensity, "rho/T^4")?.zip(one(Role::ScaledPressure, "P/T^4")?);
        let mut warnings = Vec::new();
        let (states, taken): (Vec<_>, _) = match (scaled, energy, entropy, one(Role::Ratio, "P/rho")?) {
            (Some((density, pressure)), ..) => (
                pairs(density, pressure)
                    .map(|(t, density, pressure)| [density, pressure].map(|x| x * t.powi(4)))
                    .collect(),
                format!("rho/T^4 is {}, and P/T^4 is {}", name(density), name(pressure)),
            ),
            (_, Some(energy), _, Some(ratio)) => (
                pairs(energy, ratio).map(|(t, g, w)| [1.0, w].map(|x| x * plasma::density(t, g))).collect(),
                format!("g_rho is {}, and P/rho is {}", name(energy), name(ratio)),
            ),
            (_, Some(energy), ..) => (
                plasma::from_energy_degrees(&rows(energy)),
                format!("g_rho is {}, and g_s follows from d rho = T ds", name(energy)),
            ),
            (_, _, Some(entropy), _) => (
                plasma::from_entropy_degrees(&rows(entropy)),
                format!("g_s is {}, and g_rho follows from d rho = T ds", name(entropy)),
            ),
            (.., Some(ratio)) => {
                let message = format!(
                    "T and P/rho fix the density only up to a factor, so g_rho = {ALL_DEGREES} is assumed in the hottest \
                     row; check the temperature at entry, or add a column g_rho"
                );
                warnings.push(Warning::new("eos_scale_assumed", message));
                (plasma::from_ratio(&rows(ratio), ALL_DEGREES), format!("P/rho is {}", name(ratio)))
            }
            _ => return Ok(None),
        };
        let scale = table.columns[temperature].scale;
        Ok(Some(self.reading(temperature, scale, &history, &states, &taken).warning_of(warnings)))
    }

    fn reading(&self, column: usize, scale: Scale, history: &History, states: &[[f64; 2]], others: &str) -> Intake {
        let name = match scale {
            Scale::Linear => "T",
            Scale::Ln => "ln T",
            _ => "log10 T",
        };
        let told =
            || self.table.units_in_prose().into_iter().find(|column| role(column) == Some(Role::Temperature))?.unit;
        let unit = self.table.columns[column].unit.clone().or_else(told);
        let unit = unit.as_deref();
        let densities = unit.map_or("the fourth power of the unit of T".to_owned(), |unit| format!("{unit}^4"));
        let mut taken = format!("{name} is {}, {others}; densities are in {densities}", self.table.describe(column));
        let around =
            |entry: f64| Some((entry, states.windows(2).position(|pair| (pair[0][0]..=pair[1][0]).contains(&entry))?));
        if let Some((entry, at)) = self.entry.density.and_then(around) {
            let share = libm::log(entry / states[at][0]) / libm::log(states[at + 1][0] / states[at][0]);
            let [cold, hot] = [at, at + 1].map(|row| history.temperatures[row]);
            let temperature = cold * libm::pow(hot / cold, share);
            taken += format!("; the peak enters at T = {temperature:.3e} {}", unit.unwrap_or_default()).trim_end();
        }
        let lines = self.table.lines();
        let rows = history.rows.iter().map(|&row| lines[row]).zip(states.iter().copied()).collect();
        let reading = Intake { rows, taken, ..Intake::default() };
        if self.entry.in_gev { in_gev(reading, &history.temperatures, unit) } else { reading }
    }
}

/// With its `temperatures`, which are in this `unit`, as a key of their own.
fn in_gev(mut reading: Intake, temperatures: &[f64], unit: Option<&str>) -> Intake {
    let size = unit.and_then(units::temperature);
    if size.is_none() {
        let message =
            "the table names no known unit of T, so it is taken for GeV; a header such as `T [MeV]` would name it";
        reading.warnings.push(Warning::new("eos_scale_assumed", message));
    }
    let size = size.unwrap_or(1.0);
    reading.rows.iter_mut().for_each(|(_, row)| *row = row.map(|value| size.powi(4) * value));
    reading.taken += if size == 1.0 { "" } else { ", and are converted to GeV^4" };
    let rows = reading.rows.iter().zip(temperatures).map(|((_, row), temperature)| vec![row[0], size * temperature]);
    reading.implied.push((TEMPERATURES, Vec::from_iter(rows).into()));
    reading
}

/// Logarithms are moderate, and do not themselves span decades.
fn may_be_logarithm(values: &[f64]) -> bool {
    let [least, most] = extremes(values.iter().copied()).unwrap_or_default();
    least > -60.0 && most < 60.0 && (least <= 0.0 || most < 1e3 * least)
}

fn beats(misfit: f64, other: f64) -> bool {
    misfit < MOST_MISFIT && other > LEAST_LEAD * misfit + ROUNDING
}

/// Their order then makes no difference.
fn has_equal_degrees(plasma: &Plasma) -> bool {
    plasma.rows.iter().all(|[_, energy, entropy]| (energy / entropy - 1.0).abs() < ROUNDING)
}
