//! A peak in its universe.
//!
//! The scale factor is normalised so that H = 1/r_m as the peak enters. So t_H, M_H and the density then are the same for
//! every amplitude of a Gaussian field.

use std::rc::Rc;

use super::curvature;
use super::growing_mode::GrowingMode;
use super::keys::Keys;
use super::memory::Memory;
use super::profile::{Profile, nodes};
use crate::error::{Error, Result};
use crate::initial_data::{Facts, Spheroid};
use crate::matter::fluid::keys::Fluid;
use crate::surroundings::{Crossing, Friedmann, Surroundings};
use crate::warning::Warning;

/// On the first slice the density contrast is nowhere above the square of this many times `start`.
const GREATEST_CONTRAST: f64 = 10.0;
/// A peak that had to start this many times earlier would be lost in round-off.
const GREATEST_LEAD: f64 = 300.0;

pub struct Peak {
    pub universe: Rc<Friedmann>,
    /// The density that one unit of the equation of state's table stands for.
    pub table_unit: f64,
    /// 1/(aHR_m) on the first slice.
    pub earliness: f64,
    zeta: Spheroid,
    /// dP/dρ on the first slice.
    stiffness: f64,
    remarks: Vec<Warning>,
}

impl Peak {
    pub fn new(data: &Keys, fluid: &Fluid) -> Result<Self> {
        let (profile, entry_density) = (Profile::new(data)?, fluid.entry_density());
        let own_density = |r_m: f64| Friedmann::density_at(r_m.recip());
        let [in_table_units, _] = fluid.ratio_and_stiffness(1.0);
        let factor_at =
            |r_m| Memory::at(entry_density.unwrap_or(own_density(r_m)), &in_table_units).compaction_factor();
        let (zeta, crossing) = curvature::zeta(data, &profile, &factor_at)?;
        let table_unit = entry_density.map_or(1.0, |density| own_density(crossing.r_m) / density);
        let [ratio, stiffness] = fluid.ratio_and_stiffness(table_unit);
        let earliness = data.start / lead(&zeta, &crossing, data.eta)?;
        let universe = Rc::new(Friedmann::new(ratio, crossing, fluid.epoch(), earliness));
        let stiffness = stiffness(universe.at(universe.start()).density());
        Ok(Self { universe, table_unit, earliness, zeta, stiffness, remarks: profile.remarks })
    }

    pub fn growing_mode(&self) -> GrowingMode {
        let (universe, zeta) = (&self.universe, self.zeta.clone());
        let ambient = universe.at(universe.start());
        let facts = Facts {
            mass_adm: None,
            source_mass: None,
            psi_center: libm::exp(0.5 * zeta.shape.at(0.0)[0]),
            angular_momentum: 0.0,
            // The floor holds for ψ⁶ρ, which the expansion changes only slowly.
            peak_density: universe.at(universe.entry.t_entry).energy,
            remarks: self.remarks.clone(),
        };
        let ratio = |density: f64| universe.pressure(density) / density;
        let (index, memory) = (1.0 + ratio(ambient.density()), Memory::at(ambient.density(), &ratio));
        GrowingMode { facts, zeta, ambient, index, stiffness: self.stiffness, memory }
    }
}

/// How many times earlier than usual the run must start. A void is smaller than its coordinates, and enters far sooner than
/// the peak around it.
fn lead(zeta: &Spheroid, crossing: &Crossing, eta: f64) -> Result<f64> {
    let contrast = |s: f64| {
        let [value, slope, bend] = zeta.shape.at(s);
        (2.0 * bend + 4.0 * slope / s + slope * slope).abs() / 3.0 * (crossing.areal_r_m * libm::exp(-value)).powi(2)
    };
    let lead =
        nodes(&*zeta.shape, 1.0).into_iter().skip(1).map(contrast).fold(0.0, f64::max).sqrt() / GREATEST_CONTRAST;
    if lead > GREATEST_LEAD {
        return Err(Error::BadInput(format!(
            "initial_data.eta = {eta}: a part of this peak enters the Hubble radius when the peak is still {:.0e} times as \
             large as that, and no run can start so early",
            GREATEST_CONTRAST * lead
        )));
    }
    Ok(lead.max(1.0))
}
