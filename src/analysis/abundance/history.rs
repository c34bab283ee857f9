//! What a peak needs to collapse, and what it then becomes, at any horizon mass between the rows of a table.

use libm::{exp, log};

use crate::analysis::collapse::thresholds::{ThresholdRow, ThresholdTable};
use crate::math::estimate::{Estimate, short};
use crate::math::spline::Spline;

/// At one horizon mass.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// In solar masses.
    pub horizon_mass: f64,
    /// aH in 1/Mpc.
    pub k: f64,
    /// f of the compaction function.
    pub factor: f64,
    pub threshold: Estimate,
    pub prefactor: Estimate,
    pub gamma: Estimate,
}

pub struct History {
    /// Against ln M_H: ln k, and then the other numbers of the [`Conditions`] in their order.
    curves: [Spline; 8],
}

impl History {
    /// For at least two rows of different masses.
    pub fn new(mut rows: Vec<Conditions>) -> Self {
        rows.sort_by(|a, b| a.horizon_mass.total_cmp(&b.horizon_mass));
        let numbers = |&Conditions { k, factor, threshold: c, prefactor, gamma, .. }: &Conditions| {
            [log(k), factor, c.value, c.error, prefactor.value, prefactor.error, gamma.value, gamma.error]
        };
        let curve = |n: usize| {
            let (knots, values) = rows.iter().map(|row| (log(row.horizon_mass), numbers(row)[n])).unzip();
            Spline::new(knots, values)
        };
        Self { curves: std::array::from_fn(curve) }
    }

    /// The error says what the table lacks.
    pub fn of(table: &ThresholdTable) -> Result<Self, String> {
        let rows = table.rows.iter().map(conditions).collect::<Result<Vec<_>, _>>()?;
        let is_alone =
            |(at, row): (usize, &Conditions)| rows[..at].iter().all(|other| other.horizon_mass != row.horizon_mass);
        if rows.len() < 2 || !rows.iter().enumerate().all(is_alone) {
            return Err("needs a search for each of several horizon masses: --each fluid.entry_mass=...".to_owned());
        }
        Ok(Self::new(rows))
    }

    /// Of ln M_H.
    pub fn range(&self) -> [f64; 2] {
        let knots = self.curves[0].knots();
        [knots[0], knots[knots.len() - 1]]
    }

    pub fn at(&self, log_mass: f64) -> Conditions {
        let [log_k, factor, numbers @ ..] = self.curves.each_ref().map(|curve| curve.at(log_mass)[0]);
        let [threshold, prefactor, gamma] = [0, 2, 4].map(|n| Estimate::new(numbers[n], numbers[n + 1].abs()));
        Conditions { horizon_mass: exp(log_mass), k: exp(log_k), factor, threshold, prefactor, gamma }
    }

    /// The horizon masses of the two, a little widened.
    pub fn rows_around(&self, mass: f64) -> [f64; 2] {
        let knots = self.curves[0].knots();
        let above = knots.partition_point(|&knot| knot <= log(mass)).clamp(1, knots.len() - 1);
        [exp(knots[above - 1] - 1e-9), exp(knots[above] + 1e-9)]
    }

    /// For a spectrum with its greatest power at this `k`, whose holes form elsewhere or not at all.
    pub fn misses(&self, k: f64) -> String {
        let [light, heavy] = self.range().map(|end| self.at(end));
        format!(
            "the spectrum, whose greatest power is at k = {} / Mpc, makes no holes or makes most of them beyond the table. \
             That covers horizon masses from {} to {}, which enter with aH from {} to {} / Mpc; a peak has about 2.7 aH. Give \
             --k-peak or --amplitude, or search for other masses",
            short(k),
            short(light.horizon_mass),
            short(heavy.horizon_mass),
            short(light.k),
            short(heavy.k)
        )
    }
}

fn conditions(row: &ThresholdRow) -> Result<Conditions, String> {
    let lacks = |cause: &str| {
        format!(
            "{}: {}",
            row.folder,
            row.notes.iter().map(String::as_str).chain([cause]).collect::<Vec<_>>().join("; ")
        )
    };
    let peak = row.peak.ok_or_else(|| lacks("there is no threshold of a primordial peak"))?;
    let (epoch, factor) = (peak.entry.epoch, peak.entry.compaction_factor.unwrap_or(f64::NAN));
    let (horizon_mass, k) = epoch.mass_horizon_solar.zip(epoch.k_entry).ok_or_else(|| {
        lacks("the mass function needs a thermal history with temperatures, such as fluid.eos = \"standard_model\"")
    })?;
    if peak.entry.has_neck() {
        return Err(lacks("the threshold is of type II, and the method counts peaks of type I alone"));
    }
    let law =
        row.masses.ok_or_else(|| lacks("the mass function needs the mass law; repeat the search with --masses"))?;
    let prefactor = law.prefactor.plus(Estimate::new(0.0, law.departure * law.prefactor.value));
    Ok(Conditions { horizon_mass, k, factor, threshold: peak.compaction, prefactor, gamma: law.gamma })
}
