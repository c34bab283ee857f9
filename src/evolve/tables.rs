//! The coefficients that the kernels read: stencil weights, radii and angles of one tile.

use super::filter;
use crate::common::layout::*;
use crate::grid::{Block, Extent, GHOSTS, Grid, Planes};
use crate::math::polynomial::derivative_weights;

const DERIVATIVES: [Derivative; Derivative::COUNT] =
    [Derivative::First, Derivative::Second, Derivative::Fourth, Derivative::Mixed];

/// Inflow excites a sound mode of the first few cells, which needs the full upwind dissipation on coarse grids.
const FULLY_UPWINDED_CELLS: f64 = 6.0;

pub struct Tables {
    /// One single-row plane per coefficient.
    pub radial: Planes,
    /// Of the interior columns.
    pub radii: Vec<f64>,
    pub widths: Vec<f64>,
    pub cotangents: Vec<f64>,
    pub parameters: [f64; PARAMETER_SLOTS],
}

/// The shortest lengths that a ring resolves: along θ, and in any direction.
pub fn resolved_lengths(grid: &Grid, filtered: bool, ring: isize) -> (f64, f64) {
    let arc = grid.radial.center(ring).abs() * grid.angular.spacing();
    let angular = if filtered { arc.max(filter::shortest_arc(grid)) } else { arc };
    (angular, angular.min(grid.radial.width(ring)))
}

impl Tables {
    pub fn new(grid: &Grid, tile: &Block, filtered: bool, lanes: usize) -> Self {
        let mut radial = Planes::new(RADIAL_ROWS, Extent { rows: 1, columns: tile.r.len(), ghost_rows: 0, lanes });
        for column in -GHOSTS..tile.r.len() as isize + GHOSTS {
            radial.set_cell(0, 0, column, &radial_coefficients(grid, filtered, tile.r.start as isize + column));
        }
        radial.share_between_lanes(0..RADIAL_ROWS);

        let mut parameters = [0.0; PARAMETER_SLOTS];
        parameters[Parameter::InverseDtheta as usize] = grid.angular.spacing().recip();
        for odd in [false, true] {
            for (derivative, weights) in DERIVATIVES.into_iter().zip(grid.angular.stencils(odd)) {
                parameters[angular_slot(derivative, odd, 1)..=angular_slot(derivative, odd, 2)]
                    .copy_from_slice(&weights);
            }
        }
        let cotangents = tile.theta.clone().map(|j| libm::tan(grid.angular.center(j)).recip()).collect();
        let radii = tile.r.clone().map(|i| grid.radial.center(i as isize)).collect();
        let widths = tile.r.clone().map(|i| grid.radial.width(i as isize)).collect();
        Self { radial, radii, widths, cotangents, parameters }
    }
}

/// The table's column for cell `index`.
fn radial_coefficients(grid: &Grid, filtered: bool, index: isize) -> [f64; RADIAL_ROWS] {
    let mut column = [0.0; RADIAL_ROWS];
    let (r, width) = (grid.radial.center(index), grid.radial.width(index));
    let (angular_length, length) = resolved_lengths(grid, filtered, index);
    column[Radial::Radius as usize] = r;
    column[Radial::InverseRadius as usize] = r.recip();
    column[Radial::InverseWidth as usize] = width.recip();
    column[Radial::InverseLength as usize] = length.recip();
    column[Radial::InverseAngularLength as usize] = angular_length.recip();
    column[Radial::AngularDissipation as usize] = width.max(r.abs() * grid.angular.spacing()).recip();
    let nearness = 1.0 / (1.0 + libm::pow(index as f64 / FULLY_UPWINDED_CELLS, 4.0));
    column[Radial::Upwinding as usize] = SMOOTH_UPWINDING + (1.0 - SMOOTH_UPWINDING) * nearness;

    for (derivative, order) in DERIVATIVES.into_iter().zip([1, 2, 4]) {
        let scale = if derivative == Derivative::Fourth { width * width * width } else { 1.0 };
        let weights = grid.radial.stencil(index, order);
        for (n, cells) in NEIGHBOURS.into_iter().enumerate() {
            column[stencil_row(derivative, n)] = weights[(cells + 2) as usize] * scale;
        }
    }

    // Fluxes are differenced in the index, so the face lies at the half-integer index and not midway.
    let face = grid.radial.radius_at(index as f64 - 0.5);
    let [a, b, c, d] = [-2, -1, 0, 1].map(|n| grid.radial.center(index + n));
    let left = derivative_weights(&[a, b, c], face, 0);
    let right = derivative_weights(&[b, c, d], face, 0);
    let all = derivative_weights(&[a, b, c, d], face, 0);
    column[face_row(0)..].copy_from_slice(&[-left[0], left[2], -right[0], right[2], -all[0], all[2] + all[3], all[3]]);
    column
}
