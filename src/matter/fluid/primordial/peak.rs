//! A peak in its universe.
//!
//! The scale factor is normalised so that H = 1/r_m as the peak enters. So t_H, M_H and the density then are the same for
//! every amplitude.

use std::rc::Rc;

use super::curvature::{self, Zeta};
use super::growing_mode::GrowingMode;
use super::keys::Keys;
use crate::error::Result;
use crate::initial_data::Facts;
use crate::matter::fluid::eos;
use crate::matter::fluid::model::Fluid;
use crate::surroundings::{Crossing, Friedmann, Surroundings};
use crate::warning::Warning;

pub struct Peak {
    pub universe: Rc<Friedmann>,
    /// The density that one unit of the equation of state's table stands for.
    pub table_unit: f64,
    zeta: Zeta,
    remarks: Vec<Warning>,
}

impl Peak {
    pub fn new(data: &Keys, fluid: &Fluid) -> Result<Self> {
        let w = fluid.typical_ratio();
        let f = 3.0 * (1.0 + w) / (5.0 + 3.0 * w);
        let zeta = Zeta::new(data, f)?;
        let table_unit = fluid.eos_entry.map_or(1.0, |density| Friedmann::density_at(zeta.r_m.recip()) / density);
        let ratio: Box<dyn Fn(f64) -> f64> = if fluid.eos_rows.is_empty() {
            Box::new(move |_| w)
        } else {
            let [ratio, _] = eos::curves(&fluid.eos_rows, table_unit);
            Box::new(move |density| ratio.at(density))
        };
        let crossing = Crossing { compaction: f * zeta.compaction, r_m: zeta.r_m, areal_r_m: zeta.areal_r_m };
        let remarks = Vec::from_iter(curvature::kink(data).map(|kink| kink.warning()));
        Ok(Self { universe: Rc::new(Friedmann::new(ratio, crossing, data.start)), table_unit, zeta, remarks })
    }

    pub fn growing_mode(&self) -> GrowingMode {
        let (universe, zeta) = (&self.universe, self.zeta.clone());
        let ambient = universe.at(universe.start());
        let facts = Facts {
            mass_adm: None,
            source_mass: None,
            psi_center: libm::exp(0.5 * zeta.amplitude * zeta.shape.shape.at(0.0)[0]),
            angular_momentum: 0.0,
            // The floor holds for ψ⁶ρ, which the expansion changes only slowly.
            peak_density: universe.at(universe.entry.t_entry).energy,
            remarks: self.remarks.clone(),
        };
        let index = 1.0 + universe.pressure(ambient.density()) / ambient.density();
        GrowingMode { facts, zeta, ambient, index }
    }
}
