//! Single datasets: what each means, under the attribute names that xarray and netCDF tools know, and a rank's part of one.

use hdf5::{Dataset, File, Group, H5Type};
use ndarray::{Array2, AsArray, Dimension};

use super::attributes::put_text;
use crate::grid::Slab;

pub(super) const HORIZON_RADIUS: &str = "horizon_radius";

// With G = c = 1, every unit is a power of the length R_0 of the initial data.
const NUMBER: &str = "1";
const ANGLE: &str = "rad";
const LENGTH: &str = "R_0";
const RATE: &str = "R_0^-1";
const DENSITY: &str = "R_0^-2";

/// Name, symbol, unit and description. A name that ends in `_` stands for the components of a tensor;
/// rescaled ones refer to the orthonormal frame of the flat metric.
const DATASETS: &[[&str; 4]] = &[
    ["r", "r", LENGTH, "Coordinate radius of the cell centres"],
    ["r_faces", "r", LENGTH, "Coordinate radius of the cell faces"],
    ["theta", "θ", ANGLE, "Polar angle of the cell centres, from the axis to the equator"],
    ["theta_faces", "θ", ANGLE, "Polar angle of the cell faces"],
    ["rho", "ρ", DENSITY, "Energy density"],
    ["omega", "Ω", NUMBER, "Dimensionless density 4πR²ρ"],
    ["areal_radius", "R", LENGTH, "Areal radius"],
    ["hamiltonian", "ℋ", DENSITY, "Violation of the Hamiltonian constraint"],
    ["curvature", "C", DENSITY, "Curvature of spacetime, as a density: the matter's and the tidal field's together"],
    ["psi", "ψ", NUMBER, "Conformal factor"],
    ["inverse_psi2", "ψ⁻²", NUMBER, "Conformal factor to the power −2"],
    ["lapse", "α", NUMBER, "Lapse"],
    ["trace_k", "K", RATE, "Trace of the extrinsic curvature"],
    [HORIZON_RADIUS, "r_AH", LENGTH, "Coordinate radius of the apparent horizon on each ray"],
    ["shift_", "β", NUMBER, "Shift, rescaled"],
    ["h_", "h", NUMBER, "Conformal metric less the flat one, rescaled"],
    ["a_", "Ā", RATE, "Conformal trace-free extrinsic curvature, rescaled"],
    ["lambda_", "Λ̄", RATE, "Conformal connection vector, rescaled"],
    ["r_corner", "r", LENGTH, "Coordinate radius of the corners of the XDMF mesh"],
    ["theta_corner", "θ", ANGLE, "Polar angle of the corners of the XDMF mesh"],
    ["x", "x", LENGTH, "r sin θ at the corners of the XDMF mesh"],
    ["z", "z", LENGTH, "r cos θ at the corners of the XDMF mesh"],
    ["cells", "corners", NUMBER, "The four corners of each cell of the XDMF mesh"],
];

/// Symbol, unit and description. What the model says in its `own` list goes first.
fn meaning(name: &str, own: &[[&str; 4]]) -> Option<[String; 3]> {
    own.iter().chain(DATASETS).find_map(|&[known, symbol, unit, description]| {
        if name == known {
            return Some([symbol, unit, description].map(str::to_owned));
        }
        let indices = name.strip_prefix(known).filter(|_| known.ends_with('_'))?;
        let indices = indices.replace("theta", "θ").replace("phi", "φ");
        Some([format!("{symbol}_{indices}"), unit.to_owned(), format!("{description}: {indices} component")])
    })
}

/// An open dataset of a group. Opening one again, or asking it for its name, takes longer than writing it.
pub(super) struct Labelled<'a> {
    pub name: &'a str,
    pub dataset: Dataset,
}

impl<'a> Labelled<'a> {
    pub fn new(name: &'a str, dataset: Dataset, own: &[[&str; 4]]) -> hdf5::Result<Self> {
        for (attribute, text) in
            ["long_name", "units", "description"].into_iter().zip(meaning(name, own).iter().flatten())
        {
            put_text(&dataset, attribute, text)?;
        }
        Ok(Self { name, dataset })
    }

    pub fn create<'v, T: H5Type, D: Dimension>(
        group: &Group,
        name: &'a str,
        values: impl AsArray<'v, T, D>,
    ) -> hdf5::Result<Self> {
        Self::new(name, group.new_dataset_builder().with_data(values).create(name)?, &[])
    }
}

/// The part of a field that `slab` covers.
pub(super) fn read_part(file: &File, name: &str, slab: &Slab) -> hdf5::Result<Array2<f64>> {
    let dataset = file.dataset(name)?;
    if dataset.shape() != [slab.global_shape.0, slab.global_shape.1] {
        return Err(format!("{name} has shape {:?}, not {:?}", dataset.shape(), slab.global_shape).into());
    }
    dataset.read_slice_2d((slab.theta.clone(), slab.r.clone()))
}
