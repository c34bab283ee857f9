//! A peak of curvature far outside the Hubble radius.
//!
//! The scale factor is normalised so that H = 1/r_m as the peak enters. So t_H, M_H and the density then are the same for
//! every amplitude.

mod curvature;
mod growing_mode;
mod kink;

use std::rc::Rc;

use self::curvature::Zeta;
use self::growing_mode::GrowingMode;
use super::eos;
use crate::config::{Config, InitialDataConfig};
use crate::error::Result;
use crate::initial_data::{Facts, Gradient, Needs, Survey};
use crate::surroundings::{Entry, Friedmann, Surroundings};
use crate::warning::Warning;

pub fn survey(data: &InitialDataConfig) -> Result<Survey> {
    let given = curvature::given(data)?;
    // A hole accretes for hundreds of t_H, by when sound has come ten times r_m.
    let needs = given.sharpened(Needs { boundary: 12.0, limit: 1000.0, snapshots: 4.0, ..Needs::default() });
    Ok(Survey::new(Box::new(Gradient(given)), needs))
}

pub struct Peak {
    pub entry: Entry,
    pub universe: Rc<dyn Surroundings>,
    /// The density that one unit of the equation of state's table stands for.
    pub table_unit: f64,
    zeta: Zeta,
    remarks: Vec<Warning>,
}

impl Peak {
    pub fn new(config: &Config) -> Result<Self> {
        let (data, fluid) = (&config.initial_data, &config.fluid);
        let w = eos::typical_ratio(fluid);
        let f = 3.0 * (1.0 + w) / (5.0 + 3.0 * w);
        let zeta = Zeta::new(data, f)?;
        let hubble = zeta.r_m.recip();
        let rho_entry = Friedmann::density_at(hubble);
        let table_unit = fluid.eos_entry.map_or(1.0, |density| rho_entry / density);
        let ratio: Box<dyn Fn(f64) -> f64> = if fluid.eos_rows.is_empty() {
            Box::new(move |_| w)
        } else {
            let [ratio, _] = eos::curves(&fluid.eos_rows, table_unit);
            Box::new(move |density| ratio.at(density))
        };
        let universe = Friedmann::new(ratio, (hubble * zeta.areal_r_m).recip(), hubble, data.start);
        let entry = Entry {
            compaction: f * zeta.compaction,
            r_m: zeta.r_m,
            t_entry: universe.entry,
            mass_horizon_entry: 0.5 / hubble,
            rho_entry,
        };
        let remarks = Vec::from_iter(curvature::kink(data).map(|kink| kink.warning()));
        Ok(Self { entry, universe: Rc::new(universe), table_unit, zeta, remarks })
    }

    pub fn growing_mode(self) -> GrowingMode {
        let ambient = self.universe.at(self.universe.start());
        let facts = Facts {
            mass_adm: 0.0,
            psi_center: libm::exp(0.5 * self.zeta.amplitude * self.zeta.shape.shape.at(0.0)[0]),
            angular_momentum: 0.0,
            // The floor holds for ψ⁶ρ, which the expansion changes only slowly.
            peak_density: self.universe.at(self.entry.t_entry).energy,
            remarks: self.remarks,
        };
        let index = 1.0 + self.universe.pressure(ambient.density()) / ambient.density();
        GrowingMode { facts, zeta: self.zeta, ambient, index }
    }
}
