//! The coefficients that the kernels read: stencil weights, radii and angles of one tile.

use super::filter;
use crate::common::layout::*;
use crate::common::order::Order;
use crate::grid::{Block, Extent, GHOSTS, Grid, Planes};
use crate::math::polynomial::derivative_weights;

const DERIVATIVES: [Derivative; Derivative::COUNT] =
    [Derivative::First, Derivative::Second, Derivative::Fourth, Derivative::Mixed];

/// Inflow excites a sound mode of the first few cells, which needs the full upwind dissipation on coarse grids. These are
/// the number of those cells, and the share of that dissipation which is left beyond them.
fn upwinding(order: Order) -> (f64, f64) {
    match order {
        Order::Second => (6.0, SMOOTH_UPWINDING),
        Order::Fourth => (3.0, 0.0),
    }
}

#[derive(Clone)]
pub struct Tables {
    extent: Extent,
    /// One plane per coefficient, with a single row in each band; and one plane of cot θ.
    radial: Planes,
    cotangents: Planes,
    /// Of the interior columns.
    pub radii: Vec<f64>,
    pub widths: Vec<f64>,
    pub parameters: [f64; PARAMETER_SLOTS],
}

/// The shortest lengths that a ring resolves: along θ, and in any direction.
fn resolved_lengths(grid: &Grid, filtered: bool, r: f64, width: f64) -> (f64, f64) {
    let arc = r.abs() * grid.angular.spacing();
    let angular = if filtered { arc.max(filter::shortest_arc(grid)) } else { arc };
    (angular, angular.min(width))
}

/// That to which a ring's longest time step is proportional.
pub fn resolved_length(grid: &Grid, filtered: bool, ring: usize) -> f64 {
    resolved_lengths(grid, filtered, grid.radial.center(ring as isize), grid.radial.width(ring as isize)).1
}

impl Tables {
    pub fn new(grid: &Grid, tile: &Block, filtered: bool, order: Order, extent: Extent) -> Self {
        let (first, end) = (tile.r.start as isize, tile.r.end as isize);
        let centers: Vec<_> = (first - 2 * GHOSTS..end + 2 * GHOSTS).map(|i| grid.radial.center(i)).collect();
        let widths: Vec<_> = (first - GHOSTS..end + GHOSTS).map(|i| grid.radial.width(i)).collect();
        let coefficients = (first - GHOSTS..).zip(centers.windows(5)).zip(&widths).map(|((index, nodes), &width)| {
            radial_coefficients(grid, filtered, order, index, nodes.try_into().expect("there are five"), width)
        });
        let columns: Vec<_> = coefficients.collect();
        let coefficient = |plane: usize, _, column| columns[((column + GHOSTS) as usize).min(columns.len() - 1)][plane];
        let radial = Planes::tabulate(RADIAL_ROWS, Extent { rows: extent.bands, ghost_rows: 0, ..extent }, coefficient);

        let mut parameters = [0.0; PARAMETER_SLOTS];
        parameters[Parameter::InverseDtheta as usize] = grid.angular.spacing().recip();
        parameters[Parameter::InverseBoundary as usize] = grid.radial.r_out.recip();
        for odd in [false, true] {
            for (derivative, weights) in DERIVATIVES.into_iter().zip(grid.angular.stencils(odd)) {
                parameters[angular_slot(derivative, odd, 1)..=angular_slot(derivative, odd, 2)]
                    .copy_from_slice(&weights);
            }
        }
        let rows: Vec<_> = tile.theta.clone().map(|j| libm::tan(grid.angular.center(j)).recip()).collect();
        // The kernels that visit ghost rows do not use it.
        let cotangent = |_, row, _| rows.get(row as usize).copied().unwrap_or_default();
        let cotangents = Planes::tabulate(1, Extent { columns: 0, ..extent }, cotangent);
        let radii = centers[2 * GHOSTS as usize..][..tile.r.len()].to_vec();
        let widths = widths[GHOSTS as usize..][..tile.r.len()].to_vec();
        Self { extent, radial, radii, widths, cotangents, parameters }
    }

    /// Of the tile.
    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// Of the radial table and of the cotangents, for the kernels.
    pub fn origins(&mut self) -> [*const f64; 2] {
        [self.radial.origin(), self.cotangents.origin()].map(<*mut f64>::cast_const)
    }
}

/// The table's column for cell `index`, which is the middle one of the `nodes`.
fn radial_coefficients(
    grid: &Grid,
    filtered: bool,
    order: Order,
    index: isize,
    nodes: [f64; 5],
    width: f64,
) -> [f64; RADIAL_ROWS] {
    let mut column = [0.0; RADIAL_ROWS];
    let [a, b, r, d, _] = nodes;
    let (angular_length, length) = resolved_lengths(grid, filtered, r, width);
    column[Radial::Radius as usize] = r;
    column[Radial::InverseRadius as usize] = r.recip();
    column[Radial::InverseWidth as usize] = width.recip();
    column[Radial::InverseLength as usize] = length.recip();
    column[Radial::InverseAngularLength as usize] = angular_length.recip();
    column[Radial::AngularDissipation as usize] = width.max(r.abs() * grid.angular.spacing()).recip();
    let (cells, least) = upwinding(order);
    let nearness = 1.0 / (1.0 + (index as f64 / cells).powi(4));
    column[Radial::Upwinding as usize] = least + (1.0 - least) * nearness;

    for (derivative, order) in DERIVATIVES.into_iter().zip([1, 2, 4]) {
        let scale = if derivative == Derivative::Fourth { width * width * width } else { 1.0 };
        let weights = derivative_weights(&nodes, r, order);
        for (n, cells) in NEIGHBOURS.into_iter().enumerate() {
            column[stencil_row(derivative, n)] = weights[(cells + 2) as usize] * scale;
        }
    }

    // Fluxes are differenced in the index, so the face lies at the half-integer index and not midway.
    let face = grid.radial.radius_at(index as f64 - 0.5);
    let left = derivative_weights(&[a, b, r], face, 0);
    let right = derivative_weights(&[b, r, d], face, 0);
    let all = derivative_weights(&[a, b, r, d], face, 0);
    column[face_row(0)..].copy_from_slice(&[-left[0], left[2], -right[0], right[2], -all[0], all[2] + all[3], all[3]]);
    column
}
